using Shuttle.Tables.Bounds;
using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>The file behind <c>--save</c> and <c>--from</c>.</summary>
internal static class StateFile
{
    private const string Kind = "saved state of shuttle bounds";
    private const int Version = 2;

    public static void Write(Stream stream, SavedBounds state) =>
        VersionedFile.Write(stream, Kind, Version, state, packsFigures: true);

    /// <summary>
    /// The state after a run: the one that it was asked to save, or else its proven bounds without their evidence. Null for a run
    /// of a kind that leaves none.
    /// </summary>
    public static Attachment? After(Request request, AnalysisResult result)
    {
        if (Array.Find(result.Attachments, file => file.Kind == AttachmentKind.State) is { } saved)
        {
            return saved;
        }

        var state = (request, result) switch
        {
            ({ Problem.Amounts: not null }, _) or (_, { Feasible: false }) => null,
            (BoundsRequest { Method: BoundsMethod.Sharp } asked, BoundsResult bounds) => asked.StateAfter(bounds),
            (AuditRequest asked, AuditResult audit) => asked.StateAfter(audit),
            _ => null,
        };
        return state is null ? null : new Attachment(AttachmentKind.State) { WriteTo = stream => Write(stream, state) };
    }

    /// <summary>Null for no file.</summary>
    public static SavedBounds? Read(InputFile? file, Problem current)
    {
        if (file is null)
        {
            return null;
        }

        if (current.Amounts is not null)
        {
            throw new InputException("--from is for counts, and the table holds amounts");
        }

        var state = VersionedFile.Read<SavedBounds>(file, Kind, Version);
        InputException Other(string reason) => file.Error($"was saved from another table: {reason}; run without --from");
        return !state.IsWellFormed ? throw file.Error("is damaged")
            : state.InOrderOf(current.Shape.Variables) is not { } ordered ? throw Other("its variables or levels differ")
            : ordered.HasCountsOf(current) ? ordered
            : throw Other("its counts differ");
    }
}

using Shuttle.Tables.Bounds;
using Shuttle.Tables.Formats;

namespace Shuttle.Tables.Analyses;

/// <summary>The file behind <c>--save</c> and <c>--from</c>.</summary>
internal static class StateFile
{
    private const string Kind = "saved state of shuttle bounds";
    private const int Version = 2;

    public static void Write(Stream stream, SavedBounds state) =>
        VersionedFile.Write(stream, Kind, Version, state, packsFigures: true);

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

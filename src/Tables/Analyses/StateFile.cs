using Shuttle.Tables.Bounds;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Analyses;

/// <summary>The file behind <c>--save</c> and <c>--from</c>.</summary>
internal static class StateFile
{
    private const string Kind = "saved state of shuttle bounds";
    private const int Version = 1;

    public static void Write(Stream stream, SavedBounds state) => VersionedFile.Write(stream, Kind, Version, state);

    public static SavedBounds Read(InputFile file, Problem current)
    {
        var state = VersionedFile.Read<SavedBounds>(file, Kind, Version);
        int cells = state.Problem.CellCount;
        bool InRange(SparseTable table) =>
            table.Cells.Length == table.Counts.Length && !table.Cells.ContainsAnyExceptInRange(0, cells - 1);
        return state.Cells.Lower.Length != cells || state.Cells.Upper.Length != cells || !state.Witnesses.All(InRange)
            ? throw file.Error("is damaged")
            : state.Mismatch(current) is { } reason
                ? throw file.Error($"was saved from another table: {reason}; run without --from")
            : state;
    }
}

using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;

namespace Shuttle.Tables.Proof;

/// <summary>First bounds for an open part, from the entries that hold each cell. They cost nothing for other cells.</summary>
internal static class EntryBounds
{
    /// <summary>Null if no table fits.</summary>
    public static Intervals? Of(Part part)
    {
        var (problem, publication, frechet) = (part.Problem, part.Publication, Frechet.Of(part.Problem));
        var entries = publication.Entries;
        if (frechet?.MarginsAgree == false || Enumerable.Range(0, entries.Count).Any(entries.IsEmpty)
            || (problem.Observed is null && Additivity.Check(problem) is not null))
        {
            return null;
        }

        var bounds = Intervals.Filled(part.ColumnCount, 0, CellBox.GrandTotal(problem) ?? Problem.Unbounded);
        int[] levels = new int[problem.Shape.Rank], places = new int[publication.Tabulations.Length];
        for (int j = 0; j < part.Cells.Length; j++)
        {
            problem.Shape.ReadLevels(part.Cells[j], levels);
            publication.EntriesOf(levels, places);
            var (lower, upper) = frechet?.Bounds(levels) ?? (0, problem.MaxCount);
            foreach (int entry in places)
            {
                upper = Math.Min(upper, entries.Upper[entry]);
            }

            bounds.Tighten(j, lower, upper);
        }

        foreach (var (block, entry) in publication.BlockEntries.Index())
        {
            bounds.Tighten(part.Cells.Length + block, entries.Lower[entry], entries.Upper[entry]);
        }

        return Enumerable.Range(0, bounds.Count).Any(bounds.IsEmpty) ? null : bounds;
    }
}

using System.Numerics;

namespace Shuttle.Tables.Model.Reduction;

/// <summary>
/// Two published tables that give one total different values. Each is named by its variables, as a bit mask.
/// </summary>
internal sealed record Disagreement(ulong First, ulong Second, SuperCell Total)
{
    /// <summary>Whether a figure is one of those that disagree.</summary>
    public bool Involves(Figure figure) => Additivity.TableOf(figure) is { } table && (table == First || table == Second)
        && Total.Levels.Zip(figure.Block.Levels).All(pair => pair.First is null || pair.First[0] == pair.Second![0]);

    /// <summary>The entries of one of the tables that add up to the total.</summary>
    public IEnumerable<SuperCell> Entries(TableShape shape, ulong table)
    {
        bool IsIn(int v) => ((table >> v) & 1) != 0;
        return new SuperCell([.. Total.Levels.Select((levels, v) => IsIn(v) ? levels : [0])]).Members(shape)
            .Select(cell => new SuperCell([.. cell.Select((level, v) => IsIn(v) ? new[] { level } : null)]));
    }
}

/// <summary>
/// Checks published figures against each other, with no regard to the cells under them. That finds a mistyped total at once,
/// where a search for a table would only fail slowly. Finding nothing proves nothing.
/// </summary>
internal static class Additivity
{
    private const int MaxTables = 2000; // Published tables that are compared.
    private const long MaxEntries = 1 << 24; // In those tables together.
    private const long MaxVisits = 1 << 26; // Entries added up in all comparisons.

    /// <summary>The most detailed total that two tables disagree on, or null if none was found.</summary>
    public static Disagreement? Check(Problem problem)
    {
        var tables = PublishedTables(problem);
        var budget = new WorkBudget(MaxVisits);
        foreach (ulong shared in tables.SelectMany(one => tables.Where(other => other.Variables < one.Variables)
            .Select(other => one.Variables & other.Variables)).Distinct().OrderByDescending(BitOperations.PopCount))
        {
            var holders = tables.FindAll(table => (table.Variables & shared) == shared);
            if (!budget.TrySpend(holders.Sum(table => (long)table.Entries.Count)))
            {
                break;
            }

            if (Compare(problem.Shape, holders, shared) is { } disagreement)
            {
                return disagreement;
            }
        }

        return null;
    }

    /// <summary>The variables of the table that a figure is one entry of; null if it joins levels.</summary>
    public static ulong? TableOf(Figure figure) => figure.Block.Levels.Any(levels => levels is { Length: > 1 })
        ? null
        : figure.Block.Mask();

    // The smallest first. An entry that is not published is anything from 0 up.
    private static List<Table> PublishedTables(Problem problem)
    {
        Dictionary<ulong, Table> tables = [];
        long entries = 0;
        Table? Find(ulong mask)
        {
            if (!tables.ContainsKey(mask) && tables.Count < MaxTables
                && problem.Shape.EntryCount(Margin.VariablesOf(mask)) is var count && entries + count <= MaxEntries)
            {
                entries += count;
                tables[mask] = new Table(mask, Intervals.Filled(count, 0, Problem.Unbounded));
            }

            return tables.GetValueOrDefault(mask);
        }

        foreach (var margin in problem.Margins.Where(margin => margin.Published is not null))
        {
            var table = Find(Margin.Mask(margin.Variables));
            for (int entry = 0; entry < table?.Entries.Count; entry++)
            {
                table.Entries.Tighten(entry, margin.Published![entry], margin.Published[entry]);
            }
        }

        foreach (var figure in problem.Figures)
        {
            var (levels, entry) = (figure.Block.Levels, 0);
            for (int v = 0; v < levels.Length; v++)
            {
                entry = levels[v] is [var level] ? (entry * problem.Shape.LevelCount(v)) + level : entry;
            }

            if (TableOf(figure) is { } mask)
            {
                Find(mask)?.Entries.Tighten(entry, figure.Lower, figure.Upper);
            }
        }

        return [.. tables.Values.OrderBy(table => table.Entries.Count)];
    }

    private static Disagreement? Compare(TableShape shape, List<Table> tables, ulong shared)
    {
        var known = Intervals.Filled(shape.EntryCount(Margin.VariablesOf(shared)), 0, Problem.Unbounded);
        ulong[] gaveLower = new ulong[known.Count], gaveUpper = new ulong[known.Count];
        foreach (var table in tables)
        {
            var sums = table.SumTo(shape, shared);
            for (int entry = 0; entry < known.Count; entry++)
            {
                gaveLower[entry] = sums.Lower[entry] > known.Lower[entry] ? table.Variables : gaveLower[entry];
                gaveUpper[entry] = sums.Upper[entry] < known.Upper[entry] ? table.Variables : gaveUpper[entry];
                known.Tighten(entry, sums.Lower[entry], sums.Upper[entry]);
                if (known.IsEmpty(entry))
                {
                    int[]?[] levels = new int[shape.Rank][];
                    int rest = entry;
                    foreach (int v in Enumerable.Reverse(Margin.VariablesOf(shared)))
                    {
                        (rest, levels[v]) = (rest / shape.LevelCount(v), [rest % shape.LevelCount(v)]);
                    }

                    return new Disagreement(gaveLower[entry], gaveUpper[entry], new SuperCell(levels));
                }
            }
        }

        return null;
    }

    private sealed record Table(ulong Variables, Intervals Entries)
    {
        // A sum that would overflow stops at Unbounded, which is still a valid bound on either side.
        public Intervals SumTo(TableShape shape, ulong kept)
        {
            var indexer = MarginIndexer.Within(shape, Margin.VariablesOf(Variables), Margin.VariablesOf(kept));
            var sums = Intervals.Filled(indexer.EntryCount, 0, 0);
            for (int entry = 0; entry < Entries.Count; entry++)
            {
                int sum = indexer[entry];
                sums.Lower[sum] += Math.Min(Entries.Lower[entry], Problem.Unbounded - sums.Lower[sum]);
                sums.Upper[sum] += Math.Min(Entries.Upper[entry], Problem.Unbounded - sums.Upper[sum]);
            }

            return sums;
        }
    }
}

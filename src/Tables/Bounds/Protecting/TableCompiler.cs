using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;

namespace Shuttle.Tables.Bounds.Protecting;

/// <summary>
/// Makes the suppression problem of a draft. The table's own cells keep their numbers, and each sum is a further cell. Where it
/// can be, a sum is related to the next finer ones along each variable, so that relations are short.
/// </summary>
internal sealed class TableCompiler
{
    private readonly TableShape shape;
    private readonly List<long> values, lower, upper, costs;
    private readonly List<CellRole> roles;
    private readonly List<Equation> relations = [];
    private readonly List<Demand> demands = [];
    private readonly Dictionary<SuperCell, int> sums = new(SuperCell.ByLevels);
    private readonly HashSet<int[]> groups = new(SequenceComparer<int>.Instance);

    public TableCompiler(Draft draft)
    {
        var known = draft.Known;
        (shape, values) = (known.Shape, [.. known.Observed!.ToDense(known.CellCount)]);
        (lower, upper, costs) = (values.ConvertAll(_ => 0L), values.ConvertAll(_ => known.MaxCount), values.ConvertAll(_ => 0L));
        roles = values.ConvertAll(_ => CellRole.Hidden);
        bool[] taken = new bool[known.CellCount];
        CellOf = Array.ConvertAll(draft.Entries, entry =>
        {
            // A parent with one child is a cell of its own.
            var block = entry.IfHidden.Block;
            int? own = Find(block);
            int cell = own is { } free && free < taken.Length && !taken[free] ? free : Add(entry.Value);
            if (cell < taken.Length)
            {
                taken[cell] = true;
            }
            else if (own is { } twin)
            {
                Relate(cell, [twin]);
            }
            else
            {
                sums[Whole(block)] = cell;
            }

            (roles[cell], costs[cell]) = (entry.Role, entry.Role == CellRole.Candidate ? entry.Cost : 0);
            Restrict(cell, entry.IfHidden.Lower, entry.IfHidden.Upper);
            return cell;
        });
        RelateSums();
        foreach (var row in known.ExplicitRows.Concat(MarginRows(known)))
        {
            Constrain(row);
        }
    }

    /// <summary>For each entry of the draft, its cell.</summary>
    public int[] CellOf { get; }

    public void Ask(int cell, Need need, int? known = null) => demands.Add(Demand.Of(cell, values[cell], need) with { Known = known });

    /// <summary>Asks that the sum of some cells be unknown. False if that was asked before.</summary>
    public bool AskOfSum(int[] cells)
    {
        if (!groups.Add(cells))
        {
            return false;
        }

        int sum = Add(cells.Sum(cell => values[cell]));
        Relate(sum, cells);
        Ask(sum, Need.Undisclosed);
        return true;
    }

    /// <summary>The primary cells among the parts of each relation, where they are several and together hold no more than this.</summary>
    public int[][] SmallGroups(long small)
    {
        var primary = demands.Select(demand => demand.Cell).Where(cell => cell < shape.CellCount).ToHashSet();
        return [.. relations.Select(relation => relation.Columns.Index().Where(term => primary.Contains(term.Item)).ToArray() is
                [var first, _, ..] terms && Array.TrueForAll(terms, term => relation.Coefficient(term.Index) == relation.Coefficient(first.Index))
                ? Array.ConvertAll(terms, term => term.Item)
                : [])
            .Where(cells => cells.Length > 0 && cells.Sum(cell => values[cell]) <= small)];
    }

    public SuppressionTable Build(Need? ofSecondaries, int[] lone)
    {
        var room = new Intervals(
            [.. values.Select((value, cell) => lower[cell] - value)], [.. values.Select((value, cell) => upper[cell] - value)]);
        return new SuppressionTable(
            [.. values],
            room,
            [.. costs],
            [.. roles.Select((role, cell) => lower[cell] == upper[cell] ? CellRole.Fixed : role)],
            [.. relations],
            [.. demands])
        {
            OfSecondaries = ofSecondaries,
            Lone = lone,
        };
    }

    private static IEnumerable<LinearRow> MarginRows(Problem known) =>
        from margin in Enumerable.Range(0, known.Margins.Length)
        let indexer = known.Indexer(margin)
        from entry in known.Cells.GroupBy(cell => indexer[cell])
        select new LinearRow([.. entry], null, known.MarginCounts(margin)[entry.Key], known.MarginCounts(margin)[entry.Key]);

    // The largest sets of the family that together make a set, and single levels for what they leave.
    private static int[][] Parts(int[] set, ILookup<int, int[]> byFirst)
    {
        HashSet<int> left = [.. set];
        List<int[]> parts = [];
        foreach (int level in set.Where(left.Contains))
        {
            parts.Add(byFirst[level].FirstOrDefault(part => part.Length < set.Length && Array.TrueForAll(part, left.Contains)) ?? [level]);
            left.ExceptWith(parts[^1]);
        }

        return [.. parts];
    }

    // With null for all of a variable's levels, so that equal blocks are equal.
    private SuperCell Whole(SuperCell block) =>
        new([.. block.Levels.Select((levels, v) => levels?.Length < shape.LevelCount(v) ? levels : null)]);

    private int? Find(SuperCell block) => block.CellCount(shape) == 1
        ? shape.NumberOf(Array.ConvertAll(block.Levels, levels => levels?[0] ?? 0))
        : sums.TryGetValue(Whole(block), out int cell) ? cell : null;

    private int Add(long value)
    {
        values.Add(value);
        lower.Add(-Limits.Count);
        upper.Add(Problem.Unbounded / 2);
        costs.Add(0);
        roles.Add(CellRole.Hidden);
        return values.Count - 1;
    }

    private void Restrict(int cell, long least, long most) =>
        (lower[cell], upper[cell]) = (Math.Max(lower[cell], least), Math.Min(upper[cell], most));

    private void Relate(int total, int[] parts, int[]? coefficients = null)
    {
        int[] columns = [.. parts, total], all = [.. coefficients ?? Array.ConvertAll(parts, _ => 1), -1];
        Array.Sort(columns, all);
        relations.Add(new Equation(columns, all, 0));
    }

    private void Constrain(LinearRow row)
    {
        if (row is { Cells: [var only], Coefficients: null })
        {
            Restrict(only, row.Lower, row.Upper);
        }
        else if (row.Lower == row.Upper)
        {
            relations.Add(new Equation(row.Cells, row.Coefficients, 0));
        }
        else
        {
            int sum = Add((long)row.Evaluate(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(values)));
            (lower[sum], upper[sum]) = (Math.Max(row.Lower, -Problem.Unbounded / 2), Math.Min(row.Upper, Problem.Unbounded / 2));
            Relate(sum, row.Cells, row.Coefficients);
        }
    }

    private void RelateSums()
    {
        var families = Enumerable.Range(0, shape.Rank).Select(v => (
            All: Enumerable.Range(0, shape.LevelCount(v)).ToArray(),
            ByFirst: sums.Keys.Select(block => block.Levels[v]).OfType<int[]>().Distinct(SequenceComparer<int>.Instance)
                .OrderByDescending(set => set.Length).ToLookup(set => set[0]),
            Parts: new Dictionary<int[], int[][]>(SequenceComparer<int>.Instance))).ToArray();
        foreach (var (block, cell) in sums)
        {
            int before = relations.Count;
            for (int v = 0; v < shape.Rank; v++)
            {
                var (set, (_, byFirst, known)) = (block.Levels[v] ?? families[v].All, families[v]);
                int?[] parts = set.Length == 1 ? [null] : Array.ConvertAll(
                    known.GetValueOrDefault(set) ?? (known[set] = Parts(set, byFirst)),
                    part => Find(new SuperCell([.. block.Levels[..v], part, .. block.Levels[(v + 1)..]])));
                if (!parts.Contains(null))
                {
                    Relate(cell, [.. parts.OfType<int>()]);
                }
            }

            if (relations.Count == before)
            {
                Relate(cell, block.Cells(shape));
            }
        }
    }
}

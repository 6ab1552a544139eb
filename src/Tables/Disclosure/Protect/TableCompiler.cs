using Shuttle.Tables.Disclosure.Audit;

namespace Shuttle.Tables.Disclosure.Protect;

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
    private readonly List<Requirement> needs = [];
    private readonly HashSet<int[]> groups = new(SequenceComparer<int>.Instance);

    public TableCompiler(Draft draft)
    {
        var known = draft.Known;
        (shape, values) = (known.Shape, [.. known.Observed!.ToDense(known.CellCount)]);
        (lower, upper, costs) = (values.ConvertAll(_ => 0L), values.ConvertAll(_ => known.MaxCount), values.ConvertAll(_ => 0L));
        roles = values.ConvertAll(_ => CellRole.Hidden);
        var lines = new FigureLines(shape, Array.ConvertAll(draft.Entries, entry => entry.IfHidden.Block));
        int?[] cellOfNode = new int?[lines.Blocks.Count];
        HashSet<int> taken = [];
        CellOf = [.. draft.Entries.Select((entry, i) =>
        {
            // A parent with one child is a cell of its own, and equal to the child.
            var (block, twin) = (entry.IfHidden.Block, cellOfNode[lines.NodeOf[i]]);
            int cell = twin is null && block.CellCount(shape) == 1 && block.Cells(shape)[0] is var only && taken.Add(only)
                ? only
                : Add(entry.Value);
            if (twin is not null)
            {
                Relate(cell, [twin.Value]);
            }

            cellOfNode[lines.NodeOf[i]] ??= cell;
            (roles[cell], costs[cell]) = (entry.Role, entry.Role == CellRole.Candidate ? entry.Cost : 0);
            Restrict(cell, entry.IfHidden.Lower, entry.IfHidden.Upper);
            return cell;
        })];
        var sums = (shape.Rank == 1 && known.Rows.Length > 0 ? [] : lines.Sums)
            .Where(sum => sum.IsWhole && shape.LevelCount(sum.Variable) > 1).ToLookup(sum => sum.Total);
        foreach (var (node, block) in lines.Blocks.Index().Where(node => cellOfNode[node.Index] >= shape.CellCount))
        {
            int[][] finer = [.. sums[node].Select(sum => Array.ConvertAll(sum.Parts, part => cellOfNode[part]!.Value))];
            foreach (int[] parts in finer.Length > 0 ? finer : [block.Cells(shape)])
            {
                Relate(cellOfNode[node]!.Value, parts);
            }
        }

        foreach (var row in known.ExplicitRows.Concat(OpenCells.MarginRows(known)))
        {
            Constrain(row);
        }
    }

    /// <summary>For each entry of the draft, its cell.</summary>
    public int[] CellOf { get; }

    public void Ask(int cell, RangeGoal goal, int? known = null) =>
        needs.Add(Requirement.Of(cell, values[cell], goal) with { Known = known });

    /// <summary>Asks that the sum of some cells be unknown. False if that was asked before.</summary>
    public bool AskOfSum(int[] cells)
    {
        if (!groups.Add(cells))
        {
            return false;
        }

        int sum = Add(cells.Sum(cell => values[cell]));
        Relate(sum, cells);
        Ask(sum, RangeGoal.TwoValues);
        return true;
    }

    /// <summary>The primary cells among the parts of a relation, where several together hold no more than this.</summary>
    public int[][] SmallGroups(long small)
    {
        var primary = needs.Select(need => need.Cell).Where(cell => cell < shape.CellCount).ToHashSet();
        return
        [
            .. from relation in relations
               let terms = relation.Columns.Index().Where(term => primary.Contains(term.Item)).ToArray()
               where terms.Length > 1 && terms.DistinctBy(term => relation.Coefficient(term.Index)).Count() == 1
                   && terms.Sum(term => (double)values[term.Item]) <= small
               select Array.ConvertAll(terms, term => term.Item),
        ];
    }

    public SuppressionTable Build(RangeGoal? ofSecondaries, int[] singletons)
    {
        var room = new Intervals(
            [.. values.Select((value, cell) => lower[cell] - value)], [.. values.Select((value, cell) => upper[cell] - value)]);
        CellRole[] actual = [.. roles.Select((role, cell) => lower[cell] == upper[cell] ? CellRole.Fixed : role)];
        return new SuppressionTable([.. values], room, [.. costs], actual, [.. relations], [.. needs])
        {
            OfSecondaries = ofSecondaries,
            Singletons = singletons,
        };
    }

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
}

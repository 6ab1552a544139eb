using Shuttle.Tables.Disclosure.Linked;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// Makes the suppression problem of a draft. The base cells of its <see cref="JointTable"/> keep their numbers, and each sum is a
/// further cell. Where it can be, a sum is related to the next finer ones along each variable, so that relations are short.
/// </summary>
internal sealed class TableCompiler
{
    private readonly JointTable joint;
    private readonly List<long> values, lower, upper, costs;
    private readonly List<CellRole> roles;
    private readonly List<Equation> relations = [];
    private readonly List<Requirement> needs = [];
    private readonly HashSet<int[]> groups = new(SequenceComparer<int>.Instance);

    public TableCompiler(Draft draft, JointTable joint)
    {
        var known = draft.Known;
        this.joint = joint;
        values = [.. joint.Values];
        lower = values.ConvertAll(_ => 0L);
        upper = values.ConvertAll(_ => known.MaxCount);
        costs = values.ConvertAll(_ => 0L);
        roles = values.ConvertAll(_ => CellRole.Hidden);
        var lines = new FigureLines(joint.Shape, Array.ConvertAll(draft.Entries, entry => entry.IfHidden.Block));
        int?[] cellOfNode = new int?[lines.Blocks.Count];
        CellOf = AddEntries(draft.Entries, lines, cellOfNode);
        RelateSums(
            lines, Array.ConvertAll(cellOfNode, cell => cell!.Value), usesLines: joint.Shape.Rank > 1 || known.Rows.Length == 0);
        Array.ForEach([.. KnownRows(draft)], Constrain);
    }

    /// <summary>For each entry of the draft, its cell.</summary>
    public int[] CellOf { get; }

    public void Ask(int cell, RangeGoal goal, int[]? known = null) =>
        needs.Add(Requirement.Of(cell, values[cell], goal) with { Known = known });

    /// <summary>The requirements so far.</summary>
    public int AskedCount => needs.Count;

    /// <summary>Asks that a cell of the joint table be able to hold so many. False if it can with no figure changed.</summary>
    public bool AskOfJointCell(int[] levels, long count)
    {
        int[] cells = [.. joint.BaseCellsOf(levels).OrderBy(cell => values[cell])];
        long lacking = count - values[cells[0]];
        if (lacking > 0)
        {
            Companion[] others = Array.ConvertAll(cells[1..], cell => new Companion(cell, count - values[cell]));
            needs.Add(new Requirement(cells[0], values[cells[0]], Down: 0, Up: lacking, Width: 1) { Companions = others });
        }

        return lacking > 0;
    }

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
        var primary = needs.Select(need => need.Cell).Where(cell => cell < joint.CellCount).ToHashSet();
        return
        [
            .. from relation in relations
               let terms = relation.Columns.Index().Where(term => primary.Contains(term.Item)).ToArray()
               where terms.Length > 1 && terms.DistinctBy(term => relation.Coefficient(term.Index)).Count() == 1
                   && terms.Sum(term => (double)values[term.Item]) <= small
               select Array.ConvertAll(terms, term => term.Item),
        ];
    }

    public SuppressionTable Build(RangeGoal? ofSecondaries, int[][] singletons, bool isReal)
    {
        var room = new Intervals(
            [.. values.Select((value, cell) => lower[cell] - value)], [.. values.Select((value, cell) => upper[cell] - value)]);
        CellRole[] actual = [.. roles.Select((role, cell) => lower[cell] == upper[cell] ? CellRole.Fixed : role)];
        return new SuppressionTable([.. values], room, [.. costs], actual, [.. relations], [.. needs])
        {
            OfSecondaries = ofSecondaries,
            Singletons = singletons,
            IsReal = isReal,
        };
    }

    // An entry of one base cell is that cell. A parent with one child is a cell of its own, and equal to the child.
    private int[] AddEntries(DraftEntry[] entries, FigureLines lines, int?[] cellOfNode)
    {
        int[] cells = new int[entries.Length];
        HashSet<int> taken = [];
        foreach (var (i, entry) in entries.Index())
        {
            int? twin = cellOfNode[lines.NodeOf[i]];
            int? baseCell = twin is null ? joint.OnlyBaseCellOf(entry.IfHidden.Block) : null;
            int cell = baseCell is { } only && !taken.Contains(only) ? only : Add(entry.Value);
            taken.Add(cell);
            if (twin is not null)
            {
                Relate(cell, [twin.Value]);
            }

            cellOfNode[lines.NodeOf[i]] ??= cell;
            roles[cell] = entry.Role;
            costs[cell] = entry.Role == CellRole.Candidate ? entry.Cost : 0;
            Restrict(cell, entry.IfHidden.Lower, entry.IfHidden.Upper);
            cells[i] = cell;
        }

        return cells;
    }

    private void RelateSums(FigureLines lines, int[] cellOfNode, bool usesLines)
    {
        var sums = (usesLines ? lines.Sums : []).Where(sum => sum.IsWhole && joint.Shape.LevelCount(sum.Variable) > 1)
            .Where(sum => cellOfNode[sum.Total] >= joint.CellCount).ToLookup(sum => sum.Total);
        foreach (var (node, block) in lines.Blocks.Index().Where(node => cellOfNode[node.Index] >= joint.CellCount))
        {
            int[][] finer = [.. sums[node].Select(sum => Array.ConvertAll(sum.Parts, part => cellOfNode[part]))];
            foreach (int[] parts in finer.Length > 0 ? finer : [joint.BaseCellsOf(block)])
            {
                Relate(cellOfNode[node], parts);
            }
        }

        // The cliques, as bits, whose base cells a node's relations make it the sum of.
        ulong?[] cliques = new ulong?[cellOfNode.Length];
        ulong CliquesOf(int node) => cliques[node] ??= sums.Contains(node)
            ? sums[node].Select(sum => sum.Parts.Select(CliquesOf).Aggregate((a, b) => a & b)).Aggregate((a, b) => a | b)
            : 1UL << joint.CliqueOf(lines.Blocks[node]);
        foreach (var entry in joint.SharedEntries())
        {
            ulong both = (1UL << entry.Clique) | (1UL << joint.Cliques[entry.Clique].Parent);
            if (lines.Find(entry.Block) is not { } node || (CliquesOf(node) & both) != both)
            {
                Constrain(entry.Agreement());
            }
        }
    }

    // What is public whatever the pattern, on base cells. Cliques list no cell that an overlap rules out.
    private IEnumerable<LinearRow> KnownRows(Draft draft)
    {
        var known = draft.Known;
        var margins = known.Margins.Index().SelectMany(margin => known.FiguresOf(margin.Index));
        return known.Figures.Concat(margins).Concat(joint.IsWhole ? draft.OverlapZeros : [])
            .Select(figure => new LinearRow(joint.BaseCellsOf(figure.Block), null, figure.Lower, figure.Upper))
            .Concat(known.Rows);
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
        else if (row is { Upper: 0, Coefficients: null })
        {
            Array.ForEach(row.Cells, cell => Restrict(cell, 0, 0));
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

namespace Shuttle.Tables.Model.Reduction;

/// <summary>The undetermined cells, in groups that share no constraint. Groups are numbered by their first cell.</summary>
internal sealed class Partition
{
    public Partition(Problem problem, Intervals bounds, CancellationToken stop = default)
    {
        Free = [.. Enumerable.Range(0, problem.CellCount).Where(cell => bounds.Lower[cell] < bounds.Upper[cell])];
        int[] parent = [.. Enumerable.Range(0, problem.CellCount)];
        int groups = Free.Length;
        int Root(int cell)
        {
            while (parent[cell] != cell)
            {
                cell = parent[cell] = parent[parent[cell]];
            }

            return cell;
        }

        // Joins a cell to the one that stands for its row, which is −1 until the row has met one.
        void Join(ref int anchor, int cell)
        {
            var (a, b) = (Root(anchor < 0 ? cell : anchor), Root(cell));
            anchor = parent[Math.Max(a, b)] = Math.Min(a, b);
            groups -= a == b ? 0 : 1;
        }

        for (int margin = 0; margin < problem.Margins.Length && groups > 1; margin++)
        {
            stop.ThrowIfCancellationRequested();
            var indexer = problem.Indexer(margin);
            int[] anchors = new int[indexer.EntryCount];
            Array.Fill(anchors, -1);
            foreach (int cell in Free)
            {
                Join(ref anchors[indexer[cell]], cell);
            }
        }

        var shifted = Array.ConvertAll(problem.ExplicitRows, row => Shifted(row, bounds));
        BindingNumbers = [.. Enumerable.Range(0, shifted.Length).Where(row => shifted[row] is not null)];
        BindingRows = Array.ConvertAll(BindingNumbers, row => shifted[row]!);
        foreach (var row in BindingRows)
        {
            int anchor = -1;
            Array.ForEach(row.Cells, cell => Join(ref anchor, cell));
        }

        GroupOf = new int[problem.CellCount];
        ColumnOf = new int[problem.CellCount];
        Array.Fill(GroupOf, -1);
        List<List<int>> members = [];
        foreach (int cell in Free)
        {
            if (Root(cell) == cell)
            {
                members.Add([]);
            }

            int group = GroupOf[cell] = Root(cell) == cell ? members.Count - 1 : GroupOf[Root(cell)];
            ColumnOf[cell] = members[group].Count;
            members[group].Add(cell);
        }

        Groups = [.. members.Select(cells => cells.ToArray())];
    }

    public int[] Free { get; }

    public int[][] Groups { get; }

    /// <summary>Each cell's group, or −1 if it is determined.</summary>
    public int[] GroupOf { get; }

    /// <summary>Each undetermined cell's place in its group.</summary>
    public int[] ColumnOf { get; }

    /// <summary>
    /// The explicit rows that the bounds do not already imply, over the undetermined cells less their lower bounds, and with
    /// intervals cut to what those can reach. An empty interval proves that no table fits.
    /// </summary>
    public LinearRow[] BindingRows { get; }

    /// <summary>The place of each of those among the explicit rows.</summary>
    public int[] BindingNumbers { get; }

    private static LinearRow? Shifted(LinearRow row, Intervals bounds)
    {
        List<int> terms = [];
        Int128 least = 0, most = 0, taken = row.Evaluate(bounds.Lower);
        for (int term = 0; term < row.Cells.Length; term++)
        {
            Int128 reach = Math.BigMul(bounds.Upper[row.Cells[term]] - bounds.Lower[row.Cells[term]], row.Coefficient(term));
            (least, most) = reach < 0 ? (least + reach, most) : (least, most + reach);
            if (reach != 0)
            {
                terms.Add(term);
            }
        }

        Int128 lower = row.Lower == -Problem.Unbounded ? least : Int128.Max(least, row.Lower - taken);
        Int128 upper = row.Upper == Problem.Unbounded ? most : Int128.Min(most, row.Upper - taken);
        return lower == least && upper == most ? null
            : lower > upper ? new LinearRow([], null, 1, 0)
            : Int128.Max(-lower, upper) > Problem.Unbounded / 4
                ? throw new InputException("a constraint's terms add up to over 2^61; give tighter upper bounds")
            : new LinearRow(
                [.. terms.Select(term => row.Cells[term])],
                row.Coefficients is null ? null : [.. terms.Select(row.Coefficient)],
                (long)lower,
                (long)upper);
    }
}

namespace Shuttle.Tables.Proof;

/// <summary>A problem with its determined cells taken out and the rest split into independent components.</summary>
internal sealed record ReducedProblem(Problem Problem, CellBox Box, Partition Partition, Component[] Components)
{
    /// <summary>Null if no table fits.</summary>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public static ReducedProblem? Of(
        Problem problem, CellBox box, Partition? partition, CancellationToken stop, bool keepsConflicts = false)
    {
        partition ??= new Partition(problem, box.Bounds, stop);
        return ComponentBuilder.Build(problem, box.Bounds, partition, keepsConflicts, stop) is { } components
            ? new ReducedProblem(problem, box, partition, components)
            : null;
    }

    /// <summary>The reduction for methods that go through tables one by one. Null if no table fits.</summary>
    /// <exception cref="InputException">Some cell has no upper bound.</exception>
    public static ReducedProblem? Finite(Problem problem, CancellationToken stop)
    {
        var box = CellBox.Of(problem, stop: stop);
        if (box is { Capped: [var cell, ..] })
        {
            throw new InputException($"nothing bounds the cell {SuperCell.NameOf(problem.Shape, cell)} from above, "
                + "so if any table fits, infinitely many do; publish a total, or use --max-count");
        }

        return box is null ? null : Of(problem, box, null, stop);
    }

    /// <summary>A whole table's value in each column of a component.</summary>
    public long[] ColumnsOf(int component, long[] table)
    {
        long[] columns = new long[Components[component].ColumnCount];
        foreach (var (j, cell) in Components[component].Cells.Index())
        {
            columns[j] = table[cell] - Box.Bounds.Lower[cell];
        }

        Components[component].FillSums(columns);
        return columns;
    }

    /// <summary>A change to a whole table, as the change to each component that it touches.</summary>
    public Dictionary<int, Difference> Split(Difference change)
    {
        Dictionary<int, DifferenceBuilder> parts = [];
        foreach (var (cell, amount) in change.Numbered.Zip(change.Amounts).Where(term => Partition.GroupOf[term.First] >= 0))
        {
            int component = Partition.GroupOf[cell];
            parts[component] = parts.GetValueOrDefault(component) ?? new DifferenceBuilder();
            parts[component].Add(Partition.ColumnOf[cell], amount);
        }

        return parts.ToDictionary(part => part.Key, part => part.Value.Build());
    }
}

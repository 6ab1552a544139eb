using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;

namespace Shuttle.Tables.Proof;

/// <summary>A problem with its determined cells taken out and the rest split into independent components.</summary>
internal sealed record ReducedProblem(Problem Problem, CellBox Box, Partition Partition, Component[] Components)
{
    /// <summary>Null if no table fits.</summary>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public static ReducedProblem? Of(Problem problem, CellBox box, Partition? partition, CancellationToken stop)
    {
        partition ??= new Partition(problem, box.Bounds, stop);
        return ComponentBuilder.Build(problem, box.Bounds, partition, stop) is { } components
            ? new ReducedProblem(problem, box, partition, components)
            : null;
    }

    /// <summary>The reduction for methods that go through tables one by one. Null if no table fits.</summary>
    /// <exception cref="InputException">Some cell has no upper bound.</exception>
    public static ReducedProblem? Finite(Problem problem, CancellationToken stop)
    {
        var box = CellBox.Of(problem, stop: stop);
        return box is { Capped: [var cell, ..] }
            ? throw new InputException($"nothing bounds the cell {SuperCell.NameOf(problem.Shape, cell)} from above, "
                + "so if any table fits, infinitely many do; publish a total, or use --max-count")
            : box is null ? null : Of(problem, box, null, stop);
    }

    /// <summary>A whole table as its columns in each component. A cell under its lower bound is raised to it.</summary>
    public SparseTable[] Split(SparseTable table)
    {
        int[] lengths = new int[Components.Length];
        int ComponentAt(int i) => table.Counts[i] > Box.Bounds.Lower[table.Cells[i]] ? Partition.GroupOf[table.Cells[i]] : -1;
        for (int i = 0; i < table.Cells.Length; i++)
        {
            if (ComponentAt(i) is >= 0 and var component)
            {
                lengths[component]++;
            }
        }

        var parts = Array.ConvertAll(lengths, length => new SparseTable(new int[length], new long[length]));
        for (int i = table.Cells.Length - 1; i >= 0; i--)
        {
            if (ComponentAt(i) is >= 0 and var component)
            {
                int place = --lengths[component];
                parts[component].Cells[place] = Partition.ColumnOf[table.Cells[i]];
                parts[component].Counts[place] = table.Counts[i] - Box.Bounds.Lower[table.Cells[i]];
            }
        }

        for (int component = 0; component < parts.Length; component++)
        {
            parts[component] = Components[component].Completed(parts[component]);
        }

        return parts;
    }

    /// <summary>The whole table that has these columns in each component.</summary>
    /// <param name="floor">The box's lower bounds.</param>
    public SparseTable Join(SparseTable floor, Func<int, SparseTable> columnsOf)
    {
        List<int> cells = [.. floor.Cells];
        List<long> counts = [.. floor.Counts];
        for (int component = 0; component < Components.Length; component++)
        {
            var (columns, values) = columnsOf(component);
            for (int i = 0; i < columns.Length && columns[i] < Components[component].Cells.Length; i++)
            {
                cells.Add(Components[component].Cells[columns[i]]);
                counts.Add(values[i]);
            }
        }

        return SparseTable.Sum([.. cells], [.. counts]);
    }
}

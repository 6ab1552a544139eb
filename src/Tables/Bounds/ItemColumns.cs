using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds;

/// <summary>
/// Writes each item of a selection as a constant plus at most one column from each component. Components are independent,
/// so an item's bounds are the sums of its columns' bounds.
/// </summary>
internal sealed class ItemColumns
{
    private readonly CellSelection selection;
    private readonly CellBox box;
    private readonly Partition partition;
    private readonly (long Constant, bool Unbounded, Place[] Places)[] blocks;

    /// <param name="components">Replaced in place by components that have a column for each part of a block.</param>
    public ItemColumns(Problem problem, CellSelection selection, CellBox box, Partition partition, Component[] components)
    {
        (this.selection, this.box, this.partition) = (selection, box, partition);
        Dictionary<int, List<int[]>> sums = [];
        Place PlaceOf(int component, int[] columns)
        {
            if (columns.Length == 1)
            {
                return new Place(component, columns[0]);
            }

            sums.TryAdd(component, []);
            sums[component].Add(columns);
            return new Place(component, components[component].ColumnCount + sums[component].Count - 1);
        }

        blocks = [.. selection.Blocks.Select(block => block.Cells(problem.Shape)).Select(cells => (
            cells.Sum(cell => box.Bounds.Lower[cell]),
            cells.Any(box.IsCapped),
            cells.Where(cell => partition.GroupOf[cell] >= 0)
                .GroupBy(
                    cell => partition.GroupOf[cell],
                    cell => partition.ColumnOf[cell],
                    (component, columns) => PlaceOf(component, [.. columns]))
                .ToArray()))];
        foreach (var (component, groups) in sums)
        {
            components[component] = components[component].WithSums(groups);
        }
    }

    public int Count => selection.Count;

    public long Constant(int item) => IsCell(item) ? box.Bounds.Lower[selection.Cells[item]] : Block(item).Constant;

    public bool IsUnbounded(int item) => IsCell(item) ? box.IsCapped(selection.Cells[item]) : Block(item).Unbounded;

    public Place[] Places(int item) => !IsCell(item) ? Block(item).Places
        : partition.GroupOf[selection.Cells[item]] is >= 0 and var component
            ? [new Place(component, partition.ColumnOf[selection.Cells[item]])]
        : [];

    /// <summary>Adds up an interval for each item from one for each column. An item with no upper bound is given none.</summary>
    public Intervals Sum(Func<int, Intervals> columnsOf)
    {
        var sums = Intervals.Empty(Count);
        for (int item = 0; item < Count; item++)
        {
            Int128 lower = Constant(item), upper = lower;
            foreach (var (component, column) in Places(item))
            {
                lower += columnsOf(component).Lower[column];
                upper += columnsOf(component).Upper[column];
            }

            (sums.Lower[item], sums.Upper[item]) =
                (checked((long)lower), IsUnbounded(item) ? Problem.Unbounded : checked((long)upper));
        }

        return sums;
    }

    private bool IsCell(int item) => item < selection.Cells.Length;

    private (long Constant, bool Unbounded, Place[] Places) Block(int item) => blocks[item - selection.Cells.Length];
}

internal readonly record struct Place(int Component, int Column);

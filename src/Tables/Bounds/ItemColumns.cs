using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds;

/// <summary>
/// Writes each item of a selection as a constant plus at most one column from each part. Parts are independent, so an item's
/// bounds are the sums of its columns' bounds.
/// </summary>
internal sealed class ItemColumns
{
    private readonly Func<int, Item> itemAt;

    /// <summary>In an open part, each item is a column.</summary>
    public ItemColumns(Part open)
    {
        long[]? upper = open.Problem.Margins.Length > 0 ? null : EntryBounds.Of(open)?.Upper;
        Count = open.ColumnCount;
        itemAt = item => new Item(0, upper?[item] == Problem.Unbounded, [new Place(0, item)]);
    }

    /// <param name="components">Replaced in place by components that have a column for each part of a block.</param>
    public ItemColumns(Problem problem, CellSelection selection, CellBox box, Partition partition, Component[] components)
    {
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

        Item[] blocks = [.. selection.Blocks.Select(block => block.Cells(problem.Shape)).Select(cells => new Item(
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

        Item OfCell(int cell) => new(
            box.Bounds.Lower[cell], box.IsCapped(cell), partition.GroupOf[cell] is >= 0 and var part
                ? [new Place(part, partition.ColumnOf[cell])] : []);
        Count = selection.Count;
        itemAt = item => item < selection.Cells.Length ? OfCell(selection.Cells[item]) : blocks[item - selection.Cells.Length];
    }

    public int Count { get; }

    public long Constant(int item) => itemAt(item).Constant;

    public bool IsUnbounded(int item) => itemAt(item).Unbounded;

    public Place[] Places(int item) => itemAt(item).Places;

    /// <summary>Adds up an interval for each item from one for each column. An item with no upper bound is given none.</summary>
    public Intervals Sum(Func<int, Box> columnsOf)
    {
        var sums = Intervals.Empty(Count);
        for (int item = 0; item < Count; item++)
        {
            var (constant, unbounded, places) = itemAt(item);
            Int128 lower = constant, upper = constant;
            foreach (var (part, column) in places)
            {
                lower += columnsOf(part).Lower[column];
                upper += columnsOf(part).Upper[column];
            }

            sums[item] = (checked((long)lower), unbounded ? Problem.Unbounded : checked((long)upper));
        }

        return sums;
    }

    private readonly record struct Item(long Constant, bool Unbounded, Place[] Places);
}

internal readonly record struct Place(int Part, int Column);

using System.Numerics;

namespace Shuttle.Tables.Bounds.SuperCells;

/// <summary>
/// Gives a slab its first bounds from the problem alone, so that a shard needs nothing from the others to start.
/// </summary>
internal sealed class SlabSeeder<T>(SuperCellLattice job, ShardTiles<T> tiles)
    where T : unmanaged, IBinaryInteger<T>, IUnsignedNumber<T>
{
    private readonly SuperCellLayout layout = tiles.Layout;
    private readonly Dictionary<int, List<int>> figuresBySlab = GroupFigures(job, tiles);

    /// <summary>False if two figures contradict each other or the total.</summary>
    public bool Seed(int slab)
    {
        for (int tile = slab * layout.TilesPerSlab; tile < (slab + 1) * layout.TilesPerSlab; tile++)
        {
            tiles[tile][..layout.TileSize].Clear();
            tiles[tile][layout.TileSize..].Fill(T.CreateChecked(job.Total));
        }

        bool consistent = true;
        int[] positions = [.. Enumerable.Range(0, layout.LeadingAxes).Select(axis => layout.PositionOfSlab(slab, axis))];
        for (int margin = 0; margin < job.Problem.Margins.Length; margin++)
        {
            consistent &= SeedMargin(slab, positions, margin);
        }

        if (job.Problem.MaxCount < job.Total)
        {
            SeedMaxCount(slab, positions);
        }

        foreach (int index in figuresBySlab.GetValueOrDefault(slab) ?? [])
        {
            var (block, lower, upper) = job.Problem.Figures[index];
            consistent &= tiles.Tighten(layout.IndexOf(block), lower, upper);
        }

        return consistent;
    }

    private static Dictionary<int, List<int>> GroupFigures(SuperCellLattice job, ShardTiles<T> tiles)
    {
        Dictionary<int, List<int>> bySlab = [];
        for (int index = 0; index < job.Problem.Figures.Length; index++)
        {
            int slab = (int)(tiles.Layout.IndexOf(job.Problem.Figures[index].Block) / tiles.Layout.SlabSize);
            bySlab.TryAdd(slab, []);
            bySlab[slab].Add(index);
        }

        return bySlab;
    }

    // A slab that groups levels of a leading variable gets the sums of the margin's entries. The shuttle would
    // find the same sums, but only by moving tiles between shards.
    private bool SeedMargin(int slab, int[] positions, int margin)
    {
        var shape = job.Problem.Shape;
        int[] variables = job.Problem.Margins[margin].Variables;
        for (int axis = 0; axis < positions.Length; axis++)
        {
            if (positions[axis] != layout.Families[axis].Position(null) && !variables.Contains(axis))
            {
                return true;
            }
        }

        List<int> leadingEntries = [0];
        foreach (int v in variables.Where(v => v < positions.Length))
        {
            int[] levels = [
                .. Enumerable.Range(0, shape.LevelCount(v)).Where(level => layout.Families[v].Contains(positions[v], level))];
            leadingEntries = [
                .. leadingEntries.SelectMany(entry => levels.Select(level => (entry * shape.LevelCount(v)) + level))];
        }

        long[] indices = InnerIndices(slab, variables);
        long[] counts = job.Problem.MarginCounts(margin);
        bool consistent = true;
        for (int inner = 0; inner < indices.Length; inner++)
        {
            long sum = 0;
            foreach (int entry in leadingEntries)
            {
                sum += counts[(entry * indices.Length) + inner];
            }

            consistent &= tiles.Tighten(indices[inner], sum, sum);
        }

        return consistent;
    }

    private void SeedMaxCount(int slab, int[] positions)
    {
        var shape = job.Problem.Shape;
        if (Enumerable.Range(0, positions.Length)
            .All(v => Enumerable.Range(0, shape.LevelCount(v)).Any(l => layout.Families[v].Position(l) == positions[v])))
        {
            Array.ForEach(
                InnerIndices(slab, [.. Enumerable.Range(0, shape.Rank)]), index => tiles.Tighten(index, 0, job.Problem.MaxCount));
        }
    }

    // The lattice index of each combination of levels of the margin's variables that are not leading, in row-major order.
    private long[] InnerIndices(int slab, int[] variables)
    {
        var shape = job.Problem.Shape;
        long[] indices = new long[shape.EntryCount(variables.Where(v => v >= layout.LeadingAxes))];
        indices[0] = slab * layout.SlabSize;
        for (int axis = shape.Rank - 1, filled = 1; axis >= layout.LeadingAxes; axis--)
        {
            bool listed = variables.Contains(axis);
            int count = listed ? shape.LevelCount(axis) : 1;
            for (int level = count - 1; level >= 0; level--)
            {
                long offset = (listed
                    ? layout.Families[axis].Position(level)
                    : layout.Families[axis].Position(null)) * layout.Stride(axis);
                for (int i = 0; i < filled; i++)
                {
                    indices[(level * filled) + i] = indices[i] + offset;
                }
            }

            filled *= count;
        }

        return indices;
    }
}

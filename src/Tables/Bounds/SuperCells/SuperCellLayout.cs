using Shuttle.Kernels;

namespace Shuttle.Tables.Bounds.SuperCells;

/// <summary>
/// Where each super-cell lies. Super-cells are in row-major order, with 64-bit indices, and the axes fall in three groups:
/// the leading ones pick a slab, which one shard owns and one thread sweeps; the middle ones pick a tile of the slab;
/// the last ones lie inside a tile, which fits the cache and is the block that shards exchange.
/// </summary>
internal sealed class SuperCellLayout
{
    private const int SlabsPerShard = 6;
    private const int NarrowTile = 1024;
    private const int LargestTile = 1 << 22;

    private readonly long[] strides;
    private readonly int shards;

    public SuperCellLayout(SuperCellLattice job, int shards)
    {
        this.shards = shards;
        int rank = job.Problem.Shape.Rank;
        Families = [.. Enumerable.Range(0, rank).Select(job.Family)];
        strides = new long[rank + 1];
        strides[rank] = 1;
        for (int axis = rank - 1; axis >= 0; axis--)
        {
            strides[axis] = checked(strides[axis + 1] * Families[axis].Extent);
        }

        int reserved = 0;
        while (shards > 1 && reserved < rank - 1 && Blocks(reserved) < SlabsPerShard * shards)
        {
            reserved++;
        }

        FirstTileAxis = rank - 1;
        while (FirstTileAxis > reserved && TileTakes(FirstTileAxis - 1, job.TileSuperCells))
        {
            FirstTileAxis--;
        }

        // As many slabs as tiles in a slab: both passes of a sweep then work on sets that fit the last-level cache.
        LeadingAxes = reserved;
        while (LeadingAxes < FirstTileAxis && Blocks(LeadingAxes) * Blocks(LeadingAxes) < Blocks(FirstTileAxis))
        {
            LeadingAxes++;
        }

        TileSize = checked((int)strides[FirstTileAxis]);
        SlabCount = checked((int)Blocks(LeadingAxes));
        TilesPerSlab = checked((int)Blocks(FirstTileAxis)) / SlabCount;
    }

    public AxisFamily[] Families { get; }

    public int LeadingAxes { get; }

    public int FirstTileAxis { get; }

    public int TileSize { get; }

    public int TilesPerSlab { get; }

    public int SlabCount { get; }

    public long SlabSize => strides[LeadingAxes];

    public RelationAxis[] TileAxes => [.. Families.Skip(FirstTileAxis).Select(family => family.Axis)];

    public long Stride(int axis) => strides[axis + 1];

    /// <summary>A shard owns the slabs from its first up to the next shard's first.</summary>
    public int FirstSlab(int shard) => (int)((long)SlabCount * shard / shards);

    public int OwnerOfSlab(int slab) => (int)((((long)slab + 1) * shards - 1) / SlabCount);

    public int PositionOfSlab(int slab, int axis) => (int)(slab * SlabSize / Stride(axis) % Families[axis].Extent);

    public long IndexOf(SuperCell block)
    {
        long index = 0;
        for (int axis = 0; axis < Families.Length; axis++)
        {
            index += Families[axis].Position(block.Levels[axis]) * Stride(axis);
        }

        return index;
    }

    public long IndexOf(int cell, TableShape shape)
    {
        long index = 0;
        for (int axis = Families.Length - 1; axis >= 0; axis--)
        {
            (cell, int level) = Math.DivRem(cell, shape.LevelCount(axis));
            index += Families[axis].Position(level) * Stride(axis);
        }

        return index;
    }

    /// <summary>The relations along the leading axes, between whole slabs.</summary>
    public IEnumerable<Relation> SlabRelations()
    {
        for (int axis = 0; axis < LeadingAxes; axis++)
        {
            int stride = (int)(Stride(axis) / SlabSize);
            foreach (int slab in Enumerable.Range(0, SlabCount).Where(slab => PositionOfSlab(slab, axis) == 0))
            {
                foreach (var (a, b, sum) in Families[axis].Axis.Relations)
                {
                    yield return new Relation(slab + (a * stride), slab + (b * stride), slab + (sum * stride));
                }
            }
        }
    }

    /// <summary>
    /// The steps of one sweep inside a slab: relations between its tiles, and passes inside a tile, written as a relation
    /// of the tile with itself. The order is recursive, a sum before the relations that carry it down to its parts.
    /// </summary>
    public Relation[] SlabSteps()
    {
        List<Relation> steps = [];
        AddSteps(LeadingAxes, 0);
        return [.. steps];

        void AddSteps(int axis, int first)
        {
            if (axis == FirstTileAxis)
            {
                steps.Add(new Relation(first, first, first));
                return;
            }

            int stride = (int)(Stride(axis) / TileSize);
            bool[] swept = new bool[Families[axis].Extent];
            void SweepOnce(int position)
            {
                if (!swept[position])
                {
                    swept[position] = true;
                    AddSteps(axis + 1, first + (position * stride));
                }
            }

            foreach (var (a, b, sum) in Families[axis].Axis.Relations)
            {
                SweepOnce(sum);
                for (int tile = first; tile < first + stride; tile++)
                {
                    steps.Add(new Relation(tile + (a * stride), tile + (b * stride), tile + (sum * stride)));
                }
            }

            for (int position = 0; position < swept.Length; position++)
            {
                SweepOnce(position);
            }
        }
    }

    private long Blocks(int axes) => strides[0] / strides[axes];

    // A tile outgrows the cache rather than be too narrow to transpose, or be one long axis alone.
    private bool TileTakes(int axis, int preferred) => strides[axis] <= preferred
        || (strides[axis] <= LargestTile && preferred >= NarrowTile
            && (strides[axis + 1] < NarrowTile || axis == Families.Length - 2));
}

using Shuttle.Kernels;

namespace Shuttle.Tables.Bounds.SuperCells;

/// <summary>Everything that a shard needs to build its part of a lattice. It is as small as the sparse input.</summary>
/// <param name="Blocks">Super-cells whose bounds are wanted, beside those of the cells.</param>
/// <param name="Reduced">For each variable, whether its axis holds the <see cref="ReducedFamily"/>.</param>
/// <param name="Total">No super-cell exceeds this.</param>
internal sealed record SuperCellLattice(Problem Problem, SuperCell[] Blocks, bool[] Reduced, long Total)
{
    /// <summary>Null for the widest that the processor has.</summary>
    public VectorWidth? Width { get; init; }

    /// <summary>A tile's two bounds should about fill the first-level cache.</summary>
    public int TileSuperCells { get; init; } = 8192;

    /// <summary>Tiles to a packet between shards; null for about two megabytes.</summary>
    public int? PacketTiles { get; init; }

    internal int LaneBytes => Total <= ushort.MaxValue ? 2 : Total <= uint.MaxValue ? 4 : 8;

    internal double SuperCells => Extents().Aggregate(1.0, (product, extent) => product * extent);

    internal double Bytes => SuperCells * 2 * LaneBytes;

    /// <summary>The relations that one sweep applies.</summary>
    internal double SweepCost =>
        SuperCells * Reduced.Select((reduced, v) => reduced ? 1 : Math.Pow(1.5, Problem.Shape.LevelCount(v)) / 2).Sum();

    /// <summary>
    /// The job with the fullest lattice that <paramref name="fits"/>: variables take the reduced family one by one, those
    /// with most levels first. If none fits, the smallest.
    /// </summary>
    public static SuperCellLattice Choose(Problem problem, SuperCell[] blocks, long total, Func<SuperCellLattice, bool> fits)
    {
        var shape = problem.Shape;
        bool[] reduced = Array.ConvertAll(shape.Variables, variable => variable.Levels.Length > FullFamily.MaxLevels);
        var job = new SuperCellLattice(problem, blocks, reduced, total);

        // With three levels or fewer, the full family is no larger.
        foreach (int v in Enumerable.Range(0, shape.Rank).Where(v => shape.LevelCount(v) > 3).OrderByDescending(shape.LevelCount))
        {
            if (fits(job))
            {
                break;
            }

            reduced[v] = true;
        }

        return job;
    }

    public AxisFamily Family(int variable) => Reduced[variable]
        ? new ReducedFamily(
            Problem.Shape.LevelCount(variable),
            Problem.Figures.Select(figure => figure.Block).Concat(Blocks).Select(block => block.Levels[variable]).OfType<int[]>())
        : new FullFamily(Problem.Shape.LevelCount(variable));

    private IEnumerable<int> Extents() =>
        Reduced.Select((reduced, v) => reduced ? Family(v).Extent : (1 << Problem.Shape.LevelCount(v)) - 1);
}

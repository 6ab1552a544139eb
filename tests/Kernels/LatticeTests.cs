using Shuttle.Kernels;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.SuperCells;

namespace Shuttle.Tests.Kernels;

public class LatticeTests
{
    public static TheoryData<long> Totals => [40, 65_535, 65_536, int.MaxValue, 1L << 31, uint.MaxValue, 1L << 32, Limits.Count];

    [Theory]
    [MemberData(nameof(Totals))]
    public void Every_width_reaches_the_plain_fixed_point_at_each_lane_limit(long total) => Needs.ForSeeds(8, seed =>
    {
        var job = Job(seed, total);
        var expected = PlainShuttle(job.Problem);
        foreach (var width in Enum.GetValues<VectorWidth>())
        {
            AssertSame(expected, GeneralizedShuttle.Run(job with { Width = width }, Here.Threads(1 + (seed % 3))).Bounds);
        }
    });

    [Fact]
    public void Shards_reach_the_same_fixed_point_or_the_same_contradiction()
    {
        int contradictions = 0;
        Needs.ForSeeds(150, seed =>
        {
            var job = seed % 5 == 0 || RandomProblems.Published(seed) is not { Margins.Length: > 0 } problem
                ? Job(seed, 200)
                : SuperCellLattice.Choose(problem, [], problem.MarginCounts(0).Sum(), _ => true) with { TileSuperCells = 8 };
            var expected = PlainShuttle(job.Problem);
            contradictions += expected is null ? 1 : 0;
            AssertSame(
                expected,
                GeneralizedShuttle.Run(job, new RunContext(new LocalShards(1 + (seed % 4))) { Batch = 2 + (seed % 7) }).Bounds);
        });
        Assert.InRange(contradictions, 5, 100);
    }

    [Fact]
    public void The_reduced_family_holds_the_sharp_bounds_and_is_no_tighter_than_the_full_one() => Needs.ForSeeds(60, seed =>
    {
        var problem = RandomProblems.Margins(seed, figures: true);
        var full = SuperCellLattice.Choose(
            problem, [RandomProblems.Block(problem.Shape, new RandomStream(seed))], problem.MarginCounts(0).Sum(), _ => true);
        var (tight, loose) = (
            GeneralizedShuttle.Run(full, Here.Threads()).Bounds,
            GeneralizedShuttle.Run(full with { Reduced = [.. full.Reduced.Select(_ => true)] }, Here.Threads()).Bounds);
        Assert.All(
            Enumerable.Range(0, tight.Count),
            i => Assert.True(loose.Lower[i] <= tight.Lower[i] && tight.Upper[i] <= loose.Upper[i]));
        var items = new CellSelection(problem.Cells, full.Blocks);
        Assert.All(
            BruteForce.Tables(problem),
            table => Assert.All(
                items.ValuesIn(table, problem.Shape).Index(),
                value => Assert.InRange(value.Item, tight.Lower[value.Index], tight.Upper[value.Index])));
    });

    [Fact]
    public void A_variable_with_many_levels_falls_back_says_so_and_still_gives_the_Frechet_bounds()
    {
        var problem = RandomProblems.Table([40, 3], [900, .. RandomProblems.Scatter(new RandomStream(1), 119, 300)], "all-1");
        BoundsResult shuttle = ShuttleBounds.Run(problem, CellSelection.All(problem), Here.Threads()),
            sharp = new SharpBounds(problem, CellSelection.All(problem), Here.Threads()).Run();
        Assert.Equal([0], shuttle.Lattice.ReducedVariables);
        AssertSame(sharp.Proven, shuttle.Proven);
    }

    [Fact]
    public void Indices_and_offsets_go_past_two_billion()
    {
        var shape = RandomProblems.Shape([.. Enumerable.Repeat(2, 21)]);
        var layout = new SuperCellLayout(SuperCellLattice.Choose(new Problem(shape, [], [], [], null), [], 1, _ => true), 1);
        long total = layout.IndexOf(new SuperCell(new int[21][]));
        Assert.Equal((long)Math.Pow(3, 21) - 1, total);

        // The last shard of many holds a few tiles whose super-cells have such indices.
        layout = new SuperCellLayout(SuperCellLattice.Choose(new Problem(shape, [], [], [], null), [], 1, _ => true), 2000);
        using var tiles = new ShardTiles<ushort>(layout, 1999);
        tiles[(int)(total / layout.TileSize)].Fill(7);
        Assert.Equal((7, 7), tiles.Bounds(total));
    }

    [Fact]
    public void Transposes_match_the_definition_at_every_size()
    {
        static void Check<T>()
            where T : unmanaged, System.Numerics.INumber<T>
        {
            foreach (var (rows, columns) in Enumerable.Range(1, 19)
                .SelectMany(rows => Enumerable.Range(1, 19).Select(columns => (rows, columns))))
            {
                T[] from = [.. Enumerable.Range(0, rows * columns).Select(T.CreateChecked)], to = new T[from.Length];
                Transposer<T>.Copy(from, columns, to, rows, rows, columns);
                Assert.Equal(to.Select((_, i) => from[(i % rows * columns) + (i / rows)]), to);
            }
        }

        Check<ushort>();
        Check<uint>();
        Check<ulong>();
    }

    internal static void AssertSame(Intervals expected, Intervals actual)
    {
        Assert.Equal(expected?.Lower, actual?.Lower);
        Assert.Equal(expected?.Upper, actual?.Upper);
    }

    // Half the people are in one cell, so that lower bounds are positive and sums saturate.
    internal static SuperCellLattice Job(int seed, long total)
    {
        var random = new RandomStream(seed);
        int[] levels = new int[][] { [2, 2, 2, 2, 2, 2, 2], [3, 2, 4, 2, 2], [2, 5, 3], [2, 2, 2, 3, 3] }[seed % 4];
        long[] counts = Array.ConvertAll(
            RandomProblems.Scatter(random, levels.Aggregate((a, b) => a * b), 20), count => count * (total / 40));
        counts[random.Next(counts.Length)] += total - counts.Sum();
        return SuperCellLattice.Choose(
            RandomProblems.Table(levels, counts, $"all-{1 + random.Next(levels.Length - 1)}"), [], total, _ => true) with
        {
            TileSuperCells = seed % 8 < 4 ? 8192 : 300,
        };
    }

    /// <summary>The algorithm as the paper states it, on one super-cell at a time. Null on a contradiction.</summary>
    private static Intervals PlainShuttle(Problem problem)
    {
        var shape = problem.Shape;
        int[] extents = [.. shape.Variables.Select(variable => 1 << variable.Levels.Length)],
            strides = [.. extents.Select((_, v) => extents.Skip(v + 1).Aggregate(1, (a, b) => a * b))];
        int Index(SuperCell block) =>
            block.Levels.Select((levels, v) => strides[v] * (levels?.Sum(level => 1 << level) ?? (extents[v] - 1))).Sum();
        var (lower, upper) = Intervals.Filled(extents[0] * strides[0], 0, problem.MarginCounts(0).Sum());
        int[] all = [.. Enumerable.Range(0, lower.Length)
            .Where(i => extents.Index().All(extent => i / strides[extent.Index] % extent.Item > 0))];
        bool moved = true;
        void Tighten(int i, long from, long to) =>
            (moved, lower[i], upper[i]) =
                (moved || from > lower[i] || to < upper[i], Math.Max(lower[i], from), Math.Min(upper[i], to));
        foreach (var (m, margin) in problem.Margins.Index())
        {
            foreach (var (corner, count) in SuperCell.Corners(shape, margin.Variables).Zip(problem.MarginCounts(m)))
            {
                Tighten(
                    Index(new SuperCell(
                        [.. extents.Select((_, v) => margin.Variables.Contains(v) ? new[] { shape.LevelOf(corner, v) } : null)])),
                    count,
                    count);
            }
        }

        Array.ForEach(problem.Figures, figure => Tighten(Index(figure.Block), figure.Lower, figure.Upper));
        int[] cells = Array.ConvertAll(problem.Cells, cell => Index(SuperCell.OfCell(shape, cell)));
        Array.ForEach(cells, cell => Tighten(cell, 0, problem.MaxCount));
        while (moved && Array.TrueForAll(all, i => lower[i] <= upper[i]))
        {
            moved = false;
            foreach (var (sum, v) in all.SelectMany(sum => extents.Select((_, v) => (sum, v))))
            {
                int set = sum / strides[v] % extents[v];
                for (int part = (set - 1) & set; part > 0; part = (part - 1) & set)
                {
                    int a = sum - ((set - part) * strides[v]), b = sum - (part * strides[v]);
                    Tighten(sum, Math.Min(lower[a] + lower[b], 2 * Limits.Count), upper[a] + upper[b]);
                    Tighten(a, lower[sum] - upper[b], Math.Max(-1, upper[sum] - lower[b]));
                }
            }
        }

        return Array.TrueForAll(all, i => lower[i] <= upper[i])
            ? new Intervals(Array.ConvertAll(cells, i => lower[i]), Array.ConvertAll(cells, i => upper[i]))
            : null;
    }

    /// <summary>Shards in this process, which talk to each other directly.</summary>
    private sealed class LocalShards(int count) : IShardHost
    {
        public int Slots => 1;

        public void Run<TUnit, TResult>(Workload<TUnit, TResult> workload, IPlan<TUnit, TResult> plan, CancellationToken stop) =>
            throw new NotSupportedException();

        public ISuperCellShard[] OpenShards(SuperCellLattice job, CancellationToken stop)
        {
            var peers = new IShardPeer[count];
            SuperCellShard[] shards = [.. peers.Select((_, shard) => SuperCellShard.Create(job, shard, peers, 2, stop))];
            Array.ConvertAll(shards, shard => shard.Peer).CopyTo(peers, 0);
            return shards;
        }
    }
}

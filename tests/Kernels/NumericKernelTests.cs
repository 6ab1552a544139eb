using Shuttle.Kernels;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Proof;

namespace Shuttle.Tests.Kernels;

public class NumericKernelTests
{
    [Fact]
    public void Hexagons_match_counting_point_by_point_in_both_lane_sizes() => Needs.ForSeeds(300, seed =>
    {
        var random = new RandomStream(seed);
        long far = seed % 2 == 0 ? 0 : 1L << 40;
        SlidingInterval Near(long origin) => new(origin + random.Next(13) - 6, random.Next(12), random.Next(5) - 2);
        SlidingInterval[] intervals =
            [Near(far), Near(far), Near(0), Near(0), .. Enumerable.Range(0, random.Next(3)).Select(_ => Near(far))];
        int steps = 1 + random.Next(20);
        bool In(Range group, long value, int step) =>
            intervals[group].All(
                interval => value - interval.Low - (interval.Drift * step) is >= 0 and var offset && offset <= interval.Width);
        int expected = Enumerable.Range(0, steps).Sum(step => Enumerable.Range(-50, 110).Where(s => In(..2, far + s, step))
            .Sum(s => Enumerable.Range(-50, 110).Count(t => In(2..4, t, step) && In(4.., far + s + t, step))));
        Assert.Equal(expected, HexagonKernel.Count(intervals, [2, 4, intervals.Length], steps));
    });

    [Fact]
    public void The_margin_transform_agrees_with_the_written_matrix()
    {
        var problem = RandomProblems.Table(
            [3, 2, 4, 2, 5, 2, 3, 2], RandomProblems.Scatter(new RandomStream(1), 2880, 9000), "all-2");
        var component = Assert.Single(ReducedProblem.Finite(problem, default).Components);
        ConstraintMatrix fast = new MarginMatrix(component.Margins),
            plain = new SparseMatrix((component with { Equations = null }).WrittenOut(), component.ColumnCount);
        var random = new RandomStream(2);
        double[] x = [.. fast.AllColumns.Select(_ => (double)random.Next(9))],
            y = [.. fast.Totals.Select(_ => random.Next(9) - 4.0)];
        double[] Products(ConstraintMatrix matrix)
        {
            double[] sums = new double[y.Length], prices = new double[x.Length];
            var gram = new Cholesky(y.Length);
            matrix.Multiply(matrix.AllColumns, x, sums);
            matrix.Price(y, matrix.AllColumns, prices);
            matrix.Gram(matrix.AllColumns, x, gram);
            return [.. sums, .. prices, .. gram.Matrix];
        }

        Assert.Equal(Products(plain), Products(fast));
        long[] observed = problem.Observed.ToDense(2880);
        Assert.All(fast.Residual(observed), residual => Assert.Equal(0, residual));
        (observed[0], observed[1]) = (observed[0] + 1, observed[1] - 1);
        Assert.Contains(fast.Residual(observed), residual => residual != 0);
    }

    [Fact]
    public void Cholesky_solves_singular_systems_and_counts_their_rank() => Needs.ForSeeds(30, size =>
    {
        var random = new RandomStream(size);
        int rank = 1 + (size / 2);
        double[][] rows = [
            .. Enumerable.Range(0, size + 1).Select(_ => Enumerable.Range(0, rank).Select(_ => random.NextNormal()).ToArray())];
        var gram = new Cholesky(rows.Length);
        double[] entries = [.. rows.SelectMany(a => rows.Select(b => Dense.Dot(a, b)))], wanted = entries[..rows.Length],
            solution = [.. wanted];
        entries.CopyTo(gram.Matrix, 0);
        Assert.Equal(rank, gram.Factor(1e-8));
        gram.Solve(solution);
        Assert.All(
            wanted.Index(),
            item => Assert.Equal(item.Item, Dense.Dot(entries.AsSpan(item.Index * rows.Length, rows.Length), solution), 1e-6));
    });

    [Theory]
    [InlineData(1)]
    [InlineData(23)]
    [InlineData(24)]
    [InlineData(50)]
    [InlineData(163)]
    public void Bit_columns_and_their_factor_match_plain_arithmetic_at_every_width(int rows)
    {
        var random = new RandomStream(rows);
        int[] all = [.. Enumerable.Range(0, 3 * rows)];

        // Full and thin columns take different ways into the Gram matrix.
        double[][] dense = [.. Enumerable.Range(0, rows).Select(row =>
            Array.ConvertAll(all, j => j == row || random.Next(j % 2 == 0 ? 2 : 30) == 0 ? 1.0 : 0))];
        double[] weights = Array.ConvertAll(all, _ => Math.Pow(1 + random.Next(4), 2)), y = weights[..rows];
        double Entry(int a, int b) => all.Sum(j => dense[a][j] * weights[j] * dense[b][j]);
        double[] first = null;
        foreach (var width in Enum.GetValues<VectorWidth>())
        {
            var bits = new BitColumns(rows, all.Length) { Width = width };
            foreach (var (row, entries) in dense.Index())
            {
                Array.ForEach(Array.FindAll(all, j => entries[j] == 1), j => bits.Set(row, j));
            }

            double[] sums = new double[rows], prices = new double[all.Length];
            bits.Multiply(all, weights, sums);
            bits.Price(y, all, prices);
            Assert.Equal(dense.Select(row => Dense.Dot(row, weights)), sums);
            Assert.Equal(all.Select(j => dense.Select((row, i) => row[j] * y[i]).Sum()), prices);
            var gram = new Cholesky(rows) { Width = width };
            bits.Gram(all, weights, gram);
            Array.ForEach(all[..rows], row => gram.Row(row)[(row + 1)..].Fill(double.NaN));
            Assert.Equal(rows, gram.Factor());
            double[] factor = [.. all[..rows].SelectMany(row => gram.Row(row)[..(row + 1)].ToArray())];
            for (int a = 0; a < rows && first is null; a++)
            {
                Assert.All(all[..(a + 1)], b =>
                    Assert.Equal(Entry(a, b), Dense.Dot(gram.Row(a)[..(b + 1)], gram.Row(b)[..(b + 1)]), 1e-8));
            }

            first ??= factor;
            Assert.Equal(first, factor);
        }
    }

    [Fact]
    public void The_margin_transform_matches_one_addition_at_a_time_at_every_width() => Needs.ForSeeds(60, seed =>
    {
        var random = new RandomStream(seed);
        int[] levels = [.. Enumerable.Range(0, seed % 14).Select(_ => random.Next(6) == 0 ? 1 + random.Next(3) : 2)];
        long[] table = [.. Enumerable.Range(0, levels.Aggregate(1, (a, b) => a * b)).Select(_ => random.Next(100L))];
        long[] gathered = [.. table], spread = [.. table];
        for (int axis = levels.Length - 1, stride = 1; axis >= 0; stride *= levels[axis--])
        {
            for (int cell = 0; cell < table.Length; cell++)
            {
                int first = cell - (cell / stride % levels[axis] * stride);
                gathered[first] += first == cell ? 0 : gathered[cell];
                spread[cell] += first == cell ? 0 : spread[first];
            }
        }

        foreach (var width in Enum.GetValues<VectorWidth>())
        {
            long[] integers = [.. table];
            double[] reals = Array.ConvertAll(table, count => (double)count);
            MarginTransform<long>.Gather(integers, levels, width);
            MarginTransform<double>.Spread(reals, levels, width);
            Assert.Equal(gathered, integers);
            Assert.Equal(spread, Array.ConvertAll(reals, real => (long)real));
        }
    });

    [Theory]
    [InlineData(0, 5)]
    [InlineData(60, 70)]
    [InlineData(16_380, 16_390)]
    [InlineData(1_000_000_000_000, 1_000_000_000_100)]
    public void Ratios_of_factorials_match_sums_of_logarithms(long from, long to) =>
        Assert.Equal(
            Enumerable.Range(1, (int)(to - from)).Sum(i => Math.Log(from + i)), LogWeights.FactorialRatio(to, from), 1e-9);
}

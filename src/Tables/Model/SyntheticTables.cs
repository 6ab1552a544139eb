using Shuttle.Kernels;

namespace Shuttle.Tables.Model;

/// <summary>Seeded tables that look like survey data, for studies and benchmarks.</summary>
internal static class SyntheticTables
{
    /// <summary>Yes-or-no answers that all depend on one hidden trait, which leaves most cells empty and a few crowded.</summary>
    public static Problem Survey(int variables, int people, int seed, string margins)
    {
        var random = new RandomStream(seed);
        var shape = new TableShape([.. Enumerable.Range(1, variables).Select(v => new Variable($"v{v}", ["0", "1"]))]);
        double[] thresholds = [.. Enumerable.Range(0, variables).Select(_ => (5 * random.NextDouble()) - 1)];
        long[] counts = new long[shape.CellCount];
        for (int person = 0; person < people; person++)
        {
            double trait = 3 * random.NextNormal();
            counts[thresholds.Aggregate(
                0, (cell, threshold) => (2 * cell) + (random.NextDouble() < 1 / (1 + Math.Exp(threshold - trait)) ? 1 : 0))]++;
        }

        return new Problem(shape, MarginSpec.Parse(margins, shape), [], [], SparseTable.FromDense(counts));
    }
}

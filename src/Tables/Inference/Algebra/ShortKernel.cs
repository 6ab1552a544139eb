namespace Shuttle.Tables.Inference.Algebra;

/// <summary>
/// A basis of short vectors for the integer kernel of a matrix with large entries. Floating point only chooses which multiple
/// of one vector to add to another, so they are a basis whatever it does.
/// </summary>
internal static class ShortKernel
{
    /// <param name="weights">What each coordinate counts for in a vector's length.</param>
    /// <exception cref="OverflowException">The entries outgrew 64 bits.</exception>
    public static List<long[]> Of(long[][] rows, long[] weights, WorkBudget budget)
    {
        List<long[]> basis = [.. weights.Select((_, axis) => weights.Select((_, j) => j == axis ? 1L : 0).ToArray())];
        foreach (long[] row in rows)
        {
            // Euclid's algorithm on all the row's values at once, each reduced by the next smaller so that quotients stay small.
            Int128[] values = [.. basis.Select(vector => vector.Zip(row, Math.BigMul).Aggregate((a, b) => checked(a + b)))];
            while (Enumerable.Range(0, values.Length).Where(k => values[k] != 0)
                .OrderByDescending(k => Int128.Abs(values[k])).ToArray()
                is [var largest, .. var rest])
            {
                budget.Spend(10L * weights.Length);
                if (rest is not [var next, ..])
                {
                    basis.RemoveAt(largest);
                    break;
                }

                long times = checked((long)(values[largest] / values[next]));
                values[largest] -= times * values[next];
                Subtract(basis[largest], basis[next], times);
            }

            Shorten(basis, [.. weights.Select(_ => 1L)], budget);
        }

        Shorten(basis, weights, budget);
        return basis;
    }

    // Lenstra, Lenstra and Lovász (1982), with one vector's Gram–Schmidt row made afresh at each visit.
    private static void Shorten(List<long[]> basis, long[] weights, WorkBudget budget)
    {
        var orthogonal = new double[basis.Count][];
        double[] norms = new double[basis.Count];
        for (int k = 0, visits = 0; k < basis.Count && visits < 200 * basis.Count * basis.Count; visits++)
        {
            budget.Spend((long)k * weights.Length);
            double[] vector = Scaled(basis[k], weights);
            double last = 0;
            for (int j = k - 1; j >= 0; j--)
            {
                double share = Kernels.Dense.Dot(vector, orthogonal[j]) / norms[j];
                if (Math.Abs(share) is > 0.51 and < 1e18)
                {
                    Subtract(basis[k], basis[j], (long)Math.Round(share));
                    (vector, share) = (Scaled(basis[k], weights), share - Math.Round(share));
                }

                last = j == k - 1 ? share : last;
            }

            for (int j = 0; j < k; j++)
            {
                Kernels.Dense.AddMultiple(vector, orthogonal[j], -Kernels.Dense.Dot(vector, orthogonal[j]) / norms[j]);
            }

            (orthogonal[k], norms[k]) = (vector, Kernels.Dense.Dot(vector, vector));
            if (k > 0 && norms[k] < (0.99 - (last * last)) * norms[k - 1])
            {
                (basis[k], basis[k - 1]) = (basis[k - 1], basis[k]);
                k -= 2;
            }

            k++;
        }
    }

    private static double[] Scaled(long[] vector, long[] weights) => [.. vector.Zip(weights, (a, weight) => (double)a * weight)];

    private static void Subtract(long[] target, long[] vector, long times)
    {
        for (int j = 0; j < target.Length; j++)
        {
            target[j] = checked(target[j] - (times * vector[j]));
        }
    }
}

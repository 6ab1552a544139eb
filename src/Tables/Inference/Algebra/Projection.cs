using Shuttle.Kernels;

namespace Shuttle.Tables.Inference.Algebra;

/// <summary>
/// A few variables that determine all the others and bound one another: with only their signs kept, fibers are still finite.
/// Such a problem has a small Markov basis, from which the others are lifted one by one (Hemmecke and Malkin 2009).
/// </summary>
/// <param name="Weights">A grading that is positive on the variables that are kept, and zero on the others.</param>
/// <param name="Definitions">
/// For each other variable, a combination of the equations in it and the kept ones, positive at it.
/// </param>
internal sealed record Projection(long[] Weights, Dictionary<int, long[]> Definitions)
{
    private const int Attempts = 12; // Random projections tried, where they are cheap.
    private const long MaxWeight = 1 << 24; // Keeps the sums of weights far from overflow.

    /// <summary>The best of a few attempts; at worst all variables are kept.</summary>
    /// <param name="rows">The equations, dense.</param>
    public static Projection Of(long[][] rows, long[] grading, WorkBudget budget)
    {
        Projection best = new(grading, []);
        double cost = (double)rows.Length * rows.Length * grading.Length;
        for (int attempt = 0; rows.Length > 1 && attempt < Math.Clamp(2e6 / cost, 1, Attempts); attempt++)
        {
            try
            {
                var found = Attempt(rows, grading, new RandomStream(8, attempt), budget);
                bool isBetter =
                    (found.Definitions.Count, -found.Weights.Sum()).CompareTo((best.Definitions.Count, -best.Weights.Sum())) > 0;
                bool isSmall = found.Definitions.Values.Append(found.Weights).All(row => row.Max(Math.Abs) < MaxWeight);
                best = isBetter && isSmall ? found : best;
            }
            catch (OverflowException)
            {
                // Another attempt may keep its numbers smaller.
            }
        }

        return best;
    }

    /// <summary>A grading that is positive on the kept variables and on these others, and zero on the rest.</summary>
    public long[] GradingWith(IEnumerable<int> lifted)
    {
        long[] sum = new long[Weights.Length];
        foreach (int variable in lifted)
        {
            sum = [.. sum.Zip(Definitions[variable], (a, b) => a + b)];
        }

        long times = sum.Zip(Weights, (entry, weight) => weight > 0 ? (Math.Max(0, -entry) / weight) + 1 : 0).Max();
        return [.. sum.Zip(Weights, (entry, weight) => checked(entry + (times * weight)))];
    }

    // As in Carathéodory's theorem: the grading moves along a row until one weight is zero, and that row then defines the
    // variable. The grading is first perturbed, so that two weights seldom reach zero together.
    private static Projection Attempt(long[][] equations, long[] grading, RandomStream random, WorkBudget budget)
    {
        long[] noise = new long[grading.Length];
        foreach (long[] row in equations)
        {
            long factor = random.Next(1000L);
            noise = [.. noise.Zip(row, (sum, a) => checked(sum + (factor * a)))];
        }

        long scale = 1 + noise.Zip(grading, (entry, weight) => Math.Max(0, -entry) / weight).Max();
        long[] weights = [.. grading.Zip(noise, (weight, entry) => checked((2 * scale * weight) + entry))];
        List<long[]> rows = [.. equations];
        Dictionary<int, long[]> definitions = [];
        for (int place = 0, failures = 0; failures < rows.Count; place++)
        {
            budget.Spend(grading.Length);
            long[] row = rows[place %= rows.Count], negated = Array.ConvertAll(row, a => -a);
            (row, int variable) = FirstToVanish(weights, row) is >= 0 and var vanishing
                ? (row, vanishing)
                : (negated, FirstToVanish(weights, negated));
            failures = variable < 0 ? failures + 1 : 0;
            if (variable >= 0)
            {
                weights = Without(weights, row, variable, budget);
                rows = [.. rows.Select(other => Without(other, row, variable, budget))
                    .Where(other => other.AsSpan().ContainsAnyExcept(0))];
                definitions = definitions.ToDictionary(pair => pair.Key, pair => Without(pair.Value, row, variable, budget));
                definitions[variable] = row;
            }
        }

        long divisor = Integers.Divisor(weights);
        return new Projection(Array.ConvertAll(weights, weight => weight / divisor), definitions);
    }

    // The only variable with the least weight for its positive entry, or −1.
    private static int FirstToVanish(long[] weights, long[] row)
    {
        int first = -1;
        bool tied = false;
        for (int j = 0; j < row.Length; j++)
        {
            int order = row[j] <= 0 ? 1
                : first < 0 ? -1
                : Math.BigMul(weights[j], row[first]).CompareTo(Math.BigMul(weights[first], row[j]));
            (first, tied) = order < 0 ? (j, false) : (first, tied || order == 0);
        }

        return tied || weights.Count(weight => weight > 0) == 1 ? -1 : first;
    }

    private static long[] Without(long[] target, long[] row, int variable, WorkBudget budget)
    {
        if (target[variable] == 0)
        {
            return target;
        }

        budget.Spend(row.Length);
        long[] mixed = new long[row.Length];
        for (int j = 0; j < row.Length; j++)
        {
            mixed[j] = checked((target[j] * row[variable]) - (row[j] * target[variable]));
        }

        long divisor = Integers.Divisor(mixed);
        return divisor == 1 ? mixed : Array.ConvertAll(mixed, entry => entry / divisor);
    }
}

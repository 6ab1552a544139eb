using Shuttle.Kernels;

namespace Shuttle.Tests.Support;

/// <summary>Seeded problems small enough for brute force.</summary>
internal static class RandomProblems
{
    private static readonly int[][] Shapes = [
        [2, 2], [3, 3], [2, 5], [3, 4], [2, 2, 2], [2, 2, 3], [2, 3, 3], [2, 2, 2, 2], [1, 3, 2], [4, 2, 2], [3, 3, 3],
        [2, 2, 2, 2, 2]];

    public static TableShape Shape(params int[] levels) =>
        new([.. levels.Select(
            (count, v) => new Variable($"{(char)('A' + v)}", [.. Enumerable.Range(0, count).Select(level => $"{level}")]))]);

    public static Problem Table(int[] levels, long[] counts, string margins) =>
        Shape(levels) is var shape
            ? new Problem(shape, MarginSpec.Parse(margins, shape), [], [], SparseTable.FromDense(counts))
            : null;

    /// <summary>
    /// Any kind of problem with an observed table: margins, intervals, genotypes, regression, or rows that leave holes.
    /// </summary>
    public static Problem Observed(int seed) => (seed % 8) switch
    {
        0 => Genotype(seed),
        1 => Logistic(seed).Problem,
        2 => Knapsack(seed),
        _ => Margins(seed, figures: seed % 8 > 5),
    };

    public static Problem Margins(int seed, bool figures)
    {
        var random = new RandomStream(seed);
        var shape = Shape(Shapes[random.Next(Shapes.Length)]);
        bool large = shape.CellCount > 16;
        long[] counts = Scatter(random, shape.CellCount, large ? 8 + random.Next(shape.CellCount / 2) : random.Next(9));
        string Subset() => $"[{string.Concat(shape.Variables.Where(_ => random.Next(3) > 0).Select(variable => variable.Name))}]";
        string spec = large ? $"all-{(shape.Rank + 1) / 2}"
            : random.Next(2) == 0 ? $"all-{1 + random.Next(shape.Rank - 1)}" : Subset() + Subset() + Subset() + "[A][B]";
        Figure Around(SuperCell block) => block.Cells(shape).Sum(cell => counts[cell]) is var sum
            ? new Figure(block, Math.Max(0, sum - random.Next(3)), random.Next(5) == 0 ? Problem.Unbounded : sum + random.Next(3))
            : null;
        return new Problem(
            shape,
            MarginSpec.Parse(spec, shape),
            [.. Enumerable.Range(0, figures ? 1 + random.Next(4) : 0).Select(_ => Around(Block(shape, random)))],
            [],
            SparseTable.FromDense(counts))
        {
            MaxCount = figures && random.Next(4) == 0 ? Math.Max(1, counts.Max()) : Problem.Unbounded,
        };
    }

    /// <summary>The same constraints with no table behind them, perhaps disturbed so that none fits.</summary>
    public static Problem Published(int seed)
    {
        var (random, problem) = (
            new RandomStream(seed, 1), seed % 4 == 0 ? Knapsack(seed) : Margins(seed, figures: seed % 2 == 0));
        Margin[] margins = [.. problem.Margins.Select((margin, m) => margin with { Published = [.. problem.MarginCounts(m)] })];
        for (int changes = random.Next(3); changes > 0 && margins.Length > 0; changes--)
        {
            random.Shuffle(margins[random.Next(margins.Length)].Published.AsSpan());
        }

        LinearRow[] rows = [
            .. problem.Rows.Select(row => random.Next(3) == 0 ? row with { Lower = row.Lower + 1, Upper = row.Upper + 1 } : row)];
        return new Problem(problem.Shape, margins, problem.Figures, rows, null) { MaxCount = problem.MaxCount };
    }

    /// <summary>
    /// Rows with larger coefficients, whose fibers have holes, gaps to their relaxations, and no unimodular basis.
    /// </summary>
    public static Problem Knapsack(int seed)
    {
        var random = new RandomStream(seed);
        int cells = 3 + random.Next(5);
        long[] counts = Scatter(random, cells, 4 + random.Next(7));
        LinearRow Row(int number)
        {
            int[] coefficients = [
                .. Enumerable.Range(0, cells).Select(_ => (2 + random.Next(6)) * (number > 0 && random.Next(4) == 0 ? -1 : 1))];
            long total = coefficients.Zip(counts, (a, x) => a * x).Sum();
            return new LinearRow(
                [.. Enumerable.Range(0, cells)], coefficients, total - (number > 0 && random.Next(3) == 0 ? 4 : 0), total);
        }

        return new Problem(
            Shape(cells), [], [], [.. Enumerable.Range(0, 1 + random.Next(3)).Select(Row)], SparseTable.FromDense(counts));
    }

    /// <summary>
    /// Negative and large coefficients, one-sided rows, and rows that are repeated or empty. Perhaps no table fits.
    /// </summary>
    public static Problem Wild(int seed)
    {
        var random = new RandomStream(seed);
        int cells = 2 + random.Next(4), most = 2 + random.Next(4);
        long[] near = [.. Enumerable.Range(0, cells).Select(_ => (long)random.Next(most + 1))];
        List<LinearRow> rows = [];
        for (int left = 1 + random.Next(4); left > 0; left--)
        {
            int size = (int)Math.Pow(10, random.Next(3) > 0 ? 1 : random.Next(10));
            int[] used = [.. Enumerable.Range(0, random.Next(10) == 0 ? 0 : cells).Where(_ => random.Next(4) > 0)];
            int[] coefficients = [.. used.Select(_ => (1 + random.Next(size)) * (random.Next(3) == 0 ? -1 : 1))];
            long total = used.Zip(coefficients, (j, a) => near[j] * a).Sum() + (random.Next(6) == 0 ? 1 : 0);
            int side = random.Next(6);
            rows.Add(
                new LinearRow(used, coefficients, side == 0 ? -Problem.Unbounded : total, side == 1 ? Problem.Unbounded : total));
            rows.AddRange(random.Next(5) == 0 ? [rows[random.Next(rows.Count)]] : []);
        }

        return new Problem(Shape(cells), [], [], [.. rows], null) { MaxCount = most };
    }

    public static Problem Genotype(int seed, bool? zero = null)
    {
        var random = new RandomStream(seed);
        int alleles = 2 + random.Next(3);
        var shape = Shape(alleles, alleles);
        int forbidden = zero ?? random.Next(2) == 0 ? Genotypes.CellOf(alleles, random.Next(alleles), random.Next(alleles)) : -1;
        int[] people = [.. Enumerable.Range(0, 6 + random.Next(8))
            .Select(_ => Genotypes.CellOf(alleles, random.Next(alleles), random.Next(alleles))).Where(cell => cell != forbidden)];
        return Genotypes.Problem(
            shape,
            SparseTable.Sum(people, [.. people.Select(_ => 1L)]),
            forbidden < 0 ? [] : [new LinearRow([forbidden], null, 0, 0)]);
    }

    public static (Problem Problem, LinearRow Term) Logistic(int seed, string term = null)
    {
        var random = new RandomStream(seed);
        string[] doses = [
            .. Enumerable.Range(0, 9).Where(dose => dose < 2 || random.Next(3) > 0).Select(dose => $"{dose}").Take(6)];
        Variable[] covariates = random.Next(2) == 0 && term is null
            ? [new("dose", doses)]
            : [new("dose", doses[..Math.Min(4, doses.Length)]), new("sex", ["f", "m"])];
        var shape = new TableShape([.. covariates, new("y", ["yes", "no"])]);
        var spec = new LogisticSpec("y", "yes", [.. covariates.Select(covariate => covariate.Name)], [], term);
        var (problem, statistic, _) = LogisticModel.Build(
            spec, shape, SparseTable.FromDense(Scatter(random, shape.CellCount, 14 + random.Next(8))), Problem.Unbounded);
        return (problem, statistic);
    }

    public static SuperCell Block(TableShape shape, RandomStream random) =>
        new([.. shape.Variables.Select(variable => random.Next(4) == 0
        ? null
        : Enumerable.Range(0, 1 + random.Next(2)).Select(_ => random.Next(variable.Levels.Length)).Distinct().Order()
            .ToArray())]);

    public static long[] Scatter(RandomStream random, int cells, int people)
    {
        long[] counts = new long[cells];
        for (int person = 0; person < people; person++)
        {
            counts[random.Next(cells)]++;
        }

        return counts;
    }
}

namespace Shuttle.Tables.Model;

/// <summary>
/// Genotype counts with the allele totals fixed, the fiber of the exact Hardy–Weinberg test (Guo and Thompson 1992).
/// </summary>
internal static class Genotypes
{
    /// <summary>The cell of the same genotype with the later allele first.</summary>
    public static int Fold(TableShape shape, int cell) =>
        CellOf(shape.LevelCount(0), shape.LevelOf(cell, 0), shape.LevelOf(cell, 1));

    /// <summary>Whether a problem is of genotypes with nothing fixed but the allele totals.</summary>
    public static bool IsPlain(Problem problem) =>
        problem.Kind == TableKind.Genotypes && problem.Rows.Length == problem.Shape.LevelCount(0)
            && problem.MaxCount == Model.Problem.Unbounded;

    public static int CellOf(int alleles, int one, int other) => (Math.Max(one, other) * alleles) + Math.Min(one, other);

    /// <summary>Each cell's coefficient in <see cref="Statistic.Score"/>, whose sum less the number of people is U.</summary>
    public static double[] HomozygoteScores(Problem problem)
    {
        int alleles = problem.Shape.LevelCount(0);
        double[] scores = new double[problem.CellCount];
        double copies = problem.Rows.Take(alleles).Sum(row => (double)row.Lower);
        for (int allele = 0; allele < alleles; allele++)
        {
            scores[CellOf(alleles, allele, allele)] = problem.Rows[allele].Lower is > 0 and var total ? copies / total : 0;
        }

        return scores;
    }

    /// <summary>The first rows are the allele totals, in order.</summary>
    /// <param name="observed">Folded.</param>
    public static Problem Problem(
        TableShape shape, SparseTable observed, IEnumerable<LinearRow> extraRows, long maxCount = Model.Problem.Unbounded)
    {
        int alleles = shape.LevelCount(0);
        long[] counts = observed.ToDense(shape.CellCount);
        LinearRow Total(int allele)
        {
            int[] cells = [.. Enumerable.Range(0, alleles).Select(other => CellOf(alleles, allele, other))];
            var row = new LinearRow(cells, [.. cells.Select((_, other) => other == allele ? 2 : 1)], 0, 0);
            return row with { Lower = (long)row.Evaluate(counts), Upper = (long)row.Evaluate(counts) };
        }

        return new Problem(shape, [], [], [.. Enumerable.Range(0, alleles).Select(Total), .. extraRows], observed)
        {
            Kind = TableKind.Genotypes,
            ExistingCells = [.. Enumerable.Range(0, shape.CellCount).Where(cell => Fold(shape, cell) == cell)],
            MaxCount = maxCount,
        };
    }
}

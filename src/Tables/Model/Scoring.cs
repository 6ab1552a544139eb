using System.Runtime.CompilerServices;
using Shuttle.Kernels;

namespace Shuttle.Tables.Model;

/// <summary>The distribution on a fiber.</summary>
internal enum Target
{
    /// <summary>The null hypothesis given its sufficient statistics; for genotypes, Levene's distribution.</summary>
    Hypergeometric,
    Uniform,
}

internal enum Statistic
{
    /// <summary>Less probable tables are more extreme.</summary>
    Probability,
    G2,
    X2,

    /// <summary>A weighted sum of the cells.</summary>
    Linear,

    /// <summary>For genotypes, the score of Rousset and Raymond (1995): homozygotes, each over its allele's frequency.</summary>
    Score,
}

/// <summary>
/// A table's log weight and its statistic, each a sum over cells. Both are measured from the observed table, so that it
/// scores zero and large counts lose no precision.
/// </summary>
/// <param name="Reference">The observed count of each cell, or zeros.</param>
/// <param name="CellWeights">The log of each cell's weight.</param>
/// <param name="Parameters">Each cell's fitted value, or for a linear statistic its coefficient.</param>
internal sealed record Scoring(Target Target, Statistic Statistic, long[] Reference, double[] CellWeights, double[] Parameters)
{
    /// <summary>If set, tables are ordered by their distance from this value of the statistic less the observed one.</summary>
    public double? Centre { get; init; }

    /// <summary>Whether the cells' weights are not the problem's own.</summary>
    public bool IsTilted { get; init; }

    /// <summary>
    /// If set, tables are ordered by the drop in G² when the model gains these sufficient statistics. That is no sum over cells.
    /// </summary>
    public LinearRow[]? Added { get; init; }

    /// <summary>Statistics this close to the observed one are ties.</summary>
    internal double Tolerance => Statistic switch
    {
        Statistic.Probability or Statistic.Score => 1e-7,
        Statistic.Linear => Centre is { } centre ? 1e-7 + (1e-11 * Math.Abs(centre)) : 0.25,
        _ => 1e-7 * Math.Max(1, Observed),
    };

    /// <summary>
    /// The observed table's own statistic, but for <see cref="Statistic.Probability"/>, which needs the whole fiber.
    /// </summary>
    internal double Observed => Enumerable.Range(0, Reference.Length).Sum(cell => Absolute(cell, Reference[cell]));

    public static Scoring Of(
        Problem problem, Target target, Statistic statistic = Statistic.Probability, double[]? parameters = null) => new(
        target,
        statistic,
        problem.Observed?.ToDense(problem.CellCount) ?? new long[problem.CellCount],
        [.. Enumerable.Range(0, problem.CellCount).Select(problem.LogWeight)],
        parameters ?? []);

    /// <summary>One cell's part of G². The part "mean − count" adds up to zero where the total is fixed.</summary>
    public static double Deviance(double count, double mean)
    {
        double log = count == 0 ? 0 : count < mean / 2 ? Math.Log(count / mean) : LogWeights.LogOnePlus((count - mean) / mean);
        return 2 * ((count * log) + mean - count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double LogMass(int cell, long count) => Target == Target.Uniform ? 0 : Hypergeometric(cell, count);

    public double Term(int cell, long count) => count == Reference[cell] ? 0
        : Statistic == Statistic.Probability ? -Hypergeometric(cell, count)
        : Statistic >= Statistic.Linear ? Parameters[cell] * (count - Reference[cell])
        : Absolute(cell, count) - Absolute(cell, Reference[cell]);

    /// <summary>The statistic of a whole table less the observed one's, from the cells that can differ.</summary>
    public double Excess(long[] table, int[] cells)
    {
        double sum = 0;
        foreach (int cell in cells)
        {
            sum += Term(cell, table[cell]);
        }

        return Folded(sum);
    }

    /// <summary>What a sum of terms counts for, given the <see cref="Centre"/>.</summary>
    public double Folded(double sum) => Centre is { } centre ? Math.Abs(sum - centre) - Math.Abs(centre) : sum;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Hypergeometric(int cell, long count) =>
        ((count - Reference[cell]) * CellWeights[cell]) - LogWeights.FactorialRatio(count, Reference[cell]);

    // A cell fitted at zero is zero in every table.
    private double Absolute(int cell, double x) => Statistic switch
    {
        Statistic.Linear or Statistic.Score => Parameters[cell] * x,
        Statistic.G2 when Parameters[cell] is > 0 and var mu => Deviance(x, mu),
        Statistic.X2 when Parameters[cell] is > 0 and var mu => (x - mu) * (x - mu) / mu,
        _ => 0,
    };
}

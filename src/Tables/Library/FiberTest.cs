using Shuttle.Tables.Analyses;
using Shuttle.Tables.Inference.Testing.Sums;

namespace Shuttle.Tables.Library;

/// <summary>What makes a table more extreme.</summary>
public enum TestStatistic
{
    Probability,
    G2,
    X2,

    /// <summary>The linear-by-linear test for ordered levels.</summary>
    Linear,
}

public enum TestAlternative
{
    TwoSided,

    /// <summary>For an odds ratio, a linear statistic or a term.</summary>
    Less,

    /// <inheritdoc cref="Less"/>
    Greater,

    /// <summary>Of heterozygotes.</summary>
    Deficit,

    /// <inheritdoc cref="Deficit"/>
    Excess,
}

public sealed record TestOptions : SamplingAnalysisOptions
{
    public FiberMethod Method { get; init; }

    /// <summary>By default probability, or X² where all tables are equally probable.</summary>
    public TestStatistic? Statistic { get; init; }

    public TestAlternative Alternative { get; init; }

    /// <summary>Whether all tables are equally probable under the null hypothesis: the conditional volume test.</summary>
    public bool Uniform { get; init; }

    /// <summary>Draw until the standard error of the p-value is this small.</summary>
    public double? Precision { get; init; }

    /// <summary>A larger model to test against, as for <c>--against</c>.</summary>
    public string? Against { get; init; }

    /// <summary>Whether to give <see cref="FiberTest.Residuals"/>.</summary>
    public bool Residuals { get; init; }

    internal TestSettings Settings => new(
        Method.As<SearchMethod>(), Statistic?.As<Statistic>(), Uniform ? Target.Uniform : null, Alternative.As<Alternative>())
    {
        Against = Against,
        Residuals = Residuals,
    };
}

/// <summary>How unusual the observed table is.</summary>
public sealed class FiberTest
{
    internal FiberTest(TestRequest asked, TestResult result)
    {
        Exact = result is { Method: SearchMethod.Exact, Complete: true };
        (PValue, Log10PValue, MidP) = (Math.Exp(result.LogP), result.LogP / Math.Log(10), Math.Exp(result.LogMidP));
        (StandardError, IsUpperLimit) = (Exact ? 0 : result.StandardError, result.IsUpperLimit);
        (Observed, DegreesOfFreedom, AsymptoticPValue) = (result.Observed, result.DegreesOfFreedom, result.AsymptoticP);
        double ownP = asked.Statistic == Statistic.Linear ? PValue : Math.Exp(result.TermLogP);
        OddsRatio = result.Term is { } term ? new OddsRatio(term, asked.Contrast!, ownP) : null;
        Scores = asked.ScoresUsed;
        Sampling = SamplingFacts.Of(result.Quality);
        Warnings = [.. result.Quality?.Warnings ?? [], .. asked.Notes.Warnings];
        Total = asked.Problem.Observed!.Counts.Sum();
        Residuals = result.Fitted is null ? [] : [.. asked.Problem.Cells.Zip(
            FittedCell.All(asked.Problem, result.Fitted),
            (cell, fit) =>
                (SuperCell.OfCell(asked.Problem.Shape, cell).Labels(asked.Problem.Shape), fit.Count, fit.Fitted, fit.Residual))];
    }

    /// <summary>How many people the table has.</summary>
    public long Total { get; }

    /// <summary>Each cell's fitted value and Pearson residual, if they were asked for.</summary>
    public IReadOnlyList<(IReadOnlyList<string> Levels, long Count, double Fitted, double Residual)> Residuals { get; }

    /// <summary>Whether nothing was sampled.</summary>
    public bool Exact { get; }

    /// <summary>NaN if sampling found no table.</summary>
    public double PValue { get; }

    public double Log10PValue { get; }

    public double MidP { get; }

    public double StandardError { get; }

    /// <summary>
    /// Whether no draw was as extreme as the observed table, so that <see cref="PValue"/> is a 95% upper limit.
    /// </summary>
    public bool IsUpperLimit { get; }

    /// <summary>The observed statistic, or under probability ordering the table's probability. NaN if it is not known.</summary>
    public double Observed { get; }

    public int? DegreesOfFreedom { get; }

    /// <summary>NaN where there is none.</summary>
    public double AsymptoticPValue { get; }

    /// <summary>For a 2×2 table, such strata, a linear statistic or a term; otherwise null.</summary>
    public OddsRatio? OddsRatio { get; }

    /// <summary>For the linear-by-linear test, how the levels were scored, in words.</summary>
    public string? Scores { get; }

    /// <summary>Null if the p-value was not sampled.</summary>
    public SamplingFacts? Sampling { get; }

    /// <summary>Reasons to distrust an estimate.</summary>
    public IReadOnlyList<string> Warnings { get; }
}

/// <summary>The test of one group, with its p-value adjusted for the number of groups.</summary>
public sealed class GroupTest
{
    internal GroupTest(string[] levels, FiberTest test, (double Holm, double BenjaminiHochberg) adjusted)
    {
        Levels = levels;
        Test = test;
        (HolmPValue, BenjaminiHochbergPValue) = adjusted;
    }

    /// <summary>One for each of <see cref="FiberSource.By"/>.</summary>
    public IReadOnlyList<string> Levels { get; }

    public FiberTest Test { get; }

    public double HolmPValue { get; }

    public double BenjaminiHochbergPValue { get; }
}

/// <summary>A conditional estimate of an odds ratio, with its 95% interval.</summary>
public sealed class OddsRatio
{
    internal OddsRatio(TermEstimate term, string contrast, double pValue)
    {
        (Estimate, Lower95, Upper95) = (Math.Exp(term.Estimate), Math.Exp(term.Lower95), Math.Exp(term.Upper95));
        (MedianUnbiased, Exact, Contrast, PValue) = (term.MedianUnbiased, term.SamplingError is null, contrast, pValue);
    }

    public double Estimate { get; }

    /// <summary>May be 0.</summary>
    public double Lower95 { get; }

    /// <summary>May be infinite.</summary>
    public double Upper95 { get; }

    /// <summary>Whether the likelihood has no maximum, so that the estimate is the median-unbiased one.</summary>
    public bool MedianUnbiased { get; }

    /// <summary>Whether nothing was sampled for it.</summary>
    public bool Exact { get; }

    /// <summary>Which odds it compares, in words.</summary>
    public string Contrast { get; }

    /// <summary>Of the hypothesis that it is 1. NaN beside a test of fit, but for strata where it is cheap.</summary>
    public double PValue { get; }
}

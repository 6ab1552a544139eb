using Shuttle.Tables.Analyses;
using Shuttle.Tables.Inference.Imputation;

namespace Shuttle.Tables.Library;

public sealed record ImputeOptions : SamplingAnalysisOptions
{
    /// <summary>The log-linear model, written as margins are, or <c>saturated</c>. By default, the known margins.</summary>
    public string? Fit { get; init; }

    /// <summary><c>gamma:SHAPE,RATE</c> or <c>uniform:UPPER</c>, for every parameter.</summary>
    public string? Prior { get; init; }

    /// <summary>As for <c>--cells</c>: those that get the probability of each value. Super-cells are listed last.</summary>
    public IReadOnlyList<string> Cells { get; init; } = [];

    /// <summary>Takes each imputed table, in order and perhaps on another thread.</summary>
    public Action<SampledTable>? Take { get; init; }
}

/// <summary>Which values of each cell are likely.</summary>
public sealed class FiberImputation
{
    internal FiberImputation(TableShape shape, ImputeResult result)
    {
        var blocks = result.Items.Cells.Select(cell => SuperCell.OfCell(shape, cell)).Concat(result.Items.Blocks);
        Cells = [.. blocks.Select(
            (block, item) => new ImputedCell(block.Labels(shape), result.Counts[item], result.Rates[item]))];
        Parameters = [.. result.Parameters.Select(
            parameter => (parameter.Levels(shape), parameter.Log.Mean, parameter.Log.Lower95, parameter.Log.Upper95))];
        (Feasible, Sampling, Warnings) = (result.Feasible, SamplingFacts.Of(result.Quality), result.Quality?.Warnings ?? []);
    }

    /// <summary>False if no table fits, and there are then no cells.</summary>
    public bool? Feasible { get; }

    public IReadOnlyList<ImputedCell> Cells { get; }

    /// <summary>
    /// The log-linear parameters, measured from the first level of each variable. A variable that one does not depend on is
    /// <c>*</c>.
    /// </summary>
    public IReadOnlyList<(IReadOnlyList<string> Levels, double Mean, double Lower95, double Upper95)> Parameters { get; }

    public SamplingFacts? Sampling { get; }

    /// <summary>Reasons to distrust the chains.</summary>
    public IReadOnlyList<string> Warnings { get; }
}

/// <summary>The posterior of a cell's count.</summary>
public sealed class ImputedCell
{
    internal ImputedCell(string[] levels, Posterior count, Posterior rate)
    {
        (Levels, Mean, Mode, Lower95, Upper95) = (levels, count.Mean, (long)count.Mode, (long)count.Lower95, (long)count.Upper95);
        Rate = (rate.Mean, rate.Lower95, rate.Upper95);
        Probabilities = count.Distribution?.ToDictionary(share => (long)share.Value, share => share.Probability);
    }

    /// <summary>One for each of <see cref="Fiber.Variables"/>.</summary>
    public IReadOnlyList<string> Levels { get; }

    public double Mean { get; }

    public long Mode { get; }

    public long Lower95 { get; }

    public long Upper95 { get; }

    /// <summary>The posterior of its Poisson rate.</summary>
    public (double Mean, double Lower95, double Upper95) Rate { get; }

    /// <summary>Of each value; null may stand for a cell that was not chosen.</summary>
    public IReadOnlyDictionary<long, double>? Probabilities { get; }
}

using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Algebra;
using Shuttle.Tables.Inference.Imputation;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Sampling.Chains;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>Posteriors for each item: every cell, then the chosen super-cells.</summary>
/// <param name="KeptDraws">How many evenly spaced draws the summaries rest on.</param>
internal sealed record ImputeResult(
    CellSelection Items, Posterior[] Counts, Posterior[] Rates, string Priors, long KeptDraws) : AnalysisResult
{
    public SampleQuality? Quality { get; init; }
}

/// <summary>Which values of each cell are likely, under a Poisson model for the counts?</summary>
/// <param name="Fit">
/// The margins of the log-linear model. Null gives genotypes Hardy–Weinberg proportions, and any other cell a rate of its own.
/// </param>
/// <param name="Chosen">The items whose whole distribution is wanted.</param>
[StoredAs("impute")]
internal sealed record ImputeRequest(
    Problem Problem,
    Margin[]? Fit,
    Prior? Prior,
    CellSelection Chosen,
    SamplingOptions Sampling,
    ChainOptions Chains)
    : SamplingRequest<ImputeResult>(Sampling)
{
    public const long UsualSamples = 20_000;

    private const double MaxRecordedValues = 8e6;
    private const int MaxTraced = 12;

    /// <summary>Whether the imputed tables go to <see cref="RunContext.Emit"/>.</summary>
    public bool EmitsTables { get; init; }

    /// <summary>From the words of <c>--fit</c>, <c>--prior</c> and <c>--cells</c>.</summary>
    public static ImputeRequest For(
        LoadedProblem loaded, string? fit, string? prior, IReadOnlyList<string> cells, SamplingSettings sampling,
        ChainOptions chains)
    {
        var problem = loaded.Counts();
        var model = fit?.Trim().ToLowerInvariant() switch
        {
            null or "saturated" when problem.Shape.Rank == 1 => null,
            null when problem.Kind == TableKind.Genotypes => null,
            null when problem.Margins.Length > 0 && problem.Kind == TableKind.Counts =>
                Array.ConvertAll(problem.Margins, margin => new Margin(margin.Variables)),
            null => MarginSpec.Parse("all-1", problem.Shape),
            "saturated" => MarginSpec.Parse($"all-{problem.Shape.Rank}", problem.Shape, "--fit"),
            _ => MarginSpec.Parse(fit!, problem.Shape, "--fit"),
        };
        var chosen = cells.Count > 0 ? CellSelection.Parse(cells, problem) : new CellSelection([], []);
        var draws = sampling.ForDraws(SearchMethod.Mcmc, UsualSamples);
        return ReadFrom(
            loaded, new ImputeRequest(problem, model, prior is null ? null : ParsePrior(prior), chosen, draws, chains));
    }

    internal override string Command => "impute";

    protected override ImputeResult Compute(RunContext context)
    {
        var nothing = new ImputeResult(new CellSelection([], []), [], [], "", 0);
        try
        {
            return ChainSetup.Of(Problem, Target.Hypergeometric, Sampling, Chains with { Thin = null }, context) is { } setup
                ? Impute(setup, context) ?? nothing with { Feasible = true, Complete = false }
                : nothing with { Feasible = false };
        }
        catch (OperationCanceledException)
        {
            return nothing with { Feasible = KnownFeasible, Complete = false };
        }
        catch (TooLargeException cause)
        {
            throw ExactBudget.Refusal(cause, "imputation");
        }
    }

    private static Prior ParsePrior(string text)
    {
        string[] parts = text.ToLowerInvariant().Split([':', ','], StringSplitOptions.TrimEntries);
        double[] numbers = [.. parts.Skip(1).Select(part =>
            double.TryParse(part, CultureInfo.InvariantCulture, out double value) && value is > 1e-18 and < 1e18 ? value : 0)];
        return (parts[0], numbers) switch
        {
            ("gamma", [>= 0.1 and var shape, > 0 and var rate]) => new Prior(shape, rate),
            ("uniform", [> 0 and var upper]) => new Prior(1, 0, upper),
            _ => throw new InputException(
                $"--prior: {Names.Quote(text)} is not gamma:SHAPE,RATE with a shape of 0.1 or more and a "
                    + "positive rate, or uniform:UPPER"),
        };
    }

    private ImputeResult? Impute(ChainSetup setup, RunContext context)
    {
        double total = setup.Starts[0].Table.Sum(count => (double)count);
        var model = Fit is not null
            ? RateModel.LogLinear(Problem, Fit, Prior, Problem.Margins.Length > 0 ? total : TypicalCount() * Problem.Cells.Length)
            : Problem.Kind == TableKind.Genotypes ? RateModel.Alleles(Problem, Prior, total)
            : RateModel.OwnRates(Problem, Prior, TypicalCount());
        var items = Chosen with { Cells = Problem.Cells };
        int every = (int)Math.Ceiling(Sampling.Samples / Math.Max(100.0 * Chains.Chains, MaxRecordedValues / 2 / items.Count));
        var schedule = new ChainSchedule(Sampling.Seed, Chains.Thin ?? 1, every, EmitsTables);
        using var workload = new Augmentation(Problem, setup.Moves, schedule, model, items, (setup.Thin + 1) / 2);
        double[] parameters = Array.ConvertAll(model.Factors, factor => Math.Log(Math.Min(1, factor.Prior.Upper / 2)));
        var run = new ChainRun(
            workload,
            Array.ConvertAll(setup.Starts, start => start with { Parameters = parameters }),
            Sampling.Samples,
            setup.BurnIn,
            context);
        bool complete = run.Run();
        if (run.RecordsEach == 0)
        {
            return null;
        }

        context.Report(new Progress("summarising", 0));
        bool IsChosen(int item) => item >= items.Cells.Length || Array.BinarySearch(Chosen.Cells, items.Cells[item]) >= 0;
        var traced = Enumerable.Range(0, items.Count).Where(item => Chosen.Count == 0 ? Varies(run, item) : IsChosen(item))
            .Take(MaxTraced).ToHashSet();
        var posteriors = new Posterior[2 * items.Count];
        DedicatedThreads.For(posteriors.Length, Math.Min(context.Runner.Slots, Environment.ProcessorCount), (_, place) =>
        {
            int item = place % items.Count;
            posteriors[place] = Posterior.Of(
                run.Series(record => record[place]),
                whole: place == item,
                IsChosen(item) || traced.Contains(item),
                traced.Contains(item));
        });
        return new ImputeResult(
            items, posteriors[..items.Count], posteriors[items.Count..], model.Priors, (long)run.RecordsEach * Chains.Chains)
        {
            Feasible = true,
            Complete = complete,
            Quality = run.Quality(posteriors.Max(posterior => posterior.RHat), posteriors.Min(posterior => posterior.Ess)),
        };
    }

    private static bool Varies(ChainRun run, int item) =>
        run.Series(record => record[item]).SelectMany(chain => chain).Distinct().Skip(1).Any();

    // From the constraints alone, so that the default prior depends on neither the seed nor the hidden table.
    private double TypicalCount() =>
        FiniteFiber.Reduce(Problem, default)!.Box.Bounds is var box
            ? Problem.Cells.Average(cell => (box.Lower[cell] + box.Upper[cell]) / 2.0)
            : 0;
}

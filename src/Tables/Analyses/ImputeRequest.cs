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

    /// <summary>Those of a log-linear model that the data or the prior determine.</summary>
    public ModelParameter[] Parameters { get; init; } = [];
}

/// <summary>
/// A log-linear parameter, measured from the first level of each variable (Dobra, Tebaldi and West 2006, section 3).
/// </summary>
/// <param name="Corner">The cell that has its levels, and the first level of every other variable.</param>
/// <param name="Log">The posterior of its logarithm.</param>
internal sealed record ModelParameter(int Corner, Posterior Log)
{
    /// <summary>For each variable, its level; or <c>*</c> if the parameter does not depend on it.</summary>
    public string[] Levels(TableShape shape) =>
        [.. shape.LevelsOf(Corner).Select((level, v) => level == 0 ? "*" : shape.Variables[v].Levels[level])];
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

    private const double MaxRecordedValues = 8e6; // Over all draws that are kept.
    private const int BytesPerValue = 16;
    private const int MinRecordsEach = 100; // For each chain, however many values a record has.
    private const int MaxTraced = 12; // Items whose chains are plotted.
    private const int ValuesAfterStop = 500_000, MinRecordsAfterStop = 8; // In all, and for each chain.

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
        var request = new ImputeRequest(problem, model, prior is null ? null : ParsePrior(prior), chosen, draws, chains);
        return ReadFrom(loaded, request, TableDoubts.OfDiagonal(loaded));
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
            ? LogLinearModel.Of(Problem, Fit, Prior, context.MemoryBudget / 2)
            : Problem.Kind == TableKind.Genotypes ? RateModel.Alleles(Problem, Prior, total)
            : RateModel.OwnRates(Problem, Prior, LargestCount(context.Stop));
        var items = Chosen with { Cells = Problem.Cells };
        int width = (2 * items.Count) + model.Reported.Length;
        double minRecords = Math.Min(Sampling.Samples, MinRecordsEach * Chains.Chains);
        TooLargeException.ThrowIfNeeds("its draws", minRecords * width * BytesPerValue, context.MemoryBudget);
        double records = Math.Min(MaxRecordedValues, context.MemoryBudget / (double)BytesPerValue) / width;
        int every = (int)Math.Ceiling(Sampling.Samples / Math.Max(minRecords, records));
        var schedule = new ChainSchedule(Sampling.Seed, Chains.Thin ?? 1, every, EmitsTables);
        using var workload = new Augmentation(Problem, setup.Moves, schedule, model, items, (setup.Thin + 1) / 2);
        double[] parameters = model.Start();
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
        var posteriors = new Posterior[width];
        DedicatedThreads.For(posteriors.Length, Math.Min(context.Runner.Slots, Environment.ProcessorCount), (_, place) =>
        {
            int item = place % items.Count;
            bool isItem = place < 2 * items.Count, isTraced = isItem && traced.Contains(item);
            // After a stop, the summaries rest on fewer draws, so that they come at once.
            int kept = context.Stop.IsCancellationRequested
                ? Math.Max(MinRecordsAfterStop, ValuesAfterStop / width / Chains.Chains) : int.MaxValue;
            posteriors[place] = Posterior.Of(
                run.Series(record => record[place], kept), whole: place == item, isTraced || (isItem && IsChosen(item)),
                isTraced);
        });
        Posterior[] counts = posteriors[..items.Count], rates = posteriors[items.Count..(2 * items.Count)];
        return new ImputeResult(items, counts, rates, model.Priors, (long)run.RecordsEach * Chains.Chains)
        {
            Parameters = [.. model.Reported.Select(
                (f, i) => new ModelParameter(model.Factors[f].Corner, posteriors[(2 * items.Count) + i]))],
            Feasible = true,
            Complete = complete && !context.Stop.IsCancellationRequested,
            Quality = run.Quality(counts.Concat(rates).Max(item => item.RHat), counts.Concat(rates).Min(item => item.Ess)),
        };
    }

    private static bool Varies(ChainRun run, int item) =>
        run.Series(record => record[item]).SelectMany(chain => chain).Distinct().Skip(1).Any();

    // From the constraints alone, so that the default prior depends on neither the seed nor the hidden table.
    private double LargestCount(CancellationToken stop) => FiniteFiber.Reduce(Problem, stop)!.Box.Bounds.Upper.Max();
}

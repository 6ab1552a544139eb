using Shuttle.Kernels;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>How far a sample can be trusted.</summary>
/// <param name="Warnings">Sentences for the user.</param>
internal sealed record SampleQuality(long Seed, long Samples, double Ess, string[] Warnings)
{
    /// <summary>The normal quantile of a 95% interval.</summary>
    public const double Z95 = 1.959964;

    private const int MinForInterval = 30; // Draws, for a standard error to be trusted.

    /// <summary>Whether the tables came from the target itself.</summary>
    public bool Direct { get; init; }

    /// <summary>Whether the weights are so uneven that an interval from them is known to be too narrow.</summary>
    public bool IsUnsteady { get; init; }

    /// <summary>For importance sampling.</summary>
    public double? Cv2 { get; init; }

    /// <inheritdoc cref="Cv2"/>
    public double? ValidFraction { get; init; }

    /// <summary>How many resampled paths stood behind each draw.</summary>
    public int Paths { get; init; } = 1;

    /// <summary>For chains.</summary>
    public double? RHat { get; init; }

    /// <inheritdoc cref="RHat"/>
    public double? Acceptance { get; init; }

    public static SampleQuality Of(WeightSums sums, SamplingOptions options, bool direct)
    {
        string remedy = options switch
        {
            { TakesPaths: false } => "Try more --samples, or the default --proposal and --intervals.",
            { Paths: 1 } => "Try more --samples, or --paths 64.",
            _ => $"Try more --samples, with --paths {Math.Min(SamplingOptions.MaxPaths, 4 * options.Paths)}.",
        };
        string? warning = sums.Draws == 0 ? null
            : sums.Valid == 0 ? $"No draw reached a table, so there is no estimate. {remedy}"
            : 1 / sums.Sum > 0.05 && sums.Cv2 > 1
                ? $"One draw carries {1 / sums.Sum:P0} of all the weight, so the estimate and its standard error "
                    + $"cannot be trusted. {remedy}"
            : sums.Ess < 100 && sums.Cv2 > 1
                ? $"The effective sample size is only {sums.Ess:N0}, so the estimate and its standard error "
                    + $"cannot be trusted. {remedy}"
            : sums.Cv2 > 10 ? $"A few draws carry max of the weight, so the standard error may be too small. {remedy}"
            : sums.Draws < MinForInterval && !(sums.Cv2 < 1e-12) ? "So few draws give no reliable error. Try more --samples."
            : null;
        return new SampleQuality(options.Seed, sums.Draws, sums.Ess, warning is null ? [] : [warning])
        {
            IsUnsteady = warning is not null,
            Direct = direct,
            Paths = options.Paths,
            Cv2 = sums.Cv2,
            ValidFraction = (double)sums.Valid / sums.Draws,
        };
    }
}

/// <summary>Sequential importance sampling in numbered batches, whose sums are merged in order.</summary>
internal sealed class ImportanceSampling : IDisposable
{
    private const int MinForPrecision = 1000; // Paths drawn before a precision counts as reached.
    private const int PoolPerTable = 10; // Weighted draws for each unweighted table.
    private const int SmallBatches = 16, Growth = 5; // Batches at each end of a run; the size of the rest, in those.

    private readonly SisWorkload workload;
    private readonly SamplingOptions options;
    private readonly RunContext context;
    private readonly int batch;

    public ImportanceSampling(ReducedProblem reduced, Scoring scoring, SamplingOptions options, RunContext context, bool scores)
    {
        options = double.IsFinite(context.TimeLimitSeconds) ? options with { TimeLimit = context.TimeLimitSeconds } : options;
        bool isDirect = !scoring.IsTilted && SamplingPlan.DrawsDirectly(reduced.Problem, scoring.Target, options);
        options = isDirect ? options with { Paths = 1 } : PathChoice.BySize(reduced.Problem, scoring, options);
        context.Report(new Progress("fitting the proposal", 0));
        workload = new SisWorkload(reduced.Problem, scoring, options, scores);
        var piloted = PathChoice.ByPilot(workload.Plan(reduced, context.Stop, context.MemoryBudget), options, context.Stop);
        if (piloted != options)
        {
            options = piloted;
            workload = new SisWorkload(reduced.Problem, scoring, options, scores);
        }

        (Plan, this.options, this.context) = (workload.Plan(reduced, context.Stop, context.MemoryBudget), options, context);

        // Some tens of milliseconds of work. It depends on the problem alone, so that results do not depend on who runs it.
        double effort = options.Intervals switch { IntervalMethod.Auto => options.Paths, IntervalMethod.Ip => 2000, _ => 200 };
        batch = context.Batch
            ?? (int)Math.Clamp(4e5 / effort / (8 + Math.Max(Plan.FreeCells.Length, reduced.Problem.CellCount / 16)), 1, 8192);
    }

    public SamplingPlan Plan { get; }

    public WeightSums Sums { get; private set; } = new();

    public SampleQuality Quality => SampleQuality.Of(Sums, options, Plan.IsDirect);

    /// <summary>
    /// Draws until the samples or the precision are reached. False if it was stopped first, or the precision was missed.
    /// </summary>
    /// <param name="standardError">The error that the precision applies to.</param>
    /// <param name="take">Takes the weight and the statistic of the first draws.</param>
    /// <param name="taken">About how many of them it wants.</param>
    public bool Estimate(Func<WeightSums, double> standardError, Action<WeightedDraw>? take = null, long taken = 0)
    {
        bool Precise() => options.Precision is { } wanted
            && Sums.Draws * options.Paths >= MinForPrecision && Sums.Ess >= 100 && standardError(Sums) <= wanted;
        var units = Units(options.Samples, growing: context.Batch is null)
            .Select((unit, number) => unit with { KeepScores = (long)number * batch < taken });
        return Run(units, options.Samples, part =>
        {
            Array.ForEach(part.Kept, draw => take!(draw));
            return !Precise() && !(Sums.InTail >= options.TailDraws);
        }) && (options.Precision is null || Precise());
    }

    /// <summary>Hands over the weight and the statistic of every draw that reaches a table.</summary>
    public bool Score(Action<WeightedDraw> take) =>
        Run(Units(options.Samples).Select(unit => unit with { KeepScores = true }), options.Samples, part =>
        {
            Array.ForEach(part.Kept, take);
            return true;
        });

    /// <summary>Emits every table that is drawn, with its weight.</summary>
    public bool Stream() => Run(Units(options.Samples).Select(unit => unit with { KeepTables = true }), options.Samples, part =>
    {
        Array.ForEach(part.Kept, draw => context.Emit(draw.Counts, draw.LogWeight));
        return true;
    });

    /// <summary>
    /// Emits unweighted tables by systematic resampling from a larger pool. The pool is drawn twice from the same seeds, first
    /// for its total weight, so it is never held in memory.
    /// </summary>
    public bool Resample()
    {
        long pool = Plan.IsDirect ? options.Samples : checked(options.Samples * PoolPerTable), emitted = 0;
        if (!Plan.IsDirect && !(Run(Units(pool), pool, _ => true) && Sums.Valid > 0))
        {
            return false;
        }

        double logTotal = Plan.IsDirect ? Math.Log(pool) : Sums.LogLargest + Math.Log(Sums.Sum),
            position = 0.001 + (0.998 * new RandomStream(options.Seed, -1).NextDouble());
        return Run(Units(pool).Select(unit => unit with { KeepTables = true }), pool, part =>
        {
            foreach (var draw in part.Kept)
            {
                for (position += Math.Exp(draw.LogWeight - logTotal) * options.Samples; position >= 1
                    && emitted < options.Samples; position--, emitted++)
                {
                    context.Emit(draw.Counts, null);
                }
            }

            return true;
        });
    }

    public void Dispose() => workload.Dispose();

    // A long run can afford larger batches, which cost a cluster fewer messages. Small ones at its end keep all workers busy.
    private IEnumerable<SisUnit> Units(long draws, bool growing = false)
    {
        for (long left = draws, size; left > 0; left -= size)
        {
            bool large = growing && Math.Min(draws - left, left) >= (long)SmallBatches * batch;
            size = Math.Min(left, large ? Growth * batch : batch);
            yield return new SisUnit((int)size);
        }
    }

    private bool Run(IEnumerable<SisUnit> units, long draws, Func<SisBatch, bool> take)
    {
        Sums = new WeightSums();
        return workload.RunAll(context, units, part =>
        {
            Sums.Add(part.Sums);
            context.Count("draws", part.Sums.Draws);
            context.Report(
                new Progress("sampling", Sums.Draws, options.Precision is null ? draws : 0, $"draws, {Sums.Ess:N0} effective"));
            return take(part);
        });
    }
}

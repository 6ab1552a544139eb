using Shuttle.Kernels;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Inference.Algebra;
using Shuttle.Tables.Inference.Walking;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Inference.Sampling.Chains;

/// <summary>What the user says of chains. Null leaves a choice to the problem.</summary>
internal sealed record ChainOptions
{
    public const long MaxSamples = 20_000_000;

    public bool? Global { get; init; }

    /// <summary>Local moves to use instead of a computed basis.</summary>
    public Move[]? Basis { get; init; }

    public int Chains { get; init; } = 4;

    public int? Thin { get; init; }

    public long? BurnIn { get; init; }

    public double? Scale { get; init; }
}

/// <summary>Moves and starting tables for some chains.</summary>
internal sealed record ChainSetup(ChainMoves Moves, ChainState[] Starts, int Thin, long BurnIn)
{
    private const int MaxCellsToSpreadStarts = 3000; // Larger tables start all chains from one table.
    private const int BytesPerRecord = 160; // With the copies that the diagnostics make.
    private const int MinRecords = 10_000;

    /// <summary>Null if no table fits.</summary>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public static ChainSetup? Of(
        Problem problem, Target target, SamplingOptions sampling, ChainOptions options, RunContext context)
    {
        if (FiniteFiber.Reduce(problem, context.Stop) is not { } reduced
            || Scattered(reduced, target, sampling.Seed, options.Chains, context) is not { } tables)
        {
            return null;
        }

        context.Report(new Progress("finding moves", 0));
        var moves = ChooseMoves(problem, options, context);
        foreach (var component in moves.IsGlobal ? reduced.Components : [])
        {
            WalkBuilder.RequireRoom(component, context.MemoryBudget);
        }

        // By default a draw lets every part of the table move about once.
        // A global move costs a pass over its component, so only small tables can afford several to a draw.
        int free = reduced.Partition.Free.Length;
        int thin = options.Thin ?? (moves.IsGlobal
            ? Math.Max(reduced.Components.Length, options.Global is null ? Math.Clamp(2000 / (free + 1), 2, 30) : 2)
            : Math.Clamp(free, 10, 10_000));
        long burnIn = options.BurnIn ?? Math.Clamp(sampling.Samples / options.Chains / 10, 500, 5000);
        return new ChainSetup(
            moves, Array.ConvertAll(tables, table => new ChainState(table) { Scale = options.Scale ?? 0.5 }), thin, burnIn);
    }

    /// <summary>For noting one number of each draw, or of every so many where the memory would not hold them all.</summary>
    public ChainSchedule Schedule(SamplingOptions sampling, RunContext context, bool keepsTables)
    {
        double kept = Math.Max(MinRecords, context.MemoryBudget / (double)BytesPerRecord);
        return new ChainSchedule(sampling.Seed, Thin, (int)Math.Ceiling(sampling.Samples / kept), keepsTables);
    }

    private static ChainMoves ChooseMoves(Problem problem, ChainOptions options, RunContext context)
    {
        var global = new ChainMoves(true) { Scale = options.Scale };
        if (options.Basis is { } basis)
        {
            return new ChainMoves(false) { Listed = basis };
        }

        try
        {
            var local = options.Global == true
                ? null
                : ChainMoves.Local(problem, insist: options.Global == false, context.Stop, context.MemoryBudget);
            return local is not null && (local.Connects || options.Global == false) ? local : global;
        }
        catch (TooLargeException) when (options.Global is null)
        {
            return global;
        }
    }

    // Chains start from independent draws where those are cheap, so that R̂ can show moves that fail to connect them.
    private static long[][]? Scattered(ReducedProblem reduced, Target target, long seed, int chains, RunContext context)
    {
        var problem = reduced.Problem;
        List<long[]> tables = [];
        try
        {
            if (reduced.Partition.Free.Length <= MaxCellsToSpreadStarts
                && new SamplingPlan(
                    reduced, Scoring.Of(problem, target), new SamplingOptions(seed, 0), context.Stop, context.MemoryBudget)
                    is { IsEmpty: false } plan)
            {
                using var sampler = plan.NewSampler();
                var random = new RandomStream(seed, long.MinValue);
                for (int attempt = 0; attempt < 50 * chains && tables.Count < chains; attempt++)
                {
                    if (double.IsFinite(sampler.Draw(random, context.Stop)))
                    {
                        tables.Add([.. sampler.Table]);
                    }
                }
            }
        }
        catch (TooLargeException)
        {
            // Any one table will do.
        }

        if (tables.Count == 0 && problem.Observed is null)
        {
            // On one thread, because which table is found must not depend on a race.
            var found = new SharpBounds(
                problem, new CellSelection([], []),
                new RunContext(new ThreadRunner(1), context.Stop) { MemoryBudget = context.MemoryBudget }, keepTables: true)
            { IsRepeatable = true }.Run();
            if (found.Feasible != true)
            {
                return found.Feasible is null ? throw new OperationCanceledException() : null;
            }

            tables.Add(found.Evidence.Revisions()[0].Step.ToDense(problem.CellCount));
        }

        return [.. Enumerable.Range(0, chains)
            .Select(chain => tables.Count == 0 ? problem.Observed!.ToDense(problem.CellCount) : tables[chain % tables.Count])];
    }
}

using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds.SuperCells;

/// <param name="Bounds">For every cell, then for the job's blocks; null where the shuttle proved that no table fits.</param>
/// <param name="AtRest">Whether the fixed point was reached. The bounds are valid either way.</param>
internal sealed record ShuttleOutcome(Intervals? Bounds, bool AtRest);

/// <summary>
/// The generalized shuttle of Dobra and Fienberg (2008), run to its fixed point: each shard sweeps until it is at rest,
/// then all exchange, until an exchange moves nothing.
/// </summary>
internal static class GeneralizedShuttle
{
    private const int CellsPerRead = 1 << 20;
    private const int MaxLosses = 8;

    /// <summary>A lattice that loses a shard is built again from the margins, on the silos that are left.</summary>
    public static ShuttleOutcome Run(SuperCellLattice job, RunContext context)
    {
        for (int losses = 0; ;)
        {
            try
            {
                return Attempt(job with { PacketTiles = context.Batch }, context);
            }
            catch (WorkerLostException loss) when (losses + 1 < MaxLosses)
            {
                losses += loss.Started ? 1 : 0;
                context.Count("retries", 1);

                // The cluster needs a moment to agree on who is gone.
                if (context.Stop.WaitHandle.WaitOne(TimeSpan.FromSeconds(Math.Clamp(losses, 1, 3))))
                {
                    return new ShuttleOutcome(
                        Intervals.Filled(job.Problem.CellCount + job.Blocks.Length, 0, job.Total), AtRest: false);
                }
            }
        }
    }

    private static ShuttleOutcome Attempt(SuperCellLattice job, RunContext context)
    {
        context.Report(new Progress("building the lattice", 0));
        ISuperCellShard[] shards = context.Runner is IShardHost host
            ? host.OpenShards(job, context.Stop)
            : [SuperCellShard.Create(job, 0, [], context.Runner.Slots, context.Stop)];
        try
        {
            return Converge(shards, context)
                ? new ShuttleOutcome(AtRest: !context.Stop.IsCancellationRequested, Bounds: Read(shards, job))
                : new ShuttleOutcome(null, true);
        }
        finally
        {
            Array.ForEach(shards, shard => shard.Dispose());
        }
    }

    /// <summary>False on a contradiction.</summary>
    private static bool Converge(ISuperCellShard[] shards, RunContext context)
    {
        bool contradiction = false, moved = true;
        long[] sweeps = new long[shards.Length];
        while (moved && !context.Stop.IsCancellationRequested)
        {
            DedicatedThreads.For(shards.Length, shards.Length, (_, shard) =>
            {
                for (bool moving = true; moving && !Volatile.Read(ref contradiction) && !context.Stop.IsCancellationRequested;)
                {
                    var step = shards[shard].Sweep();
                    moving = step.Moved;
                    sweeps[shard]++;
                    context.Report(new Progress("sweeping the lattice", sweeps.Max(), Detail: "sweeps"));
                    if (step.Contradiction)
                    {
                        Volatile.Write(ref contradiction, true);
                    }
                }
            });
            if (contradiction || shards.Length == 1 || context.Stop.IsCancellationRequested)
            {
                break;
            }

            var steps = new ShardStep[shards.Length];
            DedicatedThreads.For(shards.Length, shards.Length, (_, shard) => steps[shard] = shards[shard].Exchange());
            moved = steps.Any(step => step.Moved);
            context.Count("exchanges", 1);
            context.Count("bytesExchanged", steps.Sum(step => step.Bytes));
        }

        context.Count("sweeps", sweeps.Max());
        return !contradiction;
    }

    private static Intervals Read(ISuperCellShard[] shards, SuperCellLattice job)
    {
        var bounds = Intervals.Filled(job.Problem.CellCount + job.Blocks.Length, 0, job.Total);
        for (int first = 0; first < bounds.Count; first += CellsPerRead)
        {
            foreach (var part in shards.Select(shard => shard.Read(first, Math.Min(CellsPerRead, bounds.Count - first))))
            {
                for (int i = 0; i < part.Count; i++)
                {
                    bounds.Tighten(first + i, part.Lower[i], part.Upper[i]);
                }
            }
        }

        return bounds;
    }
}

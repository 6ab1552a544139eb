using System.Diagnostics.CodeAnalysis;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds.Sharp;

/// <summary>
/// Hands out open goals on demand and in rounds: every goal gets a small budget before any gets a larger one, so a hard cell
/// never holds up the easy ones. Each unit carries the latest ledger, which is how workers share their witnesses.
/// </summary>
internal sealed class SharpenPlan : IPlan<SharpenUnit, SharpenResult>, IResumable<SharpenResult>
{
    private const int LargestBatch = 64, RepairBatch = 32;

    private readonly WitnessPool[] pools;
    private readonly RunContext context;
    private readonly PriorityQueue<(int Component, Goal Goal), Turn> waiting = new();
    private readonly Queue<(int Component, SparseTable[] Tables)> repairs;
    private readonly Dictionary<long, Turn[]> handedOut = [];
    private readonly (long Closed, double Gap)[] standings;
    private readonly long goalCount;
    private (long Closed, double Gap) standing;
    private long units;

    public SharpenPlan(WitnessPool[] pools, RunContext context)
    {
        (this.pools, this.context) = (pools, context);
        standings = new (long, double)[pools.Length];
        repairs = new(pools.SelectMany((pool, c) => pool.Stale.Chunk(RepairBatch).Select(tables => (c, tables))));
        goalCount = pools.Sum(pool => (long)pool.Wanted.Length);
        for (int component = 0; component < pools.Length; component++)
        {
            if (pools[component].Ledger.HasTable)
            {
                EnqueueWanted(component);
            }
            else
            {
                waiting.Enqueue((component, Goal.AnyTable), new Turn(0, -1, component, 0));
            }

            Tally(component);
        }
    }

    /// <summary>Whether some component was proven to have no table.</summary>
    public bool Infeasible { get; private set; }

    public bool HasWork => waiting.Count > 0;

    public bool TryNext([MaybeNullWhen(false)] out SharpenUnit unit)
    {
        if (!Infeasible && repairs.TryDequeue(out var repair))
        {
            unit = new SharpenUnit(units++, repair.Component, [], 0, pools[repair.Component].Ledger.Copy(), null)
            {
                Stale = repair.Tables,
            };
            return true;
        }

        List<(int Component, Goal Goal, Turn Turn)> batch = [];
        while (!Infeasible && waiting.TryPeek(out var next, out var turn))
        {
            var pool = pools[next.Component];
            if (!pool.Ledger.IsClosed(next.Goal))
            {
                if (batch.Count > 0
                    && (batch.Count >= (context.Batch ?? LargestBatch) || batch[0].Component != next.Component
                        || batch[0].Turn.Round != turn.Round))
                {
                    break;
                }

                batch.Add((next.Component, next.Goal, turn));
            }

            waiting.Dequeue();
        }

        if (batch.Count == 0)
        {
            unit = null;
            return false;
        }

        // Near the end, or where goals are hard, the last of them are shared out rather than left with one worker.
        int share = Math.Max(1, (waiting.Count + batch.Count) / context.Runner.Slots);
        for (; batch.Count > share
            && (batch[0].Turn.Round > 0
                || pools[batch[0].Component].Wanted.Length > LargestBatch); batch.RemoveAt(batch.Count - 1))
        {
            waiting.Enqueue((batch[^1].Component, batch[^1].Goal), batch[^1].Turn);
        }

        var (component, round) = (batch[0].Component, batch[0].Turn.Round);
        unit = new SharpenUnit(
            units++,
            component,
            [.. batch.Select(item => item.Goal)],
            round,
            pools[component].Ledger.Copy(),
            pools[component].Ledger.Needs is null ? null : pools[component].First)
        {
            Slots = context.Runner.Slots,
        };
        handedOut[unit.Number] = [.. batch.Select(item => item.Turn)];
        return true;
    }

    public void Merge(SharpenUnit unit, SharpenResult result)
    {
        handedOut.Remove(unit.Number, out var turns);
        foreach (var (name, amount) in result.Counters)
        {
            context.Count(name, amount);
        }

        Resume(result);
        for (int i = 0; i < unit.Goals.Length; i++)
        {
            waiting.Enqueue((unit.Component, unit.Goals[i]), turns![i] with { Round = unit.Round + (i < result.Tried ? 1 : 0) });
        }

        context.Count("witnesses", result.Witnesses.Length);
    }

    public void Resume(SharpenResult result)
    {
        var pool = pools[result.Component];
        bool hadTable = pool.Ledger.HasTable;
        Infeasible |= result.Proofs is null;
        Array.ForEach(result.Witnesses, pool.Add);
        Array.ForEach(result.Proofs ?? [], proof => pool.Ledger.Proven.Tighten(proof.Column, proof.Lower, proof.Upper));
        pool.Ledger.AssertSound();
        if (!hadTable && pool.Ledger.HasTable)
        {
            EnqueueWanted(result.Component);
        }

        context.Count("boundsClosed", Tally(result.Component));
    }

    // Components take turns a batch at a time, each in its own order of urgency.
    private void EnqueueWanted(int component)
    {
        var pool = pools[component];
        foreach (var (place, goal) in pool.Wanted.Where(goal => !pool.Ledger.IsClosed(goal)).Index())
        {
            waiting.Enqueue(
                (component, goal), new Turn(pool.Ledger.Needs is null ? 0 : -1, place / LargestBatch, component, place));
        }
    }

    /// <returns>How many more of the component's goals are closed than at the last tally.</returns>
    private long Tally(int component)
    {
        var (ledger, before) = (pools[component].Ledger, standings[component]);
        (long Closed, double Gap) now = default;
        foreach (var goal in ledger.HasTable ? pools[component].Wanted : [])
        {
            long gap = ledger.IsClosed(goal) ? 0 : ledger.Gap(goal);
            now = (now.Closed + (gap == 0 ? 1 : 0), now.Gap + gap);
        }

        standings[component] = now;
        standing = (standing.Closed + now.Closed - before.Closed, standing.Gap + now.Gap - before.Gap);
        context.Report(new Progress("closing bounds", standing.Closed, goalCount, $"gap left {standing.Gap:N0}"));
        return now.Closed - before.Closed;
    }

    private readonly record struct Turn(int Round, int Batch, int Component, int Place) : IComparable<Turn>
    {
        public int CompareTo(Turn other) =>
            Round != other.Round ? Round - other.Round
            : Batch != other.Batch ? Batch - other.Batch
            : Component != other.Component ? Component - other.Component
            : Place - other.Place;
    }
}

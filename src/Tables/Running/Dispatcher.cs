using System.Diagnostics;

namespace Shuttle.Tables.Running;

/// <summary>Thrown when the machine behind a slot is gone. The unit that it held is still to be run.</summary>
/// <param name="started">Whether the unit had reached the machine, and so may be what brought it down.</param>
internal sealed class WorkerLostException(string message, Exception? cause = null, bool started = true)
    : Exception(message, cause)
{
    public bool Started { get; } = started;
}

/// <summary>
/// Feeds a plan's units to slots on demand and merges each result once. Both runners use it; they differ only in how a
/// slot executes a unit. Slots may join at any time. A lost slot retires, and its unit goes to another.
/// </summary>
internal sealed class Dispatcher<TUnit, TResult>(IPlan<TUnit, TResult> plan, CancellationToken stop)
{
    private const int MostLosses = 6;

    private readonly object gate = new();
    private readonly Queue<(TUnit Unit, int Losses)> orphans = [];
    private int running;
    private bool over;

    /// <summary>Whether the plan has ended, failed or been stopped, so that a new slot would have nothing to do.</summary>
    public bool IsOver => Volatile.Read(ref over);

    /// <summary>Works as one slot until there is nothing more to do.</summary>
    /// <returns>The loss that retired the slot, if that is how it ended.</returns>
    public WorkerLostException? Serve(Func<TUnit, TResult> execute) => Serve(units => [execute(units[0])], () => 1);

    /// <inheritdoc cref="Serve(Func{TUnit, TResult})"/>
    /// <param name="most">How many units to take at once. One that was lost before is taken alone.</param>
    /// <param name="working">Is stopped while the slot waits for work or for another slot.</param>
    public WorkerLostException? Serve(Func<TUnit[], TResult[]> execute, Func<int> most, Stopwatch? working = null)
    {
        try
        {
            while (Take(most, working, out int losses) is { } units)
            {
                TResult[] results;
                try
                {
                    results = execute(units);
                }
                catch (WorkerLostException loss)
                {
                    losses += loss.Started ? 1 : 0;
                    Finish(() => Array.ForEach(units, unit => orphans.Enqueue(losses < MostLosses
                        ? (unit, losses)
                        : throw new InvalidOperationException(
                            $"One unit of work was lost with its silo {losses} times, the last because {loss.Message}."))));
                    return loss;
                }

                working?.Stop();
                Finish(() =>
                {
                    working?.Start();
                    for (int i = 0; i < units.Length; i++)
                    {
                        plan.Merge(units[i], results[i]);
                    }
                });
            }

            return null;
        }
        catch
        {
            Finish(() => over = true);
            throw;
        }
    }

    private void Finish(Action action)
    {
        lock (gate)
        {
            action();
            running--;
            Monitor.PulseAll(gate);
        }
    }

    private TUnit[]? Take(Func<int> most, Stopwatch? working, out int losses)
    {
        working?.Stop();
        lock (gate)
        {
            losses = 0;
            while (!over && !stop.IsCancellationRequested)
            {
                working?.Start();
                List<TUnit> units = [];
                if (orphans.TryDequeue(out var orphan))
                {
                    units.Add(orphan.Unit);
                    losses = orphan.Losses;
                }

                for (int room = units.Count > 0 ? 0 : most(); room > 0 && plan.TryNext(out var unit); room--)
                {
                    units.Add(unit);
                }

                if (units.Count > 0)
                {
                    running++;
                    return [.. units];
                }

                if (running == 0)
                {
                    break;
                }

                working?.Stop();
                Monitor.Wait(gate);
            }

            over = true;
            Monitor.PulseAll(gate);
            return null;
        }
    }
}

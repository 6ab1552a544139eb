using Shuttle.Tables.Running;

namespace Shuttle.Grains;

/// <summary>
/// A silo's threads for units. Units wait in one queue, first come first served, and each job keeps only a few there, so jobs
/// take turns. A unit cannot be interrupted, so a job that has waited long with nothing running is lent one more thread.
/// </summary>
internal sealed class ComputePool : IDisposable
{
    // How long running units may go on once the silo drains, and how long a job waits before it is lent a thread.
    private static readonly TimeSpan DrainTime = TimeSpan.FromSeconds(5), MaxWait = TimeSpan.FromSeconds(1);

    private readonly object gate = new();
    private readonly List<Unit> waiting = [], running = [];
    private readonly CancellationTokenSource draining = new(), evicting = new();
    private readonly Timer lending;
    private bool closed;

    public ComputePool(int threads)
    {
        Threads = threads;
        lending = new Timer(_ => LendThreads(), null, MaxWait / 2, MaxWait / 2);
        for (int thread = 0; thread < threads; thread++)
        {
            DedicatedThreads.Start(() => Work(TakeAny(), TakeAny));
        }
    }

    public int Threads { get; }

    public int Busy => running.Count;

    public int Waiting => waiting.Count;

    /// <summary>The silo is going away: it takes no more work, and its jobs move.</summary>
    public CancellationToken Draining => draining.Token;

    /// <summary>Work that is still running a little after that is given up, to be run elsewhere.</summary>
    public CancellationToken Evicting => evicting.Token;

    public void Drain()
    {
        draining.Cancel();
        evicting.CancelAfter(DrainTime);
    }

    /// <param name="owner">The same for all units of one job.</param>
    public Task<T> Run<T>(object owner, Func<T> work)
    {
        var completion = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (gate)
        {
            waiting.Add(new Unit(owner, () => DedicatedThreads.Complete(completion, work), Environment.TickCount64));
            Monitor.Pulse(gate);
        }

        return completion.Task;
    }

    // The sources are left to the collector, because grains may still be looking at them.
    public void Dispose()
    {
        lending.Dispose();
        lock (gate)
        {
            closed = true;
            Monitor.PulseAll(gate);
        }
    }

    private bool Work(Unit? unit, Func<Unit?> next)
    {
        for (; unit is not null; unit = next())
        {
            unit.Work();
            lock (gate)
            {
                running.Remove(unit);
            }
        }

        return true;
    }

    private Unit? TakeAny()
    {
        lock (gate)
        {
            while (waiting.Count == 0 && !closed)
            {
                Monitor.Wait(gate);
            }

            return Take(_ => true);
        }
    }

    private Unit? Take(Predicate<Unit> wanted)
    {
        lock (gate)
        {
            if (waiting.Find(wanted) is not { } unit)
            {
                return null;
            }

            waiting.Remove(unit);
            running.Add(unit);
            return unit;
        }
    }

    // A lent thread ends as soon as its job has nothing waiting.
    private void LendThreads()
    {
        bool IsStarved(Unit unit) => Environment.TickCount64 - unit.Queued > MaxWait.TotalMilliseconds
            && !running.Exists(other => other.Owner == unit.Owner);
        while (Take(IsStarved) is { } starved)
        {
            DedicatedThreads.Start(() => Work(starved, () => Take(unit => unit.Owner == starved.Owner)));
        }
    }

    private sealed record Unit(object Owner, Action Work, long Queued);
}

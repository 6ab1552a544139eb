using Shuttle.Tables.Running;

namespace Shuttle.Grains;

/// <summary>One job's use of a <see cref="ComputePool"/>.</summary>
internal sealed class Tenant(string account, CancellationToken stop = default)
{
    public string Account => account;

    public bool IsStopped => stop.IsCancellationRequested;
}

/// <summary>
/// A silo's threads for units. A free thread goes to the account that has the fewest units running, and then to the one that
/// was served longest ago. An account's units run in order, and each job keeps only a few waiting, so its jobs take turns.
/// A unit cannot be interrupted, so a job that has waited long with nothing running is lent one more thread.
/// </summary>
internal sealed class ComputePool : IDisposable
{
    // How long running units may go on once the silo drains, and how long a job waits before it is lent a thread.
    private static readonly TimeSpan DrainTime = TimeSpan.FromSeconds(5), MaxWait = TimeSpan.FromSeconds(1);

    // An account is lent threads until it has this many more than the pool, so that a crowd of its jobs cannot swamp others.
    private const int MaxLentThreads = 3;

    private readonly Dictionary<string, long> lastServed = [];
    private readonly object gate = new();
    private readonly List<Unit> waiting = [], running = [];
    private readonly CancellationTokenSource draining = new(), evicting = new();
    private readonly Timer? lending;
    private long turns;
    private bool closed;

    public ComputePool(int threads, bool lendsThreads = true)
    {
        Threads = threads;
        lending = lendsThreads ? new Timer(_ => LendThreads(), null, MaxWait / 2, MaxWait / 2) : null;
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

    public Task<T> Run<T>(Tenant tenant, Func<T> work)
    {
        var completion = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (gate)
        {
            waiting.Add(new Unit(tenant, () => DedicatedThreads.Complete(completion, work), Environment.TickCount64));
            Monitor.Pulse(gate);
        }

        return completion.Task;
    }

    // The sources are left to the collector, because grains may still be looking at them.
    public void Dispose()
    {
        lending?.Dispose();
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
            if (waiting.FindAll(wanted).MinBy(unit => (RunningFor(unit), lastServed.GetValueOrDefault(unit.Tenant.Account)))
                is not { } unit)
            {
                return null;
            }

            lastServed[unit.Tenant.Account] = ++turns;
            waiting.Remove(unit);
            running.Add(unit);
            return unit;
        }
    }

    private int RunningFor(Unit unit) => running.Count(other => other.Tenant.Account == unit.Tenant.Account);

    // A lent thread ends when its job has nothing waiting. A job that was told to stop only needs a moment to say so.
    private void LendThreads()
    {
        bool IsStarved(Unit unit) => Environment.TickCount64 - unit.Queued > MaxWait.TotalMilliseconds
            && !running.Exists(other => other.Tenant == unit.Tenant) && RunningFor(unit) < Threads + MaxLentThreads;
        while (Take(unit => unit.Tenant.IsStopped || IsStarved(unit)) is { } starved)
        {
            DedicatedThreads.Start(() => Work(starved, () => Take(unit => unit.Tenant == starved.Tenant)));
        }
    }

    private sealed record Unit(Tenant Tenant, Action Work, long Queued);
}

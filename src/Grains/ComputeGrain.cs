using Shuttle.Tables.Running;

namespace Shuttle.Grains;

/// <summary>
/// A reentrant grain that holds something costly in memory, computes with it off the grain's scheduler, and frees it only when
/// no thread is using it.
/// </summary>
internal abstract class ComputeGrain<TState>(ComputePool pool) : Grain, IDisposable
    where TState : class, IDisposable
{
    private readonly CancellationTokenSource stop = CancellationTokenSource.CreateLinkedTokenSource(pool.Evicting);
    private readonly HashSet<long> calls = [];
    private TState? state;
    private long renewed = Environment.TickCount64;
    private int running;
    private bool released;

    protected ComputePool Pool => pool;

    /// <summary>A new activation after a silo's death holds nothing, and must say so rather than answer.</summary>
    protected TState State => state ?? throw StateLost();

    protected CancellationToken Stop => stop.Token;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        this.RegisterGrainTimer(
            () => Environment.TickCount64 - renewed > Timeouts.Lease.TotalMilliseconds ? Release() : Task.CompletedTask,
            new GrainTimerCreationOptions(Timeouts.Renewal, Timeouts.Renewal) { Interleave = true });
        return Task.CompletedTask;
    }

    public Task<long[]> Renew()
    {
        renewed = Environment.TickCount64;
        return Task.FromResult(calls.ToArray());
    }

    public Task Halt() => stop.CancelAsync();

    public Task Release()
    {
        DeactivateOnIdle();
        return Free();
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => Free();

    public void Dispose() => stop.Dispose();

    protected Task<bool> Build(long call, Func<TState> build) => UnderLease(call, () => Compute(
        () =>
        {
            state = build();
            return true;
        },
        DedicatedThreads.Start));

    /// <summary>Works on a call that its lease watches.</summary>
    protected async Task<T> UnderLease<T>(long call, Func<Task<T>> work)
    {
        calls.Add(call);
        try
        {
            return await work();
        }
        finally
        {
            calls.Remove(call);
        }
    }

    /// <summary>
    /// Work that was cut short by anything but its coordinator's own <see cref="Halt"/> is reported as lost. Its partial result
    /// would otherwise be taken for a lattice at rest, or for the end of the job.
    /// </summary>
    protected async Task<T> Compute<T>(Func<T> work, Func<Func<T>, Task<T>> start)
    {
        running++;
        try
        {
            T result = released || pool.Draining.IsCancellationRequested ? throw StateLost() : await start(work);
            return released || pool.Evicting.IsCancellationRequested ? throw StateLost() : result;
        }
        finally
        {
            running--;
            FreeIfIdle();
        }
    }

    private Exception StateLost() => pool.Draining.IsCancellationRequested
        ? new SiloLeavingException()
        : new SiloUnavailableException("The silo that held this work is gone.");

    private Task Free()
    {
        released = true;
        FreeIfIdle();
        return Halt();
    }

    private void FreeIfIdle()
    {
        if (released && running == 0)
        {
            state?.Dispose();
            state = null;
        }
    }
}

namespace Shuttle.Tables.Running;

/// <summary>Where units run: on threads of this process, or on silos.</summary>
internal interface IRunner
{
    /// <summary>How many units run at once.</summary>
    int Slots { get; }

    /// <summary>How many units it wants handed out at once, counting those that wait at a worker.</summary>
    int Appetite => Slots;

    /// <summary>How long a unit must last for one coordinator to keep all slots busy.</summary>
    double LeastUnitSeconds => 0;

    /// <summary>Runs the plan to its end, or until told to stop.</summary>
    void Run<TUnit, TResult>(Workload<TUnit, TResult> workload, IPlan<TUnit, TResult> plan, CancellationToken stop);
}

/// <summary>Runs units on threads of this process, without serializing anything.</summary>
internal sealed class ThreadRunner(int threads) : IRunner
{
    public int Slots => threads;

    public void Run<TUnit, TResult>(Workload<TUnit, TResult> workload, IPlan<TUnit, TResult> plan, CancellationToken stop)
    {
        var dispatcher = new Dispatcher<TUnit, TResult>(plan, stop);
        DedicatedThreads.For(threads, threads, (_, _) => dispatcher.Serve(unit => workload.Run(unit, stop)));
    }
}

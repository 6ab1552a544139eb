namespace Shuttle.Silo;

/// <summary>
/// Holds a process that runs one job to that job's memory budget. The collector then frees garbage before the limit, and a
/// structure that was not charged to the budget fails to be allocated instead of exhausting the machine.
/// </summary>
internal static class HeapLimit
{
    // For a job's input and result, and for the collector's own needs, whatever the budget is.
    private const long Allowance = 85_000_000;

    private static readonly TimeSpan WatchPeriod = TimeSpan.FromMilliseconds(50);

    /// <summary>A quarter more than the budget lets the collector move what is live, and arrays grow.</summary>
    public static long For(long budget) => (long)Math.Min(1.25 * budget, 1L << 50) + Allowance;

    /// <summary>Whether the limit for this budget is lower than the one that the process has.</summary>
    public static bool IsLower(long budget) => For(budget) < GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>
    /// Calls back if what is live grows well past the budget, while there is still room to write a result. A search that piles
    /// up findings can then be stopped with what it has proven, which a failed allocation would lose.
    /// </summary>
    public static IDisposable Watch(long budget, Action outgrown)
    {
        long room = For(budget) - budget;
        var timer = new PeriodicTimer(WatchPeriod);
        _ = Task.Run(async () =>
        {
            while (await timer.WaitForNextTickAsync())
            {
                // A full collection is costly, so it waits for some garbage beyond the amount that ends the run.
                if (GC.GetTotalMemory(false) > budget + (0.55 * room) && GC.GetTotalMemory(true) > budget + (0.4 * room))
                {
                    outgrown();
                    return;
                }
            }
        });
        return timer;
    }

    /// <summary>Sets the limit. It must be called before the job has allocated much.</summary>
    public static void Apply(long budget)
    {
        AppContext.SetData("GCHeapHardLimit", (ulong)For(budget));
        GC.RefreshMemoryLimit();
    }
}

using Shuttle.Tables.Running;

namespace Shuttle.Silo;

/// <summary>
/// Holds a process that runs one job to that job's memory budget. The collector then frees garbage before the limit, and a
/// structure that was not charged to the budget fails to be allocated instead of exhausting the machine.
/// </summary>
internal static class HeapLimit
{
    /// <summary>A quarter more than the budget lets the collector move what is live, and arrays grow.</summary>
    public static long For(long budget) => (long)Math.Min(1.25 * budget, 1L << 50) + (2 * MemoryLimit.Overhead);

    /// <summary>Whether the limit for this budget is lower than the one that the process has.</summary>
    public static bool IsLower(long budget) => For(budget) < GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>Sets the limit. It must be called before the job has allocated much.</summary>
    public static void Apply(long budget)
    {
        AppContext.SetData("GCHeapHardLimit", (ulong)For(budget));
        GC.RefreshMemoryLimit();
    }
}

using System.Runtime;

namespace Shuttle.Tables.Running;

/// <summary>A process's time on all its threads, and the parts of it that went to anything but the job.</summary>
internal sealed record ProcessUsage(double CpuSeconds, double JitSeconds, double GcSeconds, double SerializationSeconds)
{
    public static ProcessUsage Now() => new(
        Environment.CpuUsage.TotalTime.TotalSeconds,
        JitInfo.GetCompilationTime().TotalSeconds,
        GC.GetTotalPauseDuration().TotalSeconds,
        Wire.Seconds);

    public ProcessUsage Since(ProcessUsage before) => new(
        CpuSeconds - before.CpuSeconds,
        JitSeconds - before.JitSeconds,
        GcSeconds - before.GcSeconds,
        SerializationSeconds - before.SerializationSeconds);
}

/// <summary>Reads the usage of the process that runs it.</summary>
internal sealed class UsageWorkload : Workload<int, ProcessUsage>
{
    public static ProcessUsage Read(IRunner runner)
    {
        using var workload = new UsageWorkload();
        var plan = new Repeats<int, ProcessUsage>(0, 1);
        runner.Run(workload, plan, default);
        return plan.Last!;
    }

    public override ProcessUsage Run(int unit, CancellationToken stop) => ProcessUsage.Now();
}

using System.Diagnostics;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>Runs a whole analysis on a silo's own threads, to show what that machine does without a cluster.</summary>
internal sealed class WholeJobWorkload(Request request) : Workload<int, double>
{
    public Request Request { get; } = request;

    /// <summary>The seconds that it takes there.</summary>
    public static double Time(IRunner runner, Request request, int threads)
    {
        using var workload = new WholeJobWorkload(request);
        var plan = new Repeats<int, double>(threads, 1);
        runner.Run(workload, plan, default);
        return plan.Last;
    }

    /// <param name="unit">The number of threads.</param>
    public override double Run(int unit, CancellationToken stop)
    {
        long start = Stopwatch.GetTimestamp();
        Request.Answer(new RunContext(new ThreadRunner(unit), stop));
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }
}

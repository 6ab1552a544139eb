using System.Diagnostics;
using Shuttle.Silo;

namespace Shuttle.Client.Commands;

/// <summary>Runs an analysis with this process as its coordinator, on its own threads or on silos that it starts.</summary>
internal static class LocalRun
{
    public static (AnalysisResult Result, RunFacts Facts) Execute(
        Request request, RunSettings settings, RunContext context, StopSignal stop)
    {
        stop.ListenForInterrupt();
        using var watch = HeldBudget is not { } budget ? null : HeapLimit.Watch(budget, () =>
        {
            Messages.Note($"the job has outgrown {Sizes.Text(budget)}, and stops with what it has; raise --memory");
            stop.Request();
        });
        using var progress = new ProgressLine();
        context = context with { Report = progress.Show };
        return settings.Silos == 0 ? Execute(request, settings, context) : OnSilos(request, settings, context);
    }

    /// <summary>The budget that this process's heap is held to; null if none was given, or the job runs elsewhere.</summary>
    public static long? HeldBudget { get; private set; }

    public static void HoldToBudget(RunSettings settings)
    {
        // A host that only calls the command line, as a test does, keeps its heap.
        bool isOwnProcess = System.Reflection.Assembly.GetEntryAssembly() == typeof(LocalRun).Assembly;
        if (settings is { Cluster: null, Memory: { } budget } && isOwnProcess && HeapLimit.IsLower(budget))
        {
            HeldBudget = budget;
            HeapLimit.Apply(budget);
        }
    }

    /// <summary>The command that starts this program again, whether it runs as itself or under <c>dotnet</c>.</summary>
    public static string[] OwnCommand() => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, typeof(LocalRun).Assembly.Location]
        : [Environment.ProcessPath!];

    // A method of its own, so that a run without silos never loads Orleans.
    private static (AnalysisResult, RunFacts) OnSilos(Request request, RunSettings settings, RunContext context)
    {
        context.Report(new Progress("starting silos", 0));
        LocalCluster cluster;
        try
        {
            cluster = LocalCluster.Start(OwnCommand(), settings.Silos, settings.Threads, settings.Memory, context.Stop);
        }
        catch (OperationCanceledException)
        {
            return Execute(request, settings, context);
        }

        using (cluster)
        {
            var (result, facts) = Execute(request, settings, context with { Runner = cluster.Runner });
            return (result, facts with { SiloPeakBytes = [.. cluster.Processes.Select(PeakBytes)] });
        }
    }

    private static long PeakBytes(Process silo)
    {
        silo.Refresh();
        return silo.HasExited ? 0 : silo.PeakWorkingSet64;
    }

    private static (AnalysisResult, RunFacts) Execute(Request request, RunSettings settings, RunContext context)
    {
        long start = Stopwatch.GetTimestamp();
        var result = DedicatedThreads.Start(() => request.Answer(context)).GetAwaiter().GetResult();
        return (
            result,
            new RunFacts(settings.Threads, settings.Silos, Stopwatch.GetElapsedTime(start).TotalSeconds, new(context.Counters)));
    }
}

using System.Diagnostics;

namespace Shuttle.Client.Commands;

/// <summary>A command's own options, which it turns into its request. They check only what the request cannot see.</summary>
internal interface IRequestOptions
{
    /// <summary>Reads the input and makes the request.</summary>
    Request Ask(ParseResult parsed, ProblemSource source, ReportFormat format, RunContext context);

    /// <summary>Names the files that it reads and writes beside the problem and the report.</summary>
    void NameFiles(ParseResult parsed, JobFileNames names)
    {
    }
}

/// <summary>A row of the table of commands. It makes its request, runs it somewhere, and writes the result.</summary>
/// <param name="Formats">Those of its report, as <c>text|json</c>.</param>
internal sealed record AnalysisCommand(
    string Name, string Formats, Func<Command, IRequestOptions> Options, Func<Request, AnalysisResult, RunFacts, Report> Report)
{
    public required string Description { get; init; }

    /// <summary>The arguments of the example in its help.</summary>
    public required string Example { get; init; }

    /// <summary>The options that its help lists first.</summary>
    public string[] MostUsed { get; init; } = [];

    /// <summary>The option that names the report's file.</summary>
    public string ReportOption { get; init; } = "--output";

    /// <summary>Whether the tables that it emits are its report.</summary>
    public bool ReportsTables { get; init; }

    public TimeSpan? UsualTimeLimit { get; init; }

    public Command Build()
    {
        var command = new Command(Name, Description).WithExample($"shuttle {Name} {Example}");
        var options = Options(command);
        var problem = command.Group(OptionGroups.Problem, () => new ProblemOptions(command));
        var output = command.Group(OptionGroups.Run, () => new OutputOptions(command, Formats, ReportOption));
        var run = command.Group(OptionGroups.Run, () => new RunOptions(command));
        command.PutFirst(MostUsed);
        command.SetAction(
            parsed => (int)Execute(parsed, options, problem.Source(parsed), output, run.Settings(parsed, UsualTimeLimit)));
        return command;
    }

    private ExitCode Execute(
        ParseResult parsed, IRequestOptions options, ProblemSource source, OutputOptions output, RunSettings settings)
    {
        long start = Stopwatch.GetTimestamp();
        var format = output.Format(parsed);
        var names = new JobFileNames([.. source.Files]) { IsDetached = settings.Detach };
        options.NameFiles(parsed, names);
        var report = output.Open(parsed, names.Inputs);
        var files = new ResultFiles(report, names);
        settings = settings with { Outputs = [.. names.Outputs] };
        LocalRun.HoldToBudget(settings);
        using var stop = new StopSignal(settings.TimeLimit);
        var context = new RunContext(new ThreadRunner(settings.Threads), stop.Token)
        {
            TimeLimitSeconds = settings.TimeLimit?.TotalSeconds ?? double.PositiveInfinity,
            MemoryBudget = settings.Memory ?? RunContext.DefaultMemoryBudget,
        };
        var request = options.Ask(parsed, source, format, context);
        if (settings.Detach)
        {
            return ClusterRun.Detach(request, settings, report.Paths.Select(path => $"{ReportOption} {path}"));
        }

        return files.Write(this, request, format, emit =>
        {
            var (result, facts) = settings.Cluster is null
                ? LocalRun.Execute(request, settings, context with { Emit = emit }, stop)
                : ClusterRun.Execute(request, settings, emit);
            return (result, facts with { Seconds = Stopwatch.GetElapsedTime(start).TotalSeconds });
        });
    }
}

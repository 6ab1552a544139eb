using System.CommandLine;
using System.Diagnostics;
using Shuttle.Client.Reports;
using Shuttle.Client.Terminal;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Client.Commands;

/// <summary>What every analysis does: read the problem, ask its question, run it somewhere, and write the report.</summary>
internal abstract class AnalysisCommand
{
    private ProblemOptions problemOptions = null!;
    private RunOptions runOptions = null!;
    private OutputOptions outputOptions = null!;

    protected AnalysisCommand(string name, string description, string example)
    {
        Command = new Command(name, description).WithExample(example);
        Command.SetAction(parsed => (int)Execute(parsed));
    }

    public Command Command { get; }

    /// <summary>Whether the command can take all loci and populations of a Genepop file at once.</summary>
    protected virtual bool TakesStrata => false;

    protected virtual TimeSpan? DefaultTimeLimit => null;

    /// <summary>The option that names a file for the tables that the analysis emits beside its report.</summary>
    protected virtual Option<string?>? TablesFile => null;

    /// <summary>Whether the further files are the point, so that the report must not come unless they were written.</summary>
    protected virtual bool ExtrasComeFirst => false;

    /// <summary>Called after a command's own options, so that help lists them first.</summary>
    protected void AddCommonOptions(string formats, string reportOption = "--output")
    {
        problemOptions = Command.Group(OptionGroups.Problem, () => new ProblemOptions(Command));
        (outputOptions, runOptions) =
            Command.Group(OptionGroups.Run, () => (new OutputOptions(Command, formats, reportOption), new RunOptions(Command)));
    }

    protected ReportFormat Format(ParseResult parsed) => outputOptions.Format(parsed);

    protected virtual ProblemSource Adjust(ParseResult parsed, ProblemSource source) => source;

    protected virtual LoadedProblem Load(ProblemSource source) => ProblemLoader.Load(source);

    protected abstract Analysis Ask(ParseResult parsed, LoadedProblem loaded);

    protected virtual Presentation Present(ParseResult parsed, LoadedProblem loaded) =>
        new(loaded.UnlistedCells) { Reading = loaded.Reading };

    /// <summary>
    /// Checks the reading of the files, here and before the analysis runs anywhere, and returns any remarks on it.
    /// </summary>
    protected virtual string[] Review(ParseResult parsed, LoadedProblem loaded, Analysis analysis, RunContext context) => [];

    /// <summary>Checks the places of any further files that the command writes, and returns what writes them.</summary>
    /// <param name="taken">The job's inputs and its report.</param>
    protected virtual Action<Analysis, AnalysisResult>? PrepareExtras(ParseResult parsed, string[] taken) => null;

    private static ConflictingFigure[] Conflict(LoadedProblem loaded, CancellationToken stop)
    {
        var problem = loaded.Problem;
        ConflictingFigure InMatrix(int place)
        {
            var ((file, line, label), row) = (loaded.Origins[place], problem.ExplicitRows[place]);
            return new(file, line, [label], row.Lower, row.Upper);
        }

        ConflictingFigure InRelease(int place)
        {
            var (figure, file, line) = loaded.Published[place];
            return new(file, line, figure.Block.Labels(problem.Shape), figure.Lower,
                figure.Upper)
            { Scale = problem.Amounts?.Scale ?? 1 };
        }

        Figure[] published = [.. loaded.Published.Select(published => published.Figure)];
        return loaded.Origins.Count > 0 ? [.. Conflicts.Find(problem, problem.Figures, stop).Select(InMatrix)]
            : published.Length > 0 && (problem.Rows.Length == 0 || loaded.Release is not null)
                ? [.. Conflicts.Find(problem, published, stop).Where(place => place < published.Length).Select(InRelease)]
            : [];
    }

    private ExitCode Execute(ParseResult parsed)
    {
        long start = Stopwatch.GetTimestamp();
        var (source, settings, format) =
            (Adjust(parsed, problemOptions.Source(parsed)), runOptions.Settings(parsed, DefaultTimeLimit), Format(parsed));
        var output = outputOptions.Open(parsed, source.Files);
        var tablesFile = TablesFile is { } option && parsed.GetValue(option) is { } path
            ? new OutputFile(option.Name, path, [.. source.Files, .. output.Paths])
            : null;
        var writeExtras = PrepareExtras(parsed, [.. source.Files, .. output.Paths]);
        using var stop = new StopSignal(settings.Cluster is null ? settings.TimeLimit : null);
        var loaded = Load(source);
        if (loaded.Strata is not null && !TakesStrata)
        {
            throw new InputException(
                $"{source.Table}: has several loci or populations; choose one with --locus and --population");
        }

        if (loaded.Problem.Amounts is not null && Command.Name is not ("bounds" or "audit" or "protect"))
        {
            throw new InputException($"{source.Files.First()}: holds amounts, not counts, so only bounds and audit apply");
        }

        if (!loaded.Problem.Shape.IsGrid && Command.Name is not ("bounds" or "audit" or "protect"))
        {
            throw new InputException($"{source.Files.First()}: {loaded.Problem.Shape.TooLarge().Message}");
        }

        var (analysis, presentation) = (Ask(parsed, loaded), Present(parsed, loaded));
        string[] remarks = Review(parsed, loaded, analysis, new RunContext(new ThreadRunner(settings.Threads), stop.Token));
        presentation = presentation with { Reading = [.. presentation.Reading, .. remarks] };
        if (settings.Detach)
        {
            return writeExtras is null && tablesFile is null && output.IsStandardOutput
                ? ClusterRun.Detach(analysis, presentation, settings)
                : throw new InputException("--detach writes no files; fetch the result later with shuttle job result");
        }

        stop.ListenForInterrupt();
        AnalysisResult result = null!;
        var code = ResultWriter.Write(analysis, presentation, format, output, tablesFile, emit =>
        {
            (result, var facts) = settings.Cluster is null
                ? LocalRun.Execute(analysis, settings, emit, stop.Token)
                : ClusterRun.Execute(analysis, presentation, settings, emit, stop);
            (ExtrasComeFirst ? writeExtras : null)?.Invoke(analysis, result);
            var conflict = result.Feasible == false ? Conflict(loaded, stop.Token) : [];
            return (result, facts with { Seconds = Stopwatch.GetElapsedTime(start).TotalSeconds, Conflict = conflict });
        });
        (ExtrasComeFirst ? null : writeExtras)?.Invoke(analysis, result);
        return code;
    }
}

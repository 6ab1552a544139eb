using Shuttle.Client.Terminal;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Client.Reports;

/// <summary>
/// Gets a result from wherever it is computed or stored, and writes its report. Tables are written as they arrive.
/// </summary>
internal static class ResultWriter
{
    /// <param name="tablesFile">Where tables go that are not themselves the report.</param>
    /// <param name="produce">Gives the result, passing any tables to its argument on the way.</param>
    public static ExitCode Write(
        Analysis analysis, Presentation presentation, ReportFormat format, OutputFile output, OutputFile? tablesFile,
        Func<Action<long[], double?>, (AnalysisResult, RunFacts)> produce)
    {
        Report report = null!;
        void Produce(Action<long[], double?> emit) =>
            report = produce(emit) is var (result, facts)
                ? For(analysis, result, facts with { Presentation = presentation })
                : null!;
        if (analysis is EnumerateAnalysis or SampleAnalysis)
        {
            output.Write(stream =>
            {
                using var tables = new TableStream(
                    analysis.Problem,
                    format,
                    stream,
                    weighted: analysis is SampleAnalysis { Method: SearchMethod.Sis, Resample: false });
                Produce(tables.Write);
                tables.Finish(report);
            });
        }
        else
        {
            if (tablesFile is null)
            {
                Produce((_, _) => { });
            }

            tablesFile?.Write(stream =>
            {
                using var tables = new TableStream(analysis.Problem, ReportFormat.Csv, stream, weighted: false);
                Produce(tables.Write);
                tables.Finish(report);
            });
            output.Write(stream => report.Write(format, stream));
        }

        return report.Conclude(saidInReport: format == ReportFormat.Text && output.IsStandardOutput);
    }

    /// <summary>Refuses a format that a stored job's kind of analysis does not have.</summary>
    public static void CheckFormat(Analysis analysis, ReportFormat format)
    {
        if (format == ReportFormat.Moves
            ? analysis is not BasisAnalysis
            : format == ReportFormat.Html && analysis is BasisAnalysis or EnumerateAnalysis or SampleAnalysis)
        {
            throw new InputException("--format: this kind of job has no such report; use text, json or csv");
        }
    }

    private static Report For(Analysis analysis, AnalysisResult result, RunFacts facts) => (analysis, result) switch
    {
        (BoundsAnalysis asked, BoundsResult bounds) => new BoundsReport(analysis.Problem, bounds, facts)
        {
            Changes = asked.Earlier is { } earlier ? new ChangeList(asked.Problem, earlier, bounds) : null,
        },
        (AuditAnalysis asked, AuditResult audit) => new AuditReport(asked, audit, facts)
        {
            Changes = asked.Earlier is { } earlier ? new ChangeList(asked.Problem, earlier, audit.Bounds, audit.Verdicts) : null,
        },
        (ProtectAnalysis asked, ProtectResult pattern) => new ProtectReport(asked, pattern, facts),
        (MarginsAnalysis asked, MarginsResult chosen) => new MarginsReport(asked, chosen, facts),
        (CountAnalysis, CountResult count) => new CountReport(count, facts),
        (TestAnalysis asked, TestResult test) => new TestReport(asked, test, facts),
        (StratifiedTest asked, StratifiedResult tests) => new StratifiedReport(asked, tests, facts),
        (_, StreamResult stream) => new StreamReport(analysis, stream, facts),
        (ImputeAnalysis asked, ImputeResult imputed) => new ImputeReport(asked, imputed, facts),
        (BasisAnalysis asked, BasisResult basis) => new BasisReport(asked, basis, facts),
        _ => throw new InvalidOperationException($"There is no report for {result.GetType().Name}."),
    };
}

using Shuttle.Client.Reports;
using Shuttle.Tables.Model;

namespace Shuttle.Client.Studies;

internal sealed class StudyReport(StudyResult study)
{
    private const string Marked =
        "A star, or a hollow point, marks a run with more workers than cores: it shows overhead, not scaling.";
    private const string Projected = "Projections, not measurements";

    private string Costs =>
        $"An empty unit costs {1e6 * study.SecondsPerUnit:N0} µs ({1 / study.SecondsPerUnit:N0} a second), and bytes move "
            + $"at {Sizes.Text(1 / study.SecondsPerByte)} a second.";

    private List<string[]> RunRows => [
        ["workload", "silos", "batch", "seconds", "a second", "speed-up", "efficiency", "p50 ms", "p99 ms", "moved", ""],
        .. study.Runs.Select(run => new[]
        {
            run.Workload, $"{run.Silos}", $"{run.Batch}", $"{run.Seconds:0.00}", $"{run.Throughput:N0}",
            $"{study.Speedup(run):0.00}", $"{study.Efficiency(run):P0}",
            $"{1e3 * run.Percentile(0.5):0.0}", $"{1e3 * run.Percentile(0.99):0.0}", Sizes.Text(run.Bytes), run.Oversubscribed
                ? "*"
                : "",
        })];

    private List<string[]> ProjectionRows => [
        ["workload", "batch", "cores", "seconds", "speed-up", "what saturates first"],
        .. study.Projections()
            .Select(at => new[]
            {
                at.Workload,
                $"{at.Batch}",
                $"{at.Cores:N0}",
                $"{at.Seconds:0.00}",
                $"{at.Speedup:0.0}",
                $"{at.SaturatesFirst}, at about {at.SaturationCores:N0} {(at.SaturationCores < 1.5 ? "core" : "cores")}",
            })];

    public void Write(ReportFormat format, Stream stream)
    {
        var runs = new Listing("runs", Array.ConvertAll(study.Runs, Describe), RunRows, "");
        if (format is ReportFormat.Json or ReportFormat.Csv)
        {
            ClusterReport.Write(
                stream,
                format,
                runs,
                new Listing(
                    null,
                    [new Fields().Number("secondsPerUnit", study.SecondsPerUnit).Number("secondsPerByte", study.SecondsPerByte)],
                    [],
                    ""),
                new Listing("projections", [.. study.Projections().Select(Describe)], [], ""));
            return;
        }

        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        if (format == ReportFormat.Html)
        {
            WritePage(writer);
            return;
        }

        var text = new TextSummary(writer);
        text.Table(RunRows);
        text.Lines(
            ["", .. study.Runs.Any(run => run.Oversubscribed) ? [Marked] : Array.Empty<string>(), Costs, "", $"{Projected}:"]);
        text.Table(ProjectionRows);
    }

    private static Fields Describe(Projection at) => new Fields().Flag("projection", true).Text("workload", at.Workload)
        .Number("batch", at.Batch).Number("cores", at.Cores)
        .Number("seconds", at.Seconds).Number("speedup", at.Speedup).Text("saturatesFirst", at.SaturatesFirst)
        .Number("saturationCores", at.SaturationCores);

    private Fields Describe(StudyRun run) => new Fields().Text("workload", run.Workload).Number("silos", run.Silos)
        .Number("workers", run.Workers).Number("cores", run.Cores)
        .Flag("oversubscribed", run.Oversubscribed).Number("batch", run.Batch).Number("seconds", run.Seconds)
        .Number("throughput", run.Throughput)
        .Number("speedup", study.Speedup(run)).Number("efficiency", study.Efficiency(run)).Number("units", run.Latencies.Length)
        .Number("latencyP50", run.Percentile(0.5)).Number("latencyP90", run.Percentile(0.9))
        .Number("latencyP99", run.Percentile(0.99)).Number("bytes", run.Bytes);

    private void WritePage(TextWriter writer)
    {
        using var page = new HtmlPage(writer);
        page.Headline(["Throughput study", Costs, Marked], []);
        foreach (var runs in study.Runs.GroupBy(run => run.Workload))
        {
            Markup Plot(string label, Func<StudyRun, double> value) => Charts.Lines(
                [.. runs.GroupBy(
                    run => run.Batch,
                    (batch, series) => (
                        $"batch {batch}",
                        series.Select(run => ((double)run.Silos, value(run), run.Oversubscribed)).ToArray()))],
                            $"{label}, by silos");
            page.Heading(runs.Key);
            page.Figure(
                Plot(
                    $"{runs.Key switch { "shuttle" => "super-cells", "sharp" => "cells", _ => "draws" }} a second",
                    run => run.Throughput),
                Plot("speed-up", study.Speedup),
                Plot("efficiency", study.Efficiency),
                Plot("median latency in ms", run => 1e3 * run.Percentile(0.5)),
                Plot("99th percentile of latency in ms", run => 1e3 * run.Percentile(0.99)),
                Plot("megabytes moved", run => run.Bytes / 1e6));
        }

        page.Heading("Runs");
        page.Table(RunRows);
        page.Heading(Projected);
        page.Table(ProjectionRows);
    }
}

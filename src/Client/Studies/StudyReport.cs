namespace Shuttle.Client.Studies;

internal sealed class StudyReport(StudyResult study)
{
    private const string StarNote =
        "A star, or a hollow point, marks a run with more workers than cores: it shows overhead, not scaling.";
    private const string LimitNote =
        "The limit is the speed-up of independent runs at once, which is all that the machines allow.";

    private string Costs =>
        $"An empty unit costs {1e6 * study.SecondsPerUnit:N0} µs ({1 / study.SecondsPerUnit:N0} a second), and bytes move "
            + $"at {Sizes.Text(1 / study.SecondsPerByte)} a second.";

    private List<string[]> RunRows => [
        ["workload", "silos", "batch", "seconds", "a second", "speed-up", "limit", "efficiency", "p50 ms", "p99 ms", "moved", ""],
        .. study.Runs.Select(run => new[]
        {
            run.Workload, $"{run.Silos}", $"{run.Batch}", $"{run.Seconds:0.00}", $"{run.Throughput:N0}",
            $"{study.Speedup(run):0.00}", $"{study.Limit(run):0.00}", $"{study.Efficiency(run):P0}",
            $"{1e3 * run.Percentile(0.5):0.0}", $"{1e3 * run.Percentile(0.99):0.0}", Sizes.Text(run.Bytes),
            run.Oversubscribed ? "*" : "",
        })];

    private List<string[]> LoadRows => [
        ["workload", "silos", "batch", "µs a unit", "work ms a unit", "saturates at"],
        .. study.Runs.Select(run => LoadRow(run.Workload, $"{run.Silos}", $"{run.Batch}", run.Load)),
        .. study.AtScale.Select(at => LoadRow(at.Key, "", $"as for {ThroughputStudy.ManyWorkers:N0} workers", at.Value))];

    private List<string[]> ProcessRows => [
        ["workload", "batch", "process", "busy", "processor", "compiling", "collecting", "serializing"],
        .. from run in study.Runs
           where run.Silos == study.Runs[^1].Silos
           from process in run.Processes
           let used = process.Usage
           select new[]
           {
               run.Workload, $"{run.Batch}", process.Name, $"{process.BusyShare:P0}", $"{used.CpuSeconds:0.00}",
               $"{used.JitSeconds:0.00}", $"{used.GcSeconds:0.00}", $"{used.SerializationSeconds:0.00}",
           }];

    private List<string[]> ProjectionRows => [
        ["workload", "batch", "cores", "seconds", "speed-up", "what saturates first"],
        .. study.Projections().Select(at => new[]
        {
            at.Workload, $"{at.Batch}", $"{at.Cores:N0}", $"{at.Seconds:0.00}", $"{at.Speedup:0.0}",
            $"{at.SaturatesFirst}, at about {at.SaturationCores:N0} {(at.SaturationCores < 1.5 ? "core" : "cores")}",
        })];

    private (string Heading, List<string[]> Rows)[] Sections => [
        ("Where the seconds went, on the most silos", ProcessRows),
        ("The coordinator's processor time, and the workers that would take one whole core of it", LoadRows),
        ("Projections, not measurements", ProjectionRows)];

    public void Write(ReportFormat format, Stream stream)
    {
        if (format is ReportFormat.Json or ReportFormat.Csv)
        {
            static Listing Data(string? name, IEnumerable<Fields> items) => new(name, [.. items], [], "");
            var costs = new Fields().Number("secondsPerUnit", study.SecondsPerUnit)
                .Number("secondsPerByte", study.SecondsPerByte);
            var atScale = study.AtScale.Select(at => WithLoad(
                new Fields().Text("workload", at.Key).Number("sizedForWorkers", ThroughputStudy.ManyWorkers), at.Value));
            ClusterReport.Write(stream, format, [
                Data("runs", study.Runs.Select(Describe)), Data(null, [costs]),
                Data("processes", study.Runs.SelectMany(run => run.Processes, Describe)), Data("atScale", atScale),
                Data("projections", study.Projections().Select(Describe))]);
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
        text.Lines(["", LimitNote, .. study.Runs.Any(run => run.Oversubscribed) ? [StarNote] : Array.Empty<string>(), Costs]);
        foreach (var (heading, rows) in Sections)
        {
            text.Lines(["", $"{heading}:"]);
            text.Table(rows);
        }
    }

    private static string[] LoadRow(string workload, string silos, string batch, CoordinatorLoad load) => [
        workload, silos, batch, $"{1e6 * load.SecondsPerUnit:N0}", $"{1e3 * load.WorkSeconds / load.Units:N1}",
        $"{load.SaturationWorkers:N0}"];

    private static Fields WithLoad(Fields fields, CoordinatorLoad load) =>
        fields.Number("coordinatorSecondsPerUnit", load.SecondsPerUnit).Number("saturationWorkers", load.SaturationWorkers);

    private static Fields Describe(StudyRun run, ProcessShare process) => new Fields().Text("workload", run.Workload)
        .Number("silos", run.Silos).Number("batch", run.Batch).Text("process", process.Name)
        .Number("busyShare", process.BusyShare)
        .Number("cpuSeconds", process.Usage.CpuSeconds).Number("jitSeconds", process.Usage.JitSeconds)
        .Number("gcSeconds", process.Usage.GcSeconds).Number("serializationSeconds", process.Usage.SerializationSeconds);

    private static Fields Describe(Projection at) => new Fields().Flag("projection", true).Text("workload", at.Workload)
        .Number("batch", at.Batch).Number("cores", at.Cores)
        .Number("seconds", at.Seconds).Number("speedup", at.Speedup).Text("saturatesFirst", at.SaturatesFirst)
        .Number("saturationCores", at.SaturationCores);

    private Fields Describe(StudyRun run) => WithLoad(Timing(run).Number("machineLimit", study.Limit(run)), run.Load);

    private Fields Timing(StudyRun run) => new Fields().Text("workload", run.Workload).Number("silos", run.Silos)
        .Number("workers", run.Workers).Number("cores", run.Cores)
        .Flag("oversubscribed", run.Oversubscribed).Number("batch", run.Batch).Number("seconds", run.Seconds)
        .Number("throughput", run.Throughput)
        .Number("speedup", study.Speedup(run)).Number("efficiency", study.Efficiency(run)).Number("units", run.Units)
        .Number("latencyP50", run.Percentile(0.5)).Number("latencyP90", run.Percentile(0.9))
        .Number("latencyP99", run.Percentile(0.99)).Number("bytes", run.Bytes);

    private void WritePage(TextWriter writer)
    {
        using var page = new HtmlPage(writer, "Shuttle report");
        page.Headline(["Throughput study", Costs, LimitNote, StarNote], []);
        foreach (var runs in study.Runs.GroupBy(run => run.Workload))
        {
            Markup Plot(string label, Func<StudyRun, double> value) => Charts.Lines(
                [.. runs.GroupBy(run => run.Batch).Select(series => (
                    $"batch {series.Key}", series.Select(run => ((double)run.Silos, value(run), run.Oversubscribed)).ToArray()))],
                $"{label}, by silos");
            string work = runs.Key switch { "shuttle" => "super-cells", "sharp" or "dense" => "cells", _ => "draws" };
            page.Heading(runs.Key);
            page.Figure(
                Plot($"{work} a second", run => run.Throughput),
                Plot("speed-up", study.Speedup),
                Plot("efficiency", study.Efficiency),
                Plot("median latency in ms", run => 1e3 * run.Percentile(0.5)),
                Plot("99th percentile of latency in ms", run => 1e3 * run.Percentile(0.99)),
                Plot("megabytes moved", run => run.Bytes / 1e6));
        }

        page.Heading("Runs");
        page.Table(RunRows);
        foreach (var (heading, rows) in Sections)
        {
            page.Heading(heading);
            page.Table(rows);
        }
    }
}

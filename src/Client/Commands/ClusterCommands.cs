using Shuttle.Client.Studies;
using Shuttle.Grains;
using Shuttle.Grains.Jobs;
using Shuttle.Silo;

namespace Shuttle.Client.Commands;

/// <summary><c>shuttle cluster</c>: the silos themselves.</summary>
internal static class ClusterCommands
{
    public static Command Create() =>
        new Command("cluster", "Look at a standing cluster, or study throughput.") { Status(), Study() }
        .WithExample("shuttle cluster status --cluster 127.0.0.1:6379");

    private static Command Status()
    {
        var command = new Command("status", "Show the silos, how busy they are, and your jobs that are not finished.")
            .WithExample("shuttle cluster status --cluster 127.0.0.1:6379");
        var output = new OutputOptions(command, "text|json");
        ClusterOptions.AddTo(command);
        command.SetAction(parsed =>
        {
            var (file, format) = (output.Open(parsed, []), output.Format(parsed));
            using var client = ClusterClient.Connect(ClusterOptions.Access(parsed));
            file.Write(stream => ClusterReport.Write(
                stream,
                format,
                ClusterReport.Silos(client.Silos()),
                ClusterReport.Load(client.Load()),
                ClusterReport.Jobs([.. client.Jobs().Where(job => !job.IsFinished)])));
        });
        return command;
    }

    private static Command Study()
    {
        var command = new Command(
            "study",
            "Measure how four workloads scale with silos and batch sizes, on silos started here or on a standing cluster.")
            .WithExample("shuttle cluster study --silos 1,2 --batches 16,256 --output study.json --html study.html");
        var silos = command.Text("--silos", "N,N,...", "The numbers of silos to try. Default: 1,2.");
        var batches = command.Text(
            "--batches", "N,N,...", "Tiles to a packet, goals to a unit, and draws to a unit. Default: 16,256.");
        var workloads = command.Text("--workloads", "A,B,...", "Any of shuttle, sharp, dense and sis. Default: all.");
        var size = command.Text("--size", "small|medium|large", "Of the generated tables. Default: medium, some seconds a run.");
        var threads = command.Text("--threads", "N", "In each silo that is started here. Default: 1.");
        var page = command.Text("--html", "FILE", "Also write a page with plots.");
        var output = new OutputOptions(command, "text|json|csv|html");
        ClusterOptions.AddTo(command);
        command.SetAction(parsed =>
        {
            int[] Numbers(Option<string?> option, string usual, int most) => [.. (parsed.GetValue(option) ?? usual).Split(',')
                .Select(text => int.TryParse(text, out int n) && n >= 1 && n <= most
                    ? n
                    : throw OptionValues.Wrong(option, text, $"a whole number from 1 to {most}")).Distinct().Order()];
            var plan = new StudyPlan(
                [.. (parsed.GetValue(workloads)?.Split(',') ?? StudyPlan.AllWorkloads).Select(
                    name => StudyPlan.AllWorkloads[Names.Find(StudyPlan.AllWorkloads, name.Trim(), "--workloads", "workload")])],
                Numbers(silos, "1,2", 1000),
                Numbers(batches, "16,256", 100_000),
                parsed.Choice(size) ?? 1);
            var (file, format) = (output.Open(parsed, []), output.Format(parsed));
            var pageFile = parsed.GetValue(page) is { } path ? new OutputFile(page.Name, path, file.Paths) : null;
            var report = new StudyReport(ClusterOptions.IsGiven(parsed)
                ? OnStanding(plan, ClusterOptions.Access(parsed))
                : OnLocal(plan, (int)(parsed.Whole(threads, 1, 1024) ?? 1)));
            file.Write(stream => report.Write(format, stream));
            pageFile?.Write(stream => report.Write(ReportFormat.Html, stream));
        });
        return command;
    }

    private static StudyResult OnLocal(StudyPlan plan, int threads)
    {
        using var cluster = plan.Silos[^1] <= 64
            ? LocalCluster.Start(LocalRun.OwnCommand(), plan.Silos[^1], threads)
            : throw new InputException("--silos: at most 64 can be started here");
        return new ThroughputStudy(cluster.Grains, cluster.Workers(), _ => Environment.ProcessorCount).Run(plan);
    }

    private static StudyResult OnStanding(StudyPlan plan, ClusterAccess access)
    {
        using var client = ClusterClient.Connect(access);
        var reports = client.Silos();
        if (!Array.Exists(reports, silo => silo.Name == access.Name))
        {
            throw new InputException("a study gives work to the silos' workers itself, so it needs a silo's own certificate");
        }

        // Silos at one address share that machine's cores.
        int Cores(WorkerSilo[] used) =>
            used.DistinctBy(worker => worker.Address.Endpoint.Address)
                .Sum(worker => reports.First(silo => silo.Address == worker.Address.ToParsableString()).Cores);
        return ClusterView.Workers(reports) is var workers && workers.Length >= plan.Silos[^1]
            ? new ThroughputStudy(client.Grains, workers, Cores).Run(plan)
            : throw new InputException($"--silos: the cluster has only {TextSummary.Count(workers.Length, "silo")}");
    }
}

using Shuttle.Grains.Jobs;
using static Shuttle.Client.Reports.JobStatus;

namespace Shuttle.Client.Reports;

/// <summary>A list of things in each format.</summary>
/// <param name="Name">The JSON field that holds them; null for one thing whose fields are the object's own.</param>
/// <param name="Text">A header, and a row for each.</param>
internal sealed record Listing(string? Name, Fields[] Items, List<string[]> Text, string WhenEmpty);

/// <summary>Jobs and silos.</summary>
internal static class ClusterReport
{
    public static Listing Jobs(JobRecord[] jobs)
    {
        bool owned = Array.Exists(jobs, job => job.Owner is not null);
        string[] Owner(string? name) => owned ? [name ?? "(open to all)"] : [];
        string[] Row(JobRecord job) =>
            [job.Id, job.Command, State(job), .. Owner(job.Owner), $"{job.Submitted:yyyy-MM-dd HH:mm:ss}", Detail(job)];
        return new Listing(
            "jobs",
            Array.ConvertAll(jobs, Describe),
            [["id", "command", "state", .. Owner("owner"), "submitted (UTC)", ""], .. jobs.Select(Row)],
            "No jobs.");
    }

    public static Listing Deleted(string[] ids) => new(
        "jobs",
        Array.ConvertAll(ids, id => new Fields().Text("id", id).Text("state", "deleted")),
        [],
        ids is [var only] ? $"Job {only} is deleted." : $"{ids.Length:N0} jobs are deleted.");

    public static Listing Load(ClusterLoad load) => new(
        null,
        [new Fields().Number("runningJobs", load.Running).Number("waitingJobs", load.Waiting).Number("owners", load.Owners)
            .Number("memorySetAsideBytes", load.MemoryInUse).Number("memoryBytes", load.Memory)],
        [],
        $"In the whole cluster: {TextSummary.Count(load.Running, "job")} running and {load.Waiting:N0} waiting, of "
            + $"{TextSummary.Count(load.Owners, "owner")}; "
            + $"{Sizes.Text(load.MemoryInUse)} of {Sizes.Text(load.Memory)} set aside.");

    public static Listing Silos(SiloReport[] silos) => new(
        "silos",
        Array.ConvertAll(
            silos,
            silo => new Fields().Text("address", silo.Address).Number("threads", silo.Threads).Number("busyThreads", silo.Busy)
            .Number("waitingUnits", silo.Waiting).Number("memoryBytes", silo.Memory).Flag("draining", silo.Draining)
            .Text("release", silo.Release)),
        [["silo", "threads", "busy", "units waiting", "memory", ""],
            .. silos.Select(silo => new[]
            {
                silo.Address,
                $"{silo.Threads}",
                $"{silo.Busy}",
                $"{silo.Waiting}",
                Sizes.Text(silo.Memory),
                silo.Draining ? "draining" : "",
            })],
        "No silos.");

    public static void Write(Stream stream, ReportFormat format, params Listing[] listings)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        if (format == ReportFormat.Json)
        {
            using var json = JsonFields.Writer(stream);
            json.WriteStartObject();
            json.WriteNumber("formatVersion", JsonFields.FormatVersion);
            foreach (var listing in listings)
            {
                if (listing.Name is null)
                {
                    listing.Items[0].WriteTo(json);
                }
                else
                {
                    json.WriteObjects(listing.Name, listing.Items, item => item.WriteTo(json));
                }
            }

            json.WriteEndObject();
            writer.WriteLine();
        }
        else if (format == ReportFormat.Csv)
        {
            var csv = new CsvWriter(writer);
            csv.Labels((listings[0].Items.FirstOrDefault() ?? Describe(new JobRecord("", "", "", 0, 0, 0))).Names).EndRow();
            Array.ForEach(listings[0].Items, item => item.WriteTo(csv).EndRow());
        }
        else
        {
            var text = new TextSummary(writer);
            foreach (var (number, listing) in listings.Index())
            {
                text.Lines(
                    [.. number > 0 ? [""] : Array.Empty<string>(), .. listing.Text.Count > 1 ? [] : new[] { listing.WhenEmpty }]);
                text.Table(listing.Text.Count > 1 ? listing.Text : []);
            }
        }
    }

    private static Fields Describe(JobRecord job) => new Fields().Text("id", job.Id).Text("command", job.Command)
        .Text("state", State(job))
        .Text("submitted", job.Submitted.ToString("O")).Text("started", job.Started?.ToString("O"))
        .Text("finished", job.Finished?.ToString("O"))
        .Number("starts", job.Epoch).Text("coordinator", job.Coordinator).Text("stage", job.Progress?.Stage)
        .Number("done", job.Progress?.Done).Number("total", job.Progress?.Total)
        .Text("error", job.Error).Text("owner", job.Owner)
        .Number("queuePlace", job.Queue is { Place: > 0 } entry ? entry.Place : null).Text("waitReason", WaitReasonOf(job))
        .Number("secondsLeft", job.SecondsLeft).Number("timeLimitSeconds", job.TimeLimitSeconds)
        .Number("computeSeconds", job.ComputeSeconds).Number("memoryBytes", job.MemoryEstimate);
}

using Shuttle.Grains.Jobs;
using Shuttle.Silo;

namespace Shuttle.Client.Commands;

/// <summary><c>shuttle job</c>: the jobs of a standing cluster.</summary>
internal static class JobCommands
{
    public static Command Create() => new Command("job", "List, fetch, cancel and delete the jobs of a standing cluster.")
    {
        Listing(
            "list", "List the jobs that you may see, oldest first.", takesId: false, (client, _) => client.Jobs(),
            (store, _) => store.Jobs()),
        Listing("status", "Show one job's state and progress.", takesId: true, (client, id) => [client.Status(id)]),
        Result(),
        Listing(
            "cancel",
            "Stop a job. It keeps what it has proven so far as its result.",
            takesId: true,
            (client, id) => [client.Wait(client.Cancel(id).Id, _ => { })]),
        Listing(
            "delete", "Remove a job, its table and its result, stopping it if it is running.", takesId: true, Delete, Delete),
    }.WithExample("shuttle job list --cluster 127.0.0.1:6379");

    private static JobRecord[] Delete(ClusterClient client, string id)
    {
        client.Delete(client.Status(id).Id);
        return [];
    }

    private static JobRecord[] Delete(FullStore store, string id)
    {
        store.Delete(id);
        return [];
    }

    private static Argument<string> AddId(Command command)
    {
        var id = new Argument<string>("id") { Description = "As --detach printed it." };
        command.Arguments.Add(id);
        return id;
    }

    private static Command Listing(
        string name,
        string description,
        bool takesId,
        Func<ClusterClient, string, JobRecord[]> act,
        Func<FullStore, string, JobRecord[]>? whenFull = null)
    {
        var command = new Command(name, description)
            .WithExample($"shuttle job {name}{(takesId ? " 3f9c2a7b10de" : "")} --cluster 127.0.0.1:6379");
        var (id, output, cluster) = (
            takesId ? AddId(command) : null, new OutputOptions(command, "text|json|csv"), new ClusterOptions(command));
        command.SetAction(parsed =>
        {
            var (file, format) = (output.Open(parsed, []), output.Format(parsed));
            var (access, wanted) = (cluster.Access(parsed), id is null ? "" : parsed.GetValue(id)!);
            JobRecord[] jobs;
            try
            {
                using var client = ClusterClient.Connect(access);
                jobs = act(client, wanted);
            }
            catch (ClusterUnreachableException unreached) when (whenFull is not null && unreached.RedisAnswered)
            {
                using var store = FullStore.Open(access);
                if (store is null)
                {
                    throw;
                }

                jobs = whenFull(store, wanted);
            }

            file.Write(stream => ClusterReport.Write(
                stream, format, takesId ? ClusterReport.One(wanted, jobs.FirstOrDefault()) : ClusterReport.Jobs(jobs)));
        });
        return command;
    }

    private static Command Result()
    {
        var command = new Command(
            "result", "Write a finished job's report, with the exit code that the job itself would have had.")
            .WithExample("shuttle job result 3f9c2a7b10de --wait --format json --cluster 127.0.0.1:6379");
        var (id, wait) = (AddId(command), command.Flag("--wait", "Wait until the job is finished."));
        var (output, cluster) = (new OutputOptions(command, "text|json|csv|html|4ti2"), new ClusterOptions(command));
        command.SetAction(parsed =>
        {
            var (file, format) = (output.Open(parsed, []), output.Format(parsed));
            using var client = ClusterClient.Connect(cluster.Access(parsed));
            var job = parsed.GetValue(wait)
                ? ClusterRun.Wait(client, parsed.GetValue(id)!)
                : client.Status(parsed.GetValue(id)!);
            var request = job.IsFinished
                ? ClusterRun.ReadInput(client, job)
                : throw new NoResultException(
                    ExitCode.StoppedEarly, $"job {job.Id} is still {job.State.ToString().ToLowerInvariant()}; use --wait");
            var analysis = CommandTable.Find(request.Command)!;
            return !analysis.Formats.Split('|').Select(OutputOptions.FormatNamed).Contains(format)
                ? throw new InputException("--format: this kind of job has no such report; use text, json or csv")
                : (int)new ResultFiles(file, new JobFileNames([]))
                    .Write(analysis, request, format, emit => ClusterRun.Fetch(client, job, request, emit));
        });
        return command;
    }
}

using Shuttle.Grains.Jobs;
using Shuttle.Silo;

namespace Shuttle.Client.Commands;

/// <summary><c>shuttle job</c>: the jobs of a standing cluster.</summary>
internal static class JobCommands
{
    public const string IdHelp = "As --detach printed it.";

    public static Command Create() =>
        new Command("job", "List, fetch, cancel, resume and delete the jobs of a standing cluster.")
        {
            List(), Status(), JobResultCommand.Create(), Cancel(), Resume(), Delete(),
        }.WithExample("shuttle job list --cluster 127.0.0.1:6379");

    private static Command List() => WithReport(
        new Command("list", "List the jobs that you may see, oldest first, and say how busy the cluster is."),
        (client, _) => [ClusterReport.Jobs(client.Jobs()), ClusterReport.Load(client.Load())],
        (store, _) => [ClusterReport.Jobs(store.Jobs())]);

    private static Command Status() => WithReport(
        WithIds("status", "Show the state and progress of jobs, and why they wait."),
        (client, ids) => ids.Report(ids.Each(client.Status)));

    // All are told to stop before any is waited for.
    private static Command Cancel() => WithReport(
        WithIds("cancel", "Stop jobs. Each keeps what it has proven so far as its result."),
        (client, ids) => ids.Report([.. ids.Each(client.Cancel).Select(job => client.Wait(job.Id, _ => { }))]));

    private static Command Resume()
    {
        var command = WithIds("resume", "Go on with jobs that were stopped or cancelled, from what they had proven.");
        var limit = command.Text("--time-limit", "SECONDS", "Stop again after this much more. Default: no limit.");
        return WithReport(command, (client, ids) =>
        {
            double? seconds = ids.Parsed.Positive(limit);
            return ids.Report(ids.Each(id => client.Resume(Resumable(client.Status(id)), seconds)));
        });
    }

    private static Command Delete() => WithReport(
        WithIds("delete", "Remove jobs with their tables and results, stopping those that are running."),
        (client, ids) => ids.Delete(id => client.Delete(client.Status(id).Id)),
        (store, ids) => ids.Delete(store.Delete));

    private static JobRecord Resumable(JobRecord job) => job.IsResumable
        ? job
        : throw new InputException($"job {job.Id} is {JobStatus.State(job)}; only a stopped or cancelled job can be resumed");

    private static Command WithIds(string name, string description) => new(name, description)
    {
        new Argument<string[]>("id") { Description = $"{IdHelp} One or more.", Arity = ArgumentArity.OneOrMore },
    };

    /// <param name="whenFull">What to do instead if Redis is full and no silo is left.</param>
    private static Command WithReport(
        Command command, Func<ClusterClient, JobIds, Listing[]> act, Func<FullStore, JobIds, Listing[]>? whenFull = null)
    {
        bool takesIds = command.Arguments.Count > 0;
        var output = new OutputOptions(command, "text|json|csv");
        ClusterOptions.AddTo(command);
        command.SetAction(parsed =>
        {
            var (file, format) = (output.Open(parsed, []), output.Format(parsed));
            var ids = new JobIds(parsed, takesIds ? [.. parsed.GetValue<string[]>("id")!.Distinct()] : []);
            var access = ClusterOptions.Access(parsed);
            Listing[] listings;
            try
            {
                using var client = ClusterClient.Connect(access);
                listings = act(client, ids);
            }
            catch (ClusterUnreachableException unreached) when (whenFull is not null && unreached.RedisAnswered)
            {
                using var store = FullStore.Open(access);
                if (store is null)
                {
                    throw;
                }

                listings = whenFull(store, ids);
            }

            file.Write(stream => ClusterReport.Write(stream, format, listings));
            return (int)(ids.AnyRefused ? ExitCode.BadInput : ExitCode.Done);
        });
        return command.WithExample($"shuttle job {command.Name}{(takesIds ? " 3f9c2a7b10de" : "")} --cluster 127.0.0.1:6379");
    }

    /// <summary>The jobs that a command names. One that is refused does not keep the command from the others.</summary>
    private sealed class JobIds
    {
        private readonly string[] ids;

        public JobIds(ParseResult parsed, string[] ids)
        {
            // A mistyped option must not pass for one more id, least of all beside jobs that are to be deleted.
            this.ids = Array.Find(ids, id => id.StartsWith('-')) is { } option
                ? throw new InputException($"unknown option '{option}'; see shuttle job --help")
                : ids;
            Parsed = parsed;
        }

        public ParseResult Parsed { get; }

        public bool AnyRefused { get; private set; }

        public T[] Each<T>(Func<string, T> act)
        {
            List<T> done = [];
            foreach (string id in ids)
            {
                try
                {
                    done.Add(act(id));
                }
                catch (InputException refusal) when (ids.Length > 1)
                {
                    Messages.Say(refusal.Message);
                    AnyRefused = true;
                }
            }

            return [.. done];
        }

        public Listing[] Report(JobRecord[] jobs) => Shaped(ClusterReport.Jobs(jobs));

        public Listing[] Delete(Action<string> delete) => Shaped(ClusterReport.Deleted(Each(id =>
        {
            delete(id);
            return id;
        })));

        // In JSON, one job's fields are the object's own.
        private Listing[] Shaped(Listing listing) => [ids.Length == 1 ? listing with { Name = null } : listing];
    }
}

using Shuttle.Grains.Jobs;
using Shuttle.Silo;
using Shuttle.Tables.Bounds;
using static Shuttle.Tests.Support.ClusterJobs;

namespace Shuttle.Tests.Cluster;

/// <summary>Real processes die in the middle of real jobs, and the results are those of undisturbed runs.</summary>
public sealed class FailureTests : IDisposable
{
    private static readonly Work Sampling = new(size => Sis(1, 500_000L << size), "sampling");

    private readonly StandingCluster cluster;
    private readonly ClusterClient client;

    public FailureTests()
    {
        Needs.Tool("redis-server");
        cluster = new StandingCluster();
        cluster.Grow(2);
        client = cluster.Connect();
    }

    [Fact]
    public void Killing_a_silo_in_each_workload_changes_no_result()
    {
        void Kill(JobRecord job, bool coordinator) =>
            cluster.Kill(cluster.Silos.First(silo => silo == cluster.At(job.Coordinator) == coordinator));
        Disturb(
            new Work(size => ClusterJobs.Bounds(Math.Min(18, 16 + size), "all-3", BoundsMethod.Shuttle), "sweeping"),
            job => Kill(job, coordinator: false),
            job => job.Counters.ContainsKey("retries"));

        // The silo that joins for this job is the only one left for it to end on.
        Disturb(
            new Work(size => ClusterJobs.Bounds(Math.Min(13, 11 + size), "all-2", BoundsMethod.Sharp), "closing"),
            job => Kill(job, coordinator: true),
            job => job.Counters["unitsResumed"] > 0);

        double retries = 0;
        Disturb(
            Sampling,
            job =>
            {
                retries = StandingCluster.Metric(cluster.At(job.Coordinator), "shuttle_retries");
                Kill(job, coordinator: false);
            },
            job => StandingCluster.Metric(cluster.At(job.Coordinator), "shuttle_retries") > retries);
    }

    [Fact]
    public void A_job_outlives_a_drain_a_freeze_and_a_crash_of_everything()
    {
        Disturb(
            Sampling,
            job =>
            {
                var silo = cluster.At(job.Coordinator).Process;
                Here.Signal(silo, "TERM");
                Assert.True(silo.WaitForExit(60_000) && silo.ExitCode == 0, "the silo did not drain");
            },
            job => job.Epoch > 1);
        SiloProcess frozen = null;
        Disturb(
            Sampling,
            job => Here.Signal((frozen = cluster.At(job.Coordinator)).Process, "STOP"),
            job =>
            {
                cluster.Kill(frozen);
                return job.Epoch > 1;
            });
        Disturb(
            Sampling,
            _ =>
            {
                Array.ForEach([.. cluster.Silos], cluster.Kill);
                cluster.KillRedis();
                cluster.StartRedis();
                cluster.Grow(2);
            },
            job => job.Epoch > 1 && job.Counters["unitsResumed"] > 0);
        Disturb(
            Sampling,
            _ =>
            {
                cluster.KillRedis();
                Thread.Sleep(2000);
                cluster.StartRedis();
            },
            job => job.Epoch == 1);
    }

    [Fact]
    public void A_silo_that_joins_gets_work_and_a_job_cancelled_while_its_silo_is_gone_keeps_its_draws()
    {
        string id = Submit(client, Sis(1, long.MaxValue)).Id;
        cluster.Grow(3);
        Here.Until(() => StandingCluster.Metric(cluster.Silos[2], "shuttle_unit_seconds_count") > 0, "the new silo has work");
        Here.Until(() => client.Status(id).Progress?.Done > 0, "the job has draws");
        var before = client.Status(id);
        cluster.Kill(cluster.At(before.Coordinator));
        client.Cancel(id);
        var after = client.Wait(id, _ => { });
        Assert.Equal((JobState.Cancelled, true), (after.State, after.Epoch > before.Epoch));
        Assert.InRange(after.Counters["draws"], before.Progress.Value.Done, long.MaxValue);
    }

    public void Dispose()
    {
        client.Dispose();
        cluster.Dispose();
    }

    // A fault may land after the job has finished with that silo. A larger job is then run; each must be equal.
    private void Disturb(Work work, Action<JobRecord> fault, Func<JobRecord, bool> felt)
    {
        for (int attempt = 0; attempt < 5; attempt++)
        {
            cluster.Grow(2);
            Here.Until(() => client.Silos().Count(silo => cluster.At(silo.Address) is not null) == 2, "both silos are known");

            // Silos learn of each other once a second.
            Thread.Sleep(1200);
            var analysis = work.OfSize(attempt);
            var job = Submit(client, analysis);
            long? first = null;
            Here.Until(
                () => (job = client.Status(job.Id)).IsFinished
                    || (job.Progress is { } progress && progress.Stage.StartsWith(work.Stage, StringComparison.Ordinal)
                        && (progress.Done > (first ??= progress.Done) || work.Stage == "sweeping")),
                "the job is under way");
            bool struck = !job.IsFinished;
            if (struck)
            {
                fault(job);
            }

            Here.Until(() => (job = client.Status(job.Id)).IsFinished, "the job is finished", seconds: 200);
            Assert.Equal(work.Expected(attempt), Result(client, job.Id, analysis));
            if (struck && felt(job))
            {
                return;
            }
        }

        throw new InvalidOperationException($"No fault was felt while {work.Stage}.\n{cluster.Complaints}");
    }

    private sealed record Work(Func<int, Request> OfSize, string Stage)
    {
        private readonly Dictionary<int, byte[]> results = [];

        public byte[] Expected(int size) => results.GetValueOrDefault(size) ?? (results[size] = Undisturbed(OfSize(size)));
    }
}

using System.Net;
using Shuttle.Grains;
using Shuttle.Grains.Jobs;
using static Shuttle.Grains.Jobs.WaitReason;

namespace Shuttle.Tests.Cluster;

public class WorkerTests
{
    [Fact]
    public void A_lease_waits_for_a_call_that_the_grain_lists_and_gives_up_one_that_it_does_not()
    {
        var grain = new ListingGrain();
        using var lease = new Lease(grain, SiloAddress.New(IPAddress.Loopback, 1, 1), TimeSpan.FromMilliseconds(20), default);
        Assert.True(lease.Call(_ => DedicatedThreads.Start(() => grain.WaitForRenewals(20))));
        Assert.Throws<WorkerLostException>(() => lease.Call(_ => new TaskCompletionSource<bool>().Task));
    }

    [Fact]
    public async Task A_short_job_passes_one_whose_units_hold_every_thread()
    {
        using var pool = new ComputePool(1);
        using var release = new ManualResetEventSlim();
        Tenant longJob = new("ann"), shortJob = new("ann");
        Task<bool>[] held = [pool.Run(longJob, () => release.Wait(60_000)), pool.Run(longJob, () => true)];
        int[] results = await Task.WhenAll(pool.Run(shortJob, () => 1), pool.Run(shortJob, () => 2));
        Assert.Equal([1, 2], results);
        Assert.DoesNotContain(held, unit => unit.IsCompleted);
        release.Set();
        Assert.DoesNotContain(false, await Task.WhenAll(held));
    }

    [Fact]
    public void Jobs_are_admitted_by_memory_and_small_ones_pass_a_large_one_that_waits()
    {
        static string Admitted(params JobRecord[] jobs) => string.Concat(
            new Admission(jobs, [Silo("one")]).Placed.Select(placed => placed.Job.Id));
        Assert.Equal("ad", Admitted(Running("a", 600), Job("b", 600), Job("c", 300), Job("d", 10)));
        Assert.Equal("db", Admitted(Running("d", 10), Job("b", 5000), Job("c", 300)));
        Assert.Equal("bcdef", Admitted([Running("b", 5000), .. "cdefg".Select(id => Job($"{id}", 50))]));
    }

    [Fact]
    public void A_silo_is_silent_after_so_many_readings_whatever_the_clocks_say()
    {
        var (detector, now) = (new FailureDetector(), DateTimeOffset.UtcNow);
        string Answering(int beat) => string.Concat(detector.Answering(
            [Report("frozen", now), Report("slow clock", now.AddHours(-1).AddSeconds(beat)), Report("dead", now.AddMinutes(-1))],
            now.AddMinutes(beat)).Select(silo => silo.Address[0]));
        static SiloReport Report(string address, DateTimeOffset seen) => new(address, 1, 1, 1, 0, 0, false, seen);
        Assert.Equal(["f", "fs", "fs", "fs", "fs", "fs", "s"], Enumerable.Range(0, 7).Select(Answering).ToArray());
    }

    [Fact]
    public void Coordinators_go_where_the_most_memory_is_left()
    {
        var placed = new Admission(
            [Job("a", 400), Running("b", 500), Job("c", 300), Job("d", 100)],
            [Silo("one"), Silo("two"), Silo("leaving", draining: true)]).Placed;
        Assert.Equal(["b one", "a two", "c two", "d one"], placed.Select(pair => $"{pair.Job.Id} {pair.Silo}"));
    }

    [Fact]
    public void A_job_must_fit_its_coordinator_and_each_that_waits_has_a_place_and_a_reason()
    {
        JobRecord[] jobs = [Job("a", 600), Job("b", 600), Job("c", 600), Job("d", 200), Job("e", 10)];
        var admission = new Admission(jobs, [Silo("one"), Silo("two")]);
        Assert.Equal(
            [(0, Starting), (0, Starting), (1, WaitReason.Memory), (2, BehindLargerJob), (0, Starting)],
            jobs.Select(job => admission.Queue[job.Id]).Select(entry => (entry.Place, entry.Reason)));
        Assert.Equal(new ClusterLoad(Running: 3, Waiting: 2, Owners: 1, MemoryInUse: 1210, Memory: 2000), admission.Load);
        Assert.Equal(new QueueEntry(5, NoSilo), new Admission(jobs, []).Queue["e"]);
    }

    [Theory]
    [InlineData(1, 64, 0)]
    [InlineData(600, 0, 0)]
    [InlineData(600, 1, 1)]
    public void One_owners_job_is_next_however_many_another_has_queued(long memory, int running, int place)
    {
        var anns = Enumerable.Range(0, 1000).Select(n => n < running ? Running($"{n}", memory) : Job($"{n}", memory));
        var bobs = Job("bob's", memory) with { Owner = "CN=bob", Submitted = DateTimeOffset.UtcNow };
        Assert.Equal(place, new Admission([.. anns, bobs], [Silo("one")], new() { [""] = 1 }).Queue[bobs.Id].Place);
    }

    [Fact]
    public async Task Accounts_take_turns_on_a_thread_however_many_jobs_each_has()
    {
        using var pool = new ComputePool(1, lendsThreads: false);
        using var release = new ManualResetEventSlim();
        var held = pool.Run(new Tenant("a"), () => release.Wait(60_000));
        Here.Until(() => pool.Busy == 1, "the thread is taken");
        string order = "";
        Task[] units = [.. "aaaabb".Select(account => pool.Run(new Tenant($"{account}"), () => order += account))];
        release.Set();
        await Task.WhenAll([held, .. units]);
        Assert.Equal("babaaa", order);
    }

    [Fact]
    public void Only_steady_sampling_gets_a_forecast()
    {
        static double? After(int seconds, string stage, Func<int, long> done)
        {
            var left = new TimeLeft();
            return Enumerable.Range(1, seconds).Select(at => left.Observe(new Progress(stage, done(at), 1000), at)).ToList()[^1];
        }

        Assert.Equal(90, After(10, "sampling", at => 10 * at));
        Assert.Null(After(2, "sampling", at => 10 * at));
        Assert.Null(After(10, "sampling", at => at * at));
        Assert.Null(After(10, "closing bounds", at => 10 * at));
    }

    private static SiloReport Silo(string address, bool draining = false) => new(address, 1, 1, 1000, 0, 0, draining, default);

    private static JobRecord Job(string id, long memory) => new(id, "", "", 0, memory, 0);

    private static JobRecord Running(string id, long memory) =>
        Job(id, memory) with { State = JobState.Running, Coordinator = "one" };

    // It lists the first call, and no other.
    private sealed class ListingGrain : ILeasedGrain
    {
        private int renewals;

        public bool WaitForRenewals(int count) => SpinWait.SpinUntil(() => Volatile.Read(ref renewals) >= count, 60_000);

        public Task<long[]> Renew()
        {
            Interlocked.Increment(ref renewals);
            return Task.FromResult<long[]>([1]);
        }

        public Task Halt() => Task.CompletedTask;

        public Task Release() => Task.CompletedTask;
    }
}

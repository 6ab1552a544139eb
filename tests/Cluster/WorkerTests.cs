using System.Net;
using Shuttle.Grains;
using Shuttle.Grains.Jobs;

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
        object longJob = new(), shortJob = new();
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
        static string Admitted(params JobRecord[] jobs) => string.Concat(Admission.Admit(jobs, 1000).Select(job => job.Id));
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
        static SiloReport Silo(string address, bool draining = false) => new(address, 1, 1, 1000, 0, 0, draining, default);
        var placed = Admission.Place(
            [Job("a", 400), Running("b", 500), Job("c", 300), Job("d", 100)],
            [Silo("one"), Silo("two"), Silo("leaving", draining: true)]);
        Assert.Equal(["b one", "a two", "c two", "d one"], placed.Select(pair => $"{pair.Job.Id} {pair.Silo}"));
    }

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

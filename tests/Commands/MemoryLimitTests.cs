namespace Shuttle.Tests.Commands;

public class MemoryLimitTests
{
    [Fact]
    public void Structures_that_are_held_together_share_one_budget()
    {
        var whole = Here.Threads() with { MemoryBudget = 100 };
        var rest = whole.Reserve(60, "the first");
        Assert.Equal([true, true, false], new[] { whole.Fits(60), rest.Fits(40), rest.Fits(41) });
        Assert.EndsWith("raise --memory", Assert.Throws<InputException>(() => rest.Reserve(60, "the second")).Message);
    }

    [Fact]
    public void A_heap_that_grows_past_its_budget_is_noticed_and_one_within_it_is_not()
    {
        using ManualResetEventSlim small = new(), large = new();
        using var ample = Silo.HeapLimit.Watch(1L << 40, large.Set);
        using var tight = Silo.HeapLimit.Watch(1_000_000, small.Set);
        byte[] held = new byte[60_000_000];
        Assert.Equal((true, false), (small.Wait(120_000), large.IsSet));
        GC.KeepAlive(held);
    }

    [Fact]
    public void A_job_that_outgrows_its_budget_uncharged_is_refused_and_writes_nothing()
    {
        // Bounds on 16 million cells are 256 MB.
        using var scratch = new Scratch();
        var rows = Enumerable.Range(0, 4000).Select(n => $"{n},{n},1\n");
        string table = scratch.Write("t.csv", $"a,b,count\n{string.Concat(rows)}");
        var run = Here.Shuttle("bounds", table, "--margins", "all-1", "--memory", "10MB", "--output", scratch["bounds.csv"]);
        Assert.Equal((2, true), (run.ExitCode, run.Error.Contains("raise --memory")));
        Assert.Equal([table], Directory.GetFiles(scratch[""]));
    }
}

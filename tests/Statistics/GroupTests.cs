using Shuttle.Grains.Jobs;
using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Inference.Testing;
using Shuttle.Tables.Library;

namespace Shuttle.Tests.Statistics;

public sealed class GroupTests
{
    [Theory]
    [InlineData(2, 3)]
    [InlineData(2, 150)]
    [InlineData(3, 12)]
    public void Each_group_has_the_brute_force_p_value_and_count(int rows, int groups)
    {
        var table = Given.RandomRows(new RandomStream(groups), 4, groups, rows, 2);
        var loaded = Given.Table(table, new() { By = ["a"] });
        var tests = GroupTestRequest.For(loaded, Given.Settings(SearchMethod.Auto), new(1, null), new()).Run(Here.Threads(2));
        var counts = GroupCountRequest.For(loaded, SearchMethod.Auto, new(1, null)).Run(Here.Threads(2));
        Assert.Equal(groups, tests.Tests.Length);
        for (int group = 0; group < groups; group++)
        {
            string[] own = [table[0], .. table.Where(row => row.StartsWith($"l{group},", StringComparison.Ordinal))];
            var alone = Given.Table(own, new() { Margins = "all-1" }).Problem;
            Assert.Equal(Given.Tail(alone, Given.Improbability, 1e-7), tests.Tests[group]!.P(), 1e-9);
            Assert.Equal($"{BruteForce.Tables(alone).Count}", counts.Counts[group].Tables);
        }
    }

    [Fact]
    public void A_group_keeps_only_its_own_levels_with_their_scores()
    {
        string[] own = ["low,yes,1", "low,no,5", "mid,yes,3", "mid,no,3", "top,yes,5", "top,no,2"];
        string[] rows = ["site,dose,cured,count", "a,low,yes,2", "a,mid,no,1", "a,high,no,4", .. own.Select(row => $"b,{row}")];
        var linear = Given.Settings(statistic: Statistic.Linear);
        var request = GroupTestRequest.For(Given.Table(rows, new() { By = ["site"] }), linear, new(1, null), new());
        var alone = Given.Table(["dose,cured,count", .. own], new() { Reading = new() { Scores = ["dose=1,2,4"] } });
        Assert.Equal(6, request.Parts[1].Problem.CellCount);
        Assert.Equal(Given.Test(alone, linear).P(), request.Run(Here.Threads()).Tests[1]!.P(), 1e-12);
    }

    [Fact]
    public void Adjustments_are_those_of_R_and_an_unknown_p_value_counts_as_one()
    {
        double[] pValues = [0.04, 0.01, double.NaN, 0.03, 0.01];
        double[] Rounded(double[] values) => Array.ConvertAll(values, value => Math.Round(value, 12));
        Assert.Equal([0.09, 0.05, double.NaN, 0.09, 0.05], Rounded(AdjustedPValues.Holm(pValues)));
        Assert.Equal([0.05, 0.025, double.NaN, 0.05, 0.025], Rounded(AdjustedPValues.BenjaminiHochberg(pValues)));
    }

    [Fact]
    public void Groups_give_one_result_on_threads_on_a_silo_and_in_the_library()
    {
        using var scratch = new Scratch();
        string[] rows = [.. Given.RandomRows(new RandomStream(2), 9, 6, 2, 2), "sure,l0,l0,4", "sure,l1,l1,4"];
        string path = scratch.Write("groups.csv", string.Join('\n', rows));
        string[] command = ["test", path, "--by", "a", "--residuals", "--seed", "1", "--format", "json"];
        var local = Here.Shuttle(command);
        Assert.Equal(local.Stable, Here.Shuttle([.. command, "--silos", "1"]).Stable);
        var tests = local.Json["tests"]!.AsArray();
        Assert.Equal(
            tests.Select(test => ((string)test!["levels"]![0]!, (double)test["holmPValue"]!)),
            Fiber.From(new FiberSource { Table = path, By = ["a"] }).TestByGroup()
                .Select(test => (test.Levels[0], test.HolmPValue)));
        Assert.Null(tests[^1]!["oddsRatioUpper95"]);
        Assert.Equal(1, (int)tests[^1]!["infinite"]!["oddsRatioUpper95"]!);
    }

    [Fact]
    public void Groups_are_stored_as_jobs_and_their_counts_reported()
    {
        using var scratch = new Scratch();
        var rows = Given.RandomRows(new RandomStream(3), 9, 5, 3, 2);
        var loaded = Given.Table(rows, new() { By = ["a"] });
        var counts = GroupCountRequest.For(loaded, SearchMethod.Auto, new(1, null));
        var tests = GroupTestRequest.For(loaded, Given.Settings() with { Against = "saturated" }, new(1, null), new());
        foreach (var request in new Request[] { counts, tests })
        {
            byte[] direct = JobFiles.Pack(request.Answer(Here.Threads()));
            var stored = JobFiles.Input(JobFiles.Pack(request));
            Assert.Equal(direct, JobFiles.Pack(JobFiles.Result(JobFiles.Pack(stored.Answer(Here.Threads())), stored)));
        }

        string path = scratch.Write("groups.csv", string.Join('\n', rows));
        var report = Here.Shuttle("count", path, "--by", "a", "--margins", "all-1", "--format", "json").Json;
        Assert.Equal(
            counts.Run(Here.Threads()).Counts.Select(count => count.Tables),
            report["counts"]!.AsArray().Select(count => (string)count!["tables"]!));
    }

    [Fact]
    public void A_stopped_run_reports_every_group_as_unknown()
    {
        var loaded = Given.Table(Given.RandomRows(new RandomStream(1), 4, 8, 2, 2), new() { By = ["a"] });
        var result =
            GroupTestRequest.For(loaded, Given.Settings(), new(1, null), new()).Run(Here.Threads(1, new CancellationToken(true)));
        Assert.False(result.Complete);
        Assert.Equal(Enumerable.Repeat(double.NaN, 8), result.Adjusted().Select(p => p.Holm));
    }
}

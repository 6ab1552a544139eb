using System.Text.Json.Serialization;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Sampling.Chains;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <param name="Counts">One for each group.</param>
internal sealed record GroupCountsResult(CountResult[] Counts) : AnalysisResult;

/// <summary>One analysis for each level of some variables.</summary>
/// <param name="Levels">For each group, its level of each variable in <paramref name="By"/>.</param>
internal abstract record GroupRequest<TPart, TResult>(string[] By, string[][] Levels, TPart[] Parts) : Request<TResult>
    where TPart : Request
    where TResult : AnalysisResult
{
    private const double MinAutoSeconds = 0.05; // However many groups there are, each is exact if it is this cheap.
    private const int BytesPerGroup = 4000; // For its request and its result.

    /// <summary>That of the first group.</summary>
    [JsonIgnore]
    public override Problem Problem { get => Parts[0].Problem; init => throw new NotSupportedException(); }

    internal override string Command => Parts[0].Command;

    public override long MemoryEstimate(long budget) =>
        Parts.Max(part => part.MemoryEstimate(budget)) + ((long)BytesPerGroup * Parts.Length);

    protected static GroupedProblems GroupsOf(LoadedProblem loaded) =>
        loaded.Groups ?? throw new InputException("the table has no groups; name their variables with --by");

    /// <summary>Each group has a seed of its own, so that their errors are independent.</summary>
    protected static TPart[] PartsOf(
        GroupedProblems groups, SamplingSettings sampling, Func<LoadedProblem, SamplingSettings, TPart> make)
    {
        long seed = sampling.ForDraws(SearchMethod.Auto, 1).Seed;
        return groups.Each(
            (loaded, group) => make(loaded, sampling with { Seed = seed + group, SeedWasDrawn = sampling.Seed is null }));
    }

    /// <summary>The groups share the time that one job may spend on an exact method.</summary>
    protected static double AutoSeconds(GroupedProblems groups) =>
        Math.Max(MinAutoSeconds, ExactBudget.UsualSeconds / groups.Levels.Length);

    public override Request WithoutDrawnSeed() =>
        this with { Parts = Array.ConvertAll(Parts, part => (TPart)part.WithoutDrawnSeed()) };
}

/// <summary>A test in each group.</summary>
[StoredAs("testsByGroup")]
internal sealed record GroupTestRequest(string[] By, string[][] Levels, TestRequest[] Parts)
    : GroupRequest<TestRequest, StratifiedResult>(By, Levels, Parts)
{
    public static GroupTestRequest For(
        LoadedProblem loaded, TestSettings settings, SamplingSettings sampling, ChainOptions chains)
    {
        var groups = GroupsOf(loaded);
        var tests = PartsOf(groups, sampling, (group, draws) =>
        {
            var test = settings.For(group, draws.ForEstimate(settings.Method, group.Counts()));
            return TestBatches.Among(test with { Chains = chains }, AutoSeconds(groups));
        });
        var doubts = groups.Problems.SelectMany(TableDoubts.OfDiagonal).Take(1).Select(doubt => $"In one group or more: {doubt}")
            .Concat(tests.Select(TableDoubts.OfOrder).FirstOrDefault(found => found.Any()) ?? []);
        return ReadFrom(loaded, new GroupTestRequest(groups.By, groups.Levels, tests), doubts);
    }

    protected override StratifiedResult Compute(RunContext context)
    {
        var results = TestBatches.Run(Parts, context);
        return new StratifiedResult(results) { Feasible = true, Complete = results.All(test => test.Complete) };
    }
}

/// <summary>A count of the tables in each group.</summary>
[StoredAs("countsByGroup")]
internal sealed record GroupCountRequest(string[] By, string[][] Levels, CountRequest[] Parts)
    : GroupRequest<CountRequest, GroupCountsResult>(By, Levels, Parts)
{
    public static GroupCountRequest For(LoadedProblem loaded, SearchMethod method, SamplingSettings sampling)
    {
        var groups = GroupsOf(loaded);
        var counts = PartsOf(
            groups, sampling,
            (group, draws) => CountRequest.Bare(group, method, draws) with { AutoSeconds = AutoSeconds(groups) });
        var doubts = groups.Problems.SelectMany(TableDoubts.OfDiagonal).Take(1).Select(doubt => $"In one group or more: {doubt}");
        return ReadFrom(loaded, new GroupCountRequest(groups.By, groups.Levels, counts), doubts);
    }

    protected override GroupCountsResult Compute(RunContext context)
    {
        using var workload = new CountBatches(context.MemoryPerUnit, context.TimeLimitSeconds);
        var unreached =
            new CountResult(Parts[0].Method == SearchMethod.Sis ? SearchMethod.Sis : SearchMethod.Exact) { Complete = false };
        var results = workload.RunEach(Parts, unreached, context);
        return new GroupCountsResult(results) { Feasible = true, Complete = results.All(count => count.Complete) };
    }
}

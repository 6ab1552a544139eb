using Shuttle.Client.Commands;
using Shuttle.Grains.Jobs;
using Shuttle.Silo;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Inference.Sampling;

namespace Shuttle.Tests.Support;

/// <summary>The three workloads that faults are tried on, and their results as bytes to compare.</summary>
internal static class ClusterJobs
{
    public static BoundsRequest Bounds(int variables, string margins, BoundsMethod method)
    {
        var problem = SyntheticTables.Survey(variables, 20_000, 1, margins);
        return new BoundsRequest(problem, CellSelection.All(problem), method);
    }

    public static TestRequest Sis(int seed, long samples) => new(
        Here.Load("abortion.csv", "all-3").Problem,
        SearchMethod.Sis,
        Statistic.G2,
        Target.Hypergeometric,
        new SamplingOptions(seed, samples));

    public static byte[] Undisturbed(Request analysis) =>
        JobFiles.Pack(analysis.Answer(Here.Threads(Environment.ProcessorCount)));

    /// <param name="seconds">Its time limit.</param>
    public static JobRecord Submit(ClusterClient client, Request analysis, double? seconds = null) =>
        ClusterRun.Submit(client, analysis, new RunSettings(1, 0, TimeSpan.FromSeconds(1) * seconds, null));

    public static byte[] Result(ClusterClient client, string id, Request analysis) =>
        JobFiles.Pack(ClusterRun.Fetch(client, client.Wait(id, _ => { }), analysis, (_, _) => { }).Item1);
}

using Shuttle.Bench;

Dictionary<string, Action<Workbench>> groups = new()
{
    ["startup"] = StartupBench.Run,
    ["lattice"] = LatticeBench.Sweeps,
    ["kernels"] = KernelBench.Run,
    ["shards"] = LatticeBench.Shards,
    ["huge"] = LatticeBench.PastTwoBillion,
    ["sharp"] = SharpBench.AgainstSolvers,
    ["recomputation"] = SharpBench.Recomputation,
    ["sharp-long"] = SharpBench.Long,
    ["breadth"] = BreadthBench.AgainstScip,
    ["breadth-long"] = BreadthBench.Long,
    ["dense"] = DenseBench.Run,
    ["dense-others"] = DenseBench.Others,
    ["dense-four-way"] = DenseBench.FourWay,
    ["dense-proof"] = DenseBench.ProofAndState,
    ["dense-scaling"] = DenseBench.Scaling,
    ["regressions"] = DenseBench.Regressions,
    ["proofs"] = ProofBench.Run,
    ["protect"] = ProtectBench.Run,
    ["protect-amounts"] = AmountsBench.Run,
    ["protect-standard"] = OfficeBench.StandardTables,
    ["protect-office"] = OfficeBench.Survey,
    ["protect-margins"] = ProtectBench.Margins,
    ["exact"] = ExactBench.Run,
    ["normaliz"] = ExactBench.AgainstNormaliz,
    ["fisher"] = ExactBench.AgainstR,
    ["sis"] = SisBench.Proposals,
    ["sis-coverage"] = SisBench.Coverage,
    ["sis-sparse"] = SisBench.Sparse,
    ["sis-scaling"] = ScaleBench.Sis,
    ["bounds-scaling"] = ScaleBench.Sharp,
    ["everyday"] = StatisticsBench.Everyday,
    ["groups"] = StatisticsBench.Groups,
    ["bases"] = StatisticsBench.Bases,
    ["count-coverage"] = StatisticsBench.Coverage,
    ["overhead"] = ClusterBench.Overhead,
    ["recovery"] = FaultBench.Recovery,
    ["dying"] = FaultBench.DyingCoordinator,
    ["clients"] = ClusterBench.ManyClients,
    ["fairness"] = ClusterBench.Fairness,
    ["silo-start"] = ClusterBench.SiloStart,
    ["limits"] = LimitsBench.Run,
    ["faults"] = FaultBench.Seeded,
    ["audit"] = AuditBench.Release,
    ["hierarchy"] = AuditBench.Hierarchies,
    ["records"] = AuditBench.Records,
    ["chains"] = ChainBench.Run,
    ["augmentation"] = ChainBench.AugmentationStudy,
};

if (args is ["generate", var variables, var people, var seed])
{
    Generator.WriteSparseTable(Console.Out, int.Parse(variables), int.Parse(people), int.Parse(seed));
    return 0;
}

if (args is not [var program, _, ..] || !File.Exists(program) || !args[1..].All(groups.ContainsKey))
{
    Console.Error.WriteLine($"""
        usage: bench PATH/TO/shuttle GROUP...         groups: {string.Join(' ', groups.Keys)}
               bench generate VARIABLES PEOPLE SEED   a sparse table of two-level variables, as CSV
        """);
    return 2;
}

using var bench = new Workbench(Path.GetFullPath(program));
Console.WriteLine("| what | measured | target | |\n|---|---|---|---|");
foreach (string group in args[1..])
{
    try
    {
        groups[group](bench);
    }
    catch (FileNotFoundException missing)
    {
        Console.WriteLine($"| {group} | skipped: {missing.Message} | | |");
    }
}

bench.ReportTactics();
return 0;

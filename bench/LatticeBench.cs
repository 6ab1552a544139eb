using System.Numerics.Tensors;
using Shuttle.Kernels;
using Shuttle.Tables.Bounds.SuperCells;
using static Shuttle.Bench.Workbench;

namespace Shuttle.Bench;

/// <summary>The generalized shuttle: its kernel, its threads and its shards.</summary>
internal static class LatticeBench
{
    public static void Sweeps(Workbench bench)
    {
        string table = Data("nltcs.csv");
        var problem = Load(table, StartupBench.PaperMargins);
        var job = SuperCellLattice.Choose(problem, [], problem.MarginCounts(0).Sum(), _ => true);

        // The first sweep skips nothing.
        double FirstSweep(VectorWidth width)
        {
            using var shard = SuperCellShard.Create(job with { Width = width }, 0, [], 1, default);
            return Time(() => shard.Sweep());
        }

        double vector = Median(7, () => FirstSweep(VectorWidths.Native)),
            scalar = Median(3, () => FirstSweep(VectorWidth.Scalar));
        using var memory = new TileStore<ushort>(1, (int)job.SuperCells);
        double pass = Median(15, () => Time(() => TensorPrimitives.Add<ushort>(memory[0], 1, memory[0])));
        Row(
            $"one sweep of 3^16, one thread, {(int)VectorWidths.Native}-bit vectors, against scalar",
            $"{vector:F3} s against {scalar:F2} s: {scalar / vector:F1}×",
            "at least 10×",
            scalar >= 10 * vector);
        Row(
            "the same against one read-and-write pass",
            $"{vector:F3} s against {pass:F4} s: {vector / pass:F1}×",
            "within 15×",
            vector <= 15 * pass);

        // Two separate jobs at once show what the machine's second core is worth for this work.
        double Whole(int threads, int jobs = 1) => Median(7, () => Time(() =>
            DedicatedThreads.For(jobs, jobs, (_, _) => GeneralizedShuttle.Run(job, new RunContext(new ThreadRunner(threads))))));
        double one = Whole(1), two = Whole(2), apart = Whole(1, jobs: 2);
        Row(
            "the lattice to its fixed point, 2 threads against 1",
            $"{two:F2} s against {one:F2} s: {one / two:F2}×; two separate jobs gain {2 * one / apart:F2}×",
            "at least 1.6×",
            one >= 1.6 * two);

        var run = bench.Shuttle("bounds", table, "--margins", StartupBench.PaperMargins, "--method", "shuttle");
        Row("peak memory, nltcs `--method shuttle`", run.Peak, "under 300 MB", run.PeakBytes < 300e6);
    }

    public static void Shards(Workbench bench)
    {
        foreach (string margins in new[] { StartupBench.PaperMargins, "all-2" })
        {
            string[] job = ["bounds", Data("nltcs.csv"), "--margins", margins, "--method", "shuttle"];
            double local = Median(3, () => bench.Shuttle(job).ComputeSeconds);
            var silos = Median(3, () => bench.Shuttle([.. job, "--silos", "3"]), run => run.ComputeSeconds);
            Row(
                $"nltcs `{margins}`, 3 silos against in-process, start-up aside",
                $"{silos.ComputeSeconds:F2} s "
                    + $"against {local:F2} s: {silos.ComputeSeconds / local:F1}×; "
                    + $"{Sizes.Text(silos.Number("run.bytesExchanged"))} moved; {silos.Seconds:F1} s with start-up",
                "at most 8× slower",
                silos.ComputeSeconds <= 8 * local);
        }

        string[] large = [
            "bounds",
            bench.Write("18.csv", writer => Generator.WriteSparseTable(writer, 18, 20_000, 1)),
            "--margins",
            "[-v16][-v17][-v18]",
            "--method",
            "shuttle"];
        Measured whole = bench.Shuttle(large), sharded = bench.Shuttle([.. large, "--silos", "4"]);
        double share = sharded.Json["run"]!["siloPeakBytes"]!.AsArray().Max(bytes => (double)bytes!) / whole.PeakBytes;
        bool equal = whole.HasSameCells(sharded);
        Row(
            "a generated 2^18 table on 4 silos",
            $"{(equal ? "equal" : "NOT EQUAL")}; {sharded.ComputeSeconds:F1} s against {whole.ComputeSeconds:F1} s; largest "
                + $"silo {share:P0} of {whole.Peak}; {Sizes.Text(sharded.Number("run.bytesExchanged"))} moved",
            "equal; no silo over 45%",
            equal && share <= 0.45);
    }

    /// <summary>
    /// Needs 15 GB of memory. The margins are decomposable, so the shuttle must agree with the Fréchet formulas.
    /// </summary>
    public static void PastTwoBillion(Workbench bench)
    {
        string[] job = [
            "bounds",
            bench.Write("20.csv", writer => Generator.WriteSparseTable(writer, 20, 20_000, 1)),
            "--margins",
            "[-v1][-v20]",
            "--cells",
            "nonzero"];
        Measured shuttle = bench.Shuttle([.. job, "--method", "shuttle", "--memory", "15GB"]), sharp = bench.Shuttle(job);
        static IEnumerable<string> Bounds(Measured run) =>
            run.Json["cells"]!.AsArray().Select(cell => $"{cell!["lower"]} {cell["upper"]}");
        bool equal = Bounds(shuttle).SequenceEqual(Bounds(sharp));
        Row(
            $"a generated 2^20 table, {shuttle.Number("lattice.superCells"):N0} super-cells",
            $"{shuttle.Seconds:F0} s, {shuttle.Peak}; {(equal ? "equal" : "NOT EQUAL")} to the Fréchet bounds",
            "equal",
            equal);
    }
}

using Shuttle.Tables.Library;

namespace Shuttle.Tests.Commands;

public class LibraryTests
{
    [Fact]
    public void Bad_input_has_the_exceptions_that_were_released()
    {
        var fiber = Fiber.FromTable(Here.Example("oesophageal.csv"), "all-2");
        Assert.Throws<ArgumentOutOfRangeException>(() => fiber.Count(new CountOptions { Samples = 0 }));
        Assert.Throws<InvalidDataException>(() => fiber.Audit(new() { MinWidth = -1 }));
        Assert.Throws<InvalidDataException>(() => fiber.Sample(new() { Method = FiberMethod.Exact }));
        Assert.False(
            Fiber.FromReleases("xy xz yz".Split().Select(margin => Here.Example($"vlach-{margin}.csv"))).Bounds().Feasible);
        Assert.Contains(
            "nope", Assert.Throws<InvalidDataException>(() => Fiber.FromTable(Here.Example("czech.csv"), "[nope,A]")).Message);
    }

    [Fact]
    public void An_audit_writes_a_proof_that_verifies_and_a_changed_one_does_not()
    {
        var fiber = Fiber.FromReleases(Here.Example("clinics.csv"));
        using var proof = new MemoryStream();
        var audit = fiber.Audit(new() { Small = 2, Proof = proof });
        Assert.True(audit.Disclosure);
        Assert.Equal(
            Here.Shuttle("audit", "--release", "examples/clinics.csv", "--small", "2", "--format", "json").Json["cells"].AsArray()
                .Select(cell => $"{cell["lower"]} {cell["upper"]} {cell["verdict"]}"),
            audit.Cells.Select(cell => $"{cell.Bounds.Lower} {cell.Bounds.Upper} {cell.Verdict}".ToLowerInvariant()));
        Assert.Equal(
            audit.Cells.Select(cell => (cell.Bounds.Lower, cell.Bounds.Upper, cell.Bounds.Certified)),
            fiber.Verify(new MemoryStream(proof.ToArray())).Cells.Select(cell => (cell.Lower, cell.Upper, cell.Sharp)));
        Assert.Throws<InvalidDataException>(() => fiber.Verify(new MemoryStream(proof.ToArray()[..^20])));
        Assert.Throws<OperationCanceledException>(
            () => fiber.Verify(new MemoryStream(proof.ToArray()), null, new(canceled: true)));
    }

    [Fact]
    public void Tables_moves_and_imputations_agree_with_one_another()
    {
        var fiber = Fiber.FromTable(Here.Example("oesophageal.csv"), "all-2");
        var tables = fiber.Enumerate().Select(table => string.Join(' ', table)).ToHashSet();
        Assert.Equal(25, tables.Count);
        var sample = fiber.Sample(new() { Samples = 50, Seed = 1, Resample = true });
        Assert.Equal(50, sample.Tables.Count(table => tables.Contains(string.Join(' ', table.Counts))));
        var basis = fiber.Basis();
        Assert.Equal(204, basis.Moves.Count);
        Assert.Contains(
            basis.Moves, move => tables.Contains(string.Join(' ', sample.Tables[0].Counts.Zip(move, (x, step) => x + step))));
        var imputed = fiber.Impute(new() { Samples = 400, Seed = 1, Cells = ["all"] });
        Assert.Equal(fiber.Cells, imputed.Cells.Select(cell => cell.Levels));
        Assert.All(
            imputed.Cells.Zip(fiber.Bounds(new BoundsOptions { Method = BoundsKind.Lp }).Cells),
            pair => Assert.InRange(
                pair.First.Probabilities.Sum(p => p.Key * p.Value), pair.Second.RealLower - 1e-9, pair.Second.RealUpper + 1e-9));
    }

    [Fact]
    public void A_term_is_estimated_as_by_the_command_with_progress_and_can_be_stopped()
    {
        var fiber = Fiber.From(new() { Table = Here.Example("leukemia.csv"), Response = ("outcome", "died"), Term = "dose" });
        var listener = new Listener();
        var test = fiber.Test(new TestOptions { Alternative = TestAlternative.Greater, Progress = listener });
        var json = Here.Shuttle(
            "test", "examples/leukemia.csv", "--model", "logistic",
            "--response", "outcome=died", "--term", "dose", "--alternative",
            "greater", "--format", "json").Json;
        Assert.Equal(((double)json["pValue"], (double)json["oddsRatio"]), (test.PValue, test.OddsRatio.Estimate));
        Assert.NotEmpty(listener.Stages);

        // It would draw for years, but is stopped as soon as it says that it is drawing.
        using var stop = new CancellationTokenSource();
        var endless =
            new CountOptions { Method = FiberMethod.Sis, Samples = 1L << 50, Progress = new Listener("sampling", stop) };
        Assert.Throws<OperationCanceledException>(() => fiber.Count(endless, stop.Token));
    }

    private sealed class Listener(string last = null, CancellationTokenSource stop = null) : IProgress<FiberProgress>
    {
        public List<string> Stages { get; } = [];

        public void Report(FiberProgress value)
        {
            Stages.Add(value.Stage);
            if (value.Stage == last)
            {
                stop.Cancel();
            }
        }
    }
}

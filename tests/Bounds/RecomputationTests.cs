using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Bounds.Schedule;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Bounds;

/// <summary>Runs that start from the state of another release, or of files in another order.</summary>
public sealed class RecomputationTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Saved_derivations_in_any_order_give_a_changed_release_a_fresh_runs_bounds() => Needs.ForSeeds(300, seed =>
    {
        var more = seed % 3 == 0 ? RandomProblems.Margins(seed, figures: true) : RandomProblems.Observed(seed);
        var fewer = new Problem(
            more.Shape,
            more.Margins[(more.Margins.Length > 1 && more.CellCount <= 16 ? 1 : 0)..],
            more.Figures[(more.Margins.Length > 0 ? more.Figures.Length / 2 : 0)..],
            more.Rows,
            more.Observed)
        { MaxCount = more.MaxCount, ExistingCells = more.ExistingCells, Kind = more.Kind };
        var (before, after) = seed % 2 == 0 ? (fewer, more) : (more, fewer);
        var turned = more.Shape.Variables.Select(own => own with { Levels = [.. own.Levels[1..], own.Levels[0]] }).Reverse();
        after = after.Kind == TableKind.Counts ? Reordering.Between(after.Shape, [.. turned]).Of(after) : after;
        var state = Stored(State(before, Proofs.Asked(before, seed)), after);
        var result =
            Proofs.Run(after, Proofs.Asked(after, seed), kind: seed % 4 < 2 ? ProofKind.None : ProofKind.Full, earlier: state);
        var truth = Proofs.Run(after, result.Selection, kind: ProofKind.None).Proven;
        Assert.Equal([.. truth.Lower, .. truth.Upper], result.Proven.Lower.Concat(result.Proven.Upper));
        Assert.True(result.Complete && (result.Certificate is null || Proofs.Confirm(after, result).Length > 0));
    });

    [Fact]
    public void A_withdrawn_figure_that_no_derivation_used_leaves_nothing_to_do()
    {
        var after = SyntheticTables.Survey(7, 150, 1, "all-3");
        var slack = new Figure(SuperCell.OfCell(after.Shape, 0), 0, 1000);
        var before = new Problem(after.Shape, after.Margins, [slack], [], after.Observed);
        var state = Stored(State(before, CellSelection.All(before)), after);
        int Closed(SavedBounds earlier)
        {
            var context = Here.Threads();
            new BoundsRequest(after, CellSelection.All(after), BoundsMethod.Sharp) { Earlier = earlier }.Run(context);
            return TacticReport.From(context.Counters).Sum(tactic => (int)tactic.BoundsClosed);
        }

        Assert.InRange(Closed(state), 0, (Closed(state with { Derivations = null }) - 1) / 4);
    }

    [Fact]
    public void The_report_names_the_cells_whose_bounds_or_verdicts_changed()
    {
        string table = scratch.Write("t.csv", "a,b,count\nx,p,1\nx,q,0\ny,p,2\ny,q,0\n");
        string turned = scratch.Write("u.csv", "b,a,count\nq,y,0\np,y,2\np,x,1\n");
        string[] Changed(string command, params string[] fields)
        {
            Assert.Equal(0, Here.Shuttle(command, table, "--margins", "[a]", "--save", scratch["state"]).ExitCode);
            string[] again = [command, turned, "--margins", "[a][b]", "--from", scratch["state"]];
            Assert.Contains("4 cells changed", Here.Shuttle(again).Output, StringComparison.Ordinal);
            return [.. Here.Shuttle([.. again, "--format", "json"]).Json["changed"].AsArray()
                .Where(cell => (string)cell["levels"][0] == "p")
                .Select(cell => string.Join(' ', fields.Select(name => cell[name]))).Order(StringComparer.Ordinal)];
        }

        Assert.Equal(["0 1 1 1", "0 2 2 2"], Changed("bounds", "lowerBefore", "upperBefore", "lower", "upper"));
        Assert.Equal(["safe disclosed", "safe disclosed"], Changed("audit", "verdictBefore", "verdict"));
    }

    [Fact]
    public void A_stored_audit_opens_with_its_figures_derivations_and_verdicts()
    {
        var problem = ProblemLoader.Load(new ProblemSource { Releases = [Here.Example("clinics.csv")] }).Problem;
        var state = StateFile.Read(InputFile.Open(Path.Join(Here.Root, "tests/Fixtures/audit-v2.state")), problem);
        Assert.True(state.BoundsHoldFor(problem) && state.Problem.Figures.Length > 0);
        Assert.Equal(3, state.Verdicts.Count(verdict => ((Verdict)verdict).IsUnsafe()));
        Assert.Null(Proofs.Verify(problem, System.Text.Encoding.UTF8.GetString(state.Derivations)).Feasible);
    }

    private static SavedBounds State(Problem problem, CellSelection asked) =>
        SavedBounds.After(problem, Proofs.Run(problem, asked, kind: ProofKind.Notes), null);

    private static SavedBounds Stored(SavedBounds state, Problem current)
    {
        using var stream = new MemoryStream();
        StateFile.Write(stream, state);
        return StateFile.Read(new InputFile("state", stream.ToArray()), current);
    }
}

using System.CommandLine;
using Shuttle.Client.Reports;
using Shuttle.Client.Terminal;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Client.Commands;

internal sealed class AuditCommand : AnalysisCommand
{
    private readonly Option<string?> minWidth, small, method;
    private readonly Option<string[]> cells;
    private readonly Option<bool> fail;
    private readonly ProofOption proof;
    private readonly StateOptions state;

    public AuditCommand()
        : base(
            "audit",
            "Say whether each hidden cell of a release is safe.",
            "shuttle audit --release examples/clinics.csv --small 2")
    {
        minWidth = Command.Text(
            "--min-width", "N", "A hidden cell's interval must be at least this wide. Default: 1, or a JJ file's own levels.");
        small = Command.Text(
            "--small", "N", "A hidden cell, or a row's hidden cells together, must not be known to hold N or fewer.");
        fail = Command.Flag("--fail-on-disclosure", "Exit with code 5 if anything is unsafe.");
        method = Command.Text(
            "--method",
            "verdict|sharp",
            $"Stop work on a cell once its verdict is known (the default where over {AuditAnalysis.SmallRelease} "
                + $"cells are hidden), or go on to sharp bounds.");
        cells = Command.Repeated(
            "--cells",
            "CELLS",
            "Audit only these: small, nonzero, or a cell or super-cell. Default: all that was not published exactly.");
        (proof, state) = (new ProofOption(Command), new StateOptions(Command));
        AddCommonOptions("text|json|csv|html");
    }

    protected override Presentation Present(ParseResult parsed, LoadedProblem loaded) =>
        base.Present(parsed, loaded) with { FailOnDisclosure = parsed.GetValue(fail) };

    protected override Action<Analysis, AnalysisResult>? PrepareExtras(ParseResult parsed, string[] taken)
    {
        var (writeState, writeProof) = (state.Prepare(parsed, taken), proof.Prepare(parsed, [.. taken, .. state.Paths(parsed)]));
        return writeState is null && writeProof is null ? null : (analysis, result) =>
        {
            var (asked, found) = ((AuditAnalysis)analysis, (AuditResult)result);
            if (found.Feasible != false)
            {
                writeState?.Invoke(
                    SavedBounds.After(asked.Problem, found.Bounds, asked.Earlier) with { Verdicts = found.Verdicts });
            }

            writeProof?.Invoke(asked.Problem, found.Bounds);
        };
    }

    protected override Analysis Ask(ParseResult parsed, LoadedProblem loaded)
    {
        var problem = loaded.Problem;
        var hidden = loaded.Unpublished();
        bool isLarge = !problem.Shape.IsGrid || hidden.Count > AuditAnalysis.SmallRelease;
        if (parsed.GetValue(cells) is not [_, ..] specs)
        {
            CellSelection.RequireListable(problem.Shape);
        }
        else
        {
            var chosen = CellSelection.Parse(specs, problem);
            var open = loaded.Published.Select(published => published.Figure.Block.Key())
                .Except(hidden.Blocks.Select(block => block.Key())).ToHashSet();
            hidden = new CellSelection(
                [.. chosen.Cells.Intersect(hidden.Cells)], Array.FindAll(chosen.Blocks, block => !open.Contains(block.Key())));
            if (hidden.Count < chosen.Count)
            {
                Messages.Note(
                    $"--cells: {chosen.Count - hidden.Count:N0} of these are published as they are, and were not audited");
            }
        }

        long width = (long)Int128.Min(
            Limits.Count, (Int128)(parsed.Whole(minWidth, 1, Limits.Count) ?? 0) * (problem.Amounts?.Scale ?? 1));
        Protection? Of(int item) => loaded.Hidden is null || item >= hidden.Cells.Length ? new Protection(width)
            : loaded.Hidden[hidden.Cells[item]] is { } own ? own with { Width = Math.Max(own.Width, width) }
            : null;
        return new AuditAnalysis(
            problem,
            hidden,
            [.. Enumerable.Range(0, hidden.Count).Select(Of)],
            parsed.Whole(small, 0, Limits.Count),
            parsed.Choice(method) == 1)
        {
            VerdictsOnly = isLarge || parsed.Choice(method) == 0,
            Proof = state.Keeping(parsed, proof.Kind(parsed, problem, hidden)),
            Earlier = state.Earlier(parsed, problem),
        };
    }
}

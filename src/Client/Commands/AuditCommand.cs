using System.CommandLine;
using Shuttle.Client.Reports;
using Shuttle.Client.Terminal;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Formats.Releases;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Client.Commands;

internal sealed class AuditCommand : AnalysisCommand
{
    // A stored job keeps a release of this many figures as it was printed, in case its page is asked for later.
    private const int MostKept = 5000;

    private readonly SafetyOptions safety;
    private readonly Option<string?> method;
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
        safety = new SafetyOptions(Command);
        fail = Command.Flag("--fail-on-disclosure", "Exit with code 5 if anything is unsafe.");
        method = Command.Text(
            "--method",
            "verdict|sharp",
            $"Stop work on a cell once its verdict is known (the default where over {AuditAnalysis.SmallRelease} "
                + "cells are hidden), or go on to sharp bounds.");
        cells = Command.Repeated(
            "--cells",
            "CELLS",
            "Audit only these: small, nonzero, or a cell or super-cell. Default: all that was not published exactly.");
        (proof, state) = (new ProofOption(Command), new StateOptions(Command));
        AddCommonOptions("text|json|csv|html");
        Command.PutFirst("--release", "--hierarchy", "--grid", "--small", "--min-width", "--fail-on-disclosure", "--output");
    }

    protected override Presentation Present(ParseResult parsed, LoadedProblem loaded) =>
        base.Present(parsed, loaded) with
        {
            FailOnDisclosure = parsed.GetValue(fail),
            Reading = loaded.Reading is [_, ..] reading ? reading : [ReadingSummary.Of(loaded.Problem.Shape)],
            Reasons = loaded.Reasons,
            Leaks = loaded.Leaks,
            Tables = loaded.Release is var (_, release)
                && (Format(parsed) == ReportFormat.Html || release.Figures.Count <= MostKept)
                ? [.. release.Files.Select(file => PublishedTable.Of(release, file))]
                : [],
        };

    protected override Action<Analysis, AnalysisResult>? PrepareExtras(ParseResult parsed, string[] taken)
    {
        var (writeState, writeProof) = (state.Prepare(parsed, taken), proof.Prepare(parsed, [.. taken, .. state.Paths(parsed)]));
        return writeState is null && writeProof is null ? null : (analysis, result) =>
        {
            var (asked, found) = ((AuditAnalysis)analysis, (AuditResult)result);
            if (found.Feasible != false)
            {
                writeState?.Invoke(
                    SavedBounds.After(asked.Problem, found.Bounds, asked.Earlier) with { Verdicts = [.. found.Verdicts.Select(verdict => (int)verdict)] });
            }

            writeProof?.Invoke(asked.Problem, found.Bounds);
        };
    }

    protected override Analysis Ask(ParseResult parsed, LoadedProblem loaded)
    {
        var (problem, rules) = (loaded.Problem, Rules(parsed));
        var chosen = parsed.GetValue(cells) is [_, ..] specs ? CellSelection.Parse(specs, problem) : null;
        var audit = rules.Ask(loaded, chosen);
        if (audit.Hidden.Count < chosen?.Count)
        {
            Messages.Note($"--cells: {chosen.Count - audit.Hidden.Count:N0} of these are published as they are, and were not "
                + "audited");
        }

        return audit with
        {
            Proof = state.Keeping(parsed, proof.Kind(parsed, problem, audit.Hidden)),
            Earlier = state.Earlier(parsed, problem),
        };
    }

    protected override string[] Review(ParseResult parsed, LoadedProblem loaded, Analysis analysis, RunContext context) =>
        OtherReadings.Check(loaded, Rules(parsed), (AuditAnalysis)analysis, context);

    private AuditRules Rules(ParseResult parsed) =>
        safety.Rules(parsed) with { Sharp = parsed.Choice(method) is { } choice ? choice == 1 : null };
}

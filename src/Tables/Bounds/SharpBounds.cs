using System.Diagnostics;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Bounds.Tactics;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Proof.Checker;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds;

/// <summary>
/// Sharp integer bounds. The problem is cut down to the cells that matter and split into independent parts, each with a ledger;
/// then the schedule gives tactics their turns until every bound is closed or the run is stopped.
/// </summary>
/// <param name="earlier">The state of a run on the same table, whose constraints may have been others.</param>
/// <param name="keepTables">Whether the result should carry its <see cref="Evidence"/>.</param>
internal sealed class SharpBounds(
    Problem problem, CellSelection selection, RunContext context, SavedBounds? earlier = null, bool keepTables = false)
{
    private readonly SavedBounds? stillProven = earlier?.BoundsHoldFor(problem) == true ? earlier : null;
    private RestatedQuestion? question;
    private PartLedgers? ledgers;
    private Derivations? rederived;

    /// <summary>For each item, what settles it short of sharp bounds; null to make it sharp.</summary>
    public RangeGoal?[]? Needs { get; init; }

    /// <summary>Whether to find <see cref="EveryCell"/>.</summary>
    public bool WantsEveryCell { get; init; }

    /// <inheritdoc cref="Schedule.Scheduler.IsRepeatable"/>
    public bool IsRepeatable { get; init; }

    /// <summary>The proof that the result should carry.</summary>
    public ProofKind Proof { get; init; }

    /// <summary>The items that the proof is of: the cells and the first blocks of the selection, or by default all.</summary>
    public CellSelection? Claimed { get; init; }

    public IReadOnlyList<TacticKind> Tactics { get; init; } = TacticKind.All;

    /// <summary>After a run, the problem on the cells that can be positive and their bounds; null if they are too many.</summary>
    public (Problem Problem, Intervals Bounds)? EveryCell { get; private set; }

    private bool KeepsTables => keepTables || Proof != ProofKind.None;

    private Certifier Certifier => field ??= new Certifier(problem, question!, Claimed ?? selection, Proof, context);

    public BoundsResult Run()
    {
        long start = Stopwatch.GetTimestamp();
        var result = Search();
        bool skips = Proof == ProofKind.None || (Proof == ProofKind.Notes && context.Stop.IsCancellationRequested);
        var certificate = skips ? null : Certifier.Certify(result, ledgers, Stopwatch.GetElapsedTime(start));
        return Proof == ProofKind.Notes ? result with { Notes = certificate } : result with { Certificate = certificate };
    }

    private BoundsResult Search()
    {
        context.Report(new Progress("reducing the problem", 0));
        CellBox? box = null;
        try
        {
            question = RestatedQuestion.On(problem, selection, WantsEveryCell || Proof == ProofKind.Linear, context.Stop);
            if (question.IsOpen && Proof == ProofKind.Linear)
            {
                throw new InputException(
                    "--proof: a VIPR file lists every cell that can be positive, and here they are too many");
            }

            // While every constraint still holds, so do the saved bounds, and their steps matter only to a new proof.
            if (earlier?.Derivations is not null && Proof != ProofKind.Linear && (stillProven is null || Proof != ProofKind.None))
            {
                rederived = Certifier.Recall(earlier) is { Box.IsEmpty: false } shown ? shown : null;
            }

            if (question.IsOpen)
            {
                return Sharpen(question, null);
            }

            box = rederived is null || (problem.Observed is null && Additivity.Check(question.Problem) is not null)
                ? CellBox.Of(question.Problem, stop: context.Stop)
                : CellBox.Capping(question.Problem, rederived.Box.Cells.Copy());
            return box is not null && Reduce(question, box) is { } reduced ? Sharpen(question, reduced) : NoTable();
        }
        catch (OperationCanceledException)
        {
            question ??= RestatedQuestion.Open(problem, selection);
            var proven = box?.BoundsOf(question.Selection, question.Problem)
                ?? EntryBounds.Of(new Part(question.Problem, question.Selection));
            int[] first = new int[selection.Count];
            return proven is null
                ? NoTable()
                : BoundsResult.Outer(BoundsMethod.Sharp, problem, selection, question.Back(proven)) with
                {
                    Complete = false,
                    Evidence = KeepsTables && problem.Observed is { } observed
                        ? new Evidence([observed], first, first)
                        : Evidence.None,
                };
        }
    }

    private BoundsResult NoTable() => BoundsResult.NoTable(BoundsMethod.Sharp, problem);

    private ReducedProblem? Reduce(RestatedQuestion question, CellBox box)
    {
        var restated = question.Problem;
        if ((Frechet.Of(restated) is { } frechet && !box.Apply(frechet, restated.Shape))
            || stillProven?.CellsIn(restated.Shape).All(known => box.Trust(known.Cell, known.Lower, known.Upper)) == false)
        {
            return null;
        }

        var partition = new Partition(restated, box.Bounds, context.Stop);
        var job = box.Capped.Length > 0 || Decomposition.Of(restated) is not null
            ? null
            : ShuttleStep.Choose(problem, selection.Count, () => box.Total(restated), partition.Groups, context.MemoryBudget);
        bool needsProof = Proof is ProofKind.Full or ProofKind.Linear;
        if (job is not null && !ShuttleStep.Run(job, restated.Shape, box, needsProof, context))
        {
            return null;
        }

        // The shuttle may have fixed cells, and so split the groups further.
        return ReducedProblem.Of(restated, box, job is null ? partition : null, context.Stop);
    }

    private BoundsResult Sharpen(RestatedQuestion question, ReducedProblem? reduced)
    {
        context.Stop.ThrowIfCancellationRequested();
        var ledgers = this.ledgers = new PartLedgers(question, reduced, RestatedNeeds(question), KeepsTables);
        Recall(question, ledgers);
        bool complete = ledgers.Work(Tactics, context, Proof != ProofKind.None, IsRepeatable);
        if (ledgers.NoTable)
        {
            return NoTable();
        }

        // Parts were checked one by one. One whole table checks the reduction that made them.
        bool feasible = ledgers.HasTable;
        if (feasible && reduced is not null && !IsTable(question.Problem, ledgers.Origin().ToDense(question.Problem.CellCount)))
        {
            throw new InvalidOperationException("The components' tables do not make a table that fits.");
        }

        Box ProvenOf(int part) => ledgers.Parts[part].Ledger.Proven;
        EveryCell = WantsEveryCell && reduced is not null
            ? (question.Problem, new ItemColumns(
                question.Problem, CellSelection.Grid(question.Problem), reduced.Box, reduced.Partition, reduced.Components)
                .Sum(ProvenOf))
            : null;
        var reached = feasible
            ? question.Back(ledgers.Items.Sum(part => ledgers.Parts[part].Ledger.Reached))
            : Intervals.Empty(selection.Count);
        return new BoundsResult(BoundsMethod.Sharp, selection, question.Back(ledgers.Items.Sum(ProvenOf)), reached)
        {
            Feasible = feasible ? true : null,
            Complete = complete,
            Evidence = KeepsTables && feasible ? Evidence.Collect(question, ledgers, selection.Count) : Evidence.None,
        };
    }

    private static bool IsTable(Problem problem, long[] table) =>
        problem.Observed is { } observed
            ? table.AsSpan().SequenceEqual(observed.ToDense(table.Length))
            : problem.IsSatisfiedBy(table);

    // Two items that come to the same cell may differ in their needs, and then it is made sharp.
    private RangeGoal?[]? RestatedNeeds(RestatedQuestion question)
    {
        var needs = Needs is null ? null : new RangeGoal?[question.Selection.Count];
        bool[] seen = new bool[question.Selection.Count];
        for (int item = 0; item < Needs?.Length; item++)
        {
            if (question.PlaceOf(item) is { } place)
            {
                needs![place] = seen[place] ? null : Needs[item];
                seen[place] = true;
            }
        }

        return needs;
    }

    // What is known before any tactic runs: the figures of blocks that were asked for, and the earlier run.
    private void Recall(RestatedQuestion question, PartLedgers ledgers)
    {
        foreach (var (item, (_, lower, upper)) in question.Selection.FiguresOfBlocks(
            problem.Figures.Concat(stillProven?.Blocks ?? [])))
        {
            ledgers.Trust(item, lower, upper);
        }

        foreach (var (cell, lower, upper) in question.IsOpen ? stillProven?.CellsIn(question.Problem.Shape) ?? [] : [])
        {
            if (Array.BinarySearch(question.Selection.Cells, cell) is >= 0 and var item)
            {
                ledgers.Trust(item, lower, upper);
            }
        }

        for (int item = 0; rederived is not null && item < (Claimed ?? selection).Count; item++)
        {
            if (question.PlaceOf(item) is { } place && rederived.Bounds(item) is var (lower, upper))
            {
                ledgers.Trust(place, lower, upper);
            }
        }

        if (earlier is not null)
        {
            Reuse.Tables(earlier, question, ledgers, context);
        }
    }
}

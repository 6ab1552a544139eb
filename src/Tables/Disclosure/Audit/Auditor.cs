using Shuttle.Tables.Bounds;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>
/// An audit's three phases: the bounds of each hidden figure, what lone contributors learn, and hidden cells with a small sum.
/// A phase that is stopped leaves the result incomplete.
/// </summary>
internal sealed class Auditor(AuditQuestion question, RunContext context)
{
    private readonly Problem problem = question.Problem;
    private readonly CellSelection hidden = question.Hidden;
    private readonly long smallSum = question.Small ?? SmallCountRule.UsualLimit;

    public AuditResult Run()
    {
        // In a small release, each line's hidden cells are bounded together too, since their total may follow from other lines.
        bool wantsGroups = problem.Amounts is null && (question.Small is not null || !question.FailuresOnly);
        bool boundsLines = wantsGroups && hidden.Count <= AuditQuestion.SmallRelease && problem.Shape.IsGrid
            && (question.IsSharp || HiddenGroups.MayExistIn(problem));
        var items =
            boundsLines ? hidden with { Blocks = [.. hidden.Blocks, .. HiddenGroups.Lines(problem, hidden.Cells)] } : hidden;
        var search = new SharpBounds(problem, items, context, question.Earlier, question.KeepTables)
        {
            Needs = [.. Enumerable.Range(0, items.Count).Select(SearchGoal)],
            WantsEveryCell = HiddenGroups.MayExistIn(problem) || items.Blocks.Length > 0 || question.Insiders,
            Proof = question.Proof,
            Claimed = hidden,
        };
        var found = search.Run();
        if (found.Feasible == false)
        {
            return new AuditResult(found, [], []) { Feasible = false };
        }

        var bounds = problem.Amounts is null ? found : RealBounds(found);
        Verdict[] verdicts = [.. Enumerable.Range(0, hidden.Count).Select(item => Judge(bounds, item))];
        var insiders = question.Insiders && found.Feasible == true ? AskInsiders(search.EveryCell, verdicts) : [];
        DisclosedGroup[] groups = [];
        bool mayLackGroups = wantsGroups && !found.Complete;
        if (wantsGroups && search.EveryCell is var (listed, cells))
        {
            (groups, bool finished) = Groups(listed, cells, found);
            mayLackGroups |= !finished;
        }

        Intervals OfHidden(Intervals all) => new(all.Lower[..hidden.Count], all.Upper[..hidden.Count]);
        bounds = bounds with { Selection = hidden, Proven = OfHidden(bounds.Proven), Reached = OfHidden(bounds.Reached) };
        return new AuditResult(bounds, verdicts, groups)
        {
            Insiders = insiders,
            MayLackGroups = mayLackGroups,
            Feasible = found.Feasible,
            Complete = bounds.Complete && !verdicts.Contains(Verdict.Undecided) && !mayLackGroups,
        };
    }

    // Null asks for sharp bounds.
    private RangeGoal? SearchGoal(int item) =>
        question.IsSharp && problem.Amounts is null ? null : item < hidden.Count ? question.GoalOf(item) : RangeGoal.TwoValues;

    // Amounts are real numbers: tables on the grid of their last decimal are witnesses, but only linear programs give bounds.
    private BoundsResult RealBounds(BoundsResult found)
    {
        bool IsShownSafe(int item) => question.GoalOf(item).IsMetBy(found.Reached.Lower[item], found.Reached.Upper[item]);
        if (question.FailuresOnly && Enumerable.Range(0, hidden.Count).All(IsShownSafe))
        {
            return found;
        }

        var real = LpBounds.Run(problem, found.Selection, context);
        return real with { Reached = found.Reached, Complete = real.Complete && found.Complete };
    }

    // Real bounds are rounded outwards, so that a verdict against a cell is never an artefact.
    private Verdict Judge(BoundsResult bounds, int item)
    {
        var (lower, upper) = bounds.Real is null || bounds.Proven.Upper[item] == Problem.Unbounded
            ? (bounds.Proven.Lower[item], bounds.Proven.Upper[item])
            : ((long)Math.Floor(bounds.Lower(item)), (long)Math.Ceiling(bounds.Upper(item)));
        return question.GoalOf(item).Judge((lower, upper), (bounds.Reached.Lower[item], bounds.Reached.Upper[item]));
    }

    // Changes the verdicts of the items that are not safe from an insider.
    private InsiderFinding[] AskInsiders((Problem, Intervals)? everyCell, Verdict[] verdicts)
    {
        context.Report(new Progress("asking what insiders learn", 0));
        int[] safe = [.. Enumerable.Range(0, hidden.Count)
            .Where(item => verdicts[item] == Verdict.Safe && question.Protections[item] is not null)];
        if (everyCell is not var (listed, cells))
        {
            Array.ForEach(safe, item => verdicts[item] = Verdict.Undecided);
            return context.Stop.IsCancellationRequested
                ? []
                : throw new InputException(
                    "--insiders: the cells that can be positive are too many to list; keep fewer --variables");
        }

        int[] CellsOf(int item) => hidden.BlockOf(item, problem.Shape).Cells(listed.Shape);
        var secondary = Enumerable.Range(0, hidden.Cells.Length).Where(item => question.Protections[item] is null)
            .SelectMany(CellsOf).ToHashSet();
        long[]? truth = listed.Observed?.ToDense(listed.CellCount);

        var contributorOf = (question.LoneContributors ?? []).SelectMany((own, contributor) =>
            own.SelectMany(cell => SuperCell.OfCell(problem.Shape, cell).Cells(listed.Shape)).Select(cell => (cell, contributor)))
            .ToDictionary();

        // A count of 1 is one person. Without the table, so may be any hidden cell. Of amounts whose contributors are not known,
        // so may be any primary one but 0.
        bool MayBeAlone(int cell, Amounts amounts) => question.LoneContributors is null
            ? truth![cell] + amounts.Offsets[cell] != 0 && !secondary.Contains(cell)
            : contributorOf.ContainsKey(cell);
        long? LoneValue(int cell) => problem.Amounts is { } amounts
            ? (MayBeAlone(cell, amounts) ? truth![cell] : null)
            : (truth is null || truth[cell] == 1 ? 1 : null);
        var insiders = new Insiders(listed, cells, context) { ContributorOf = contributorOf };
        insiders.Search([.. safe.Select(item => (item, CellsOf(item), question.GoalOf(item)))], LoneValue);
        Array.ForEach([.. insiders.Undecided], item => verdicts[item] = Verdict.Undecided);
        insiders.Findings.ForEach(finding => verdicts[finding.Item] = Verdict.Insider);
        return [.. insiders.Findings.OrderBy(finding => finding.Item)];
    }

    // The groups that hold a cell which was asked about.
    private (DisclosedGroup[] Groups, bool Finished) Groups(Problem listed, Intervals cells, BoundsResult found)
    {
        context.Report(new Progress("searching for small sums", 0));
        var shape = listed.Shape;
        int firstBlock = found.Selection.Cells.Length;
        List<LinearRow> implied = [.. found.Selection.Blocks.Select((block, i) =>
            new LinearRow(block.Cells(shape), null, found.Proven.Lower[firstBlock + i], found.Proven.Upper[firstBlock + i]))];
        bool finished = true;
        if (HiddenGroups.MayExistIn(listed) && (shape.Rank > 1 || listed.Rows.Length == 0))
        {
            implied.AddRange(PartialSums(listed, cells));
            finished = !context.Stop.IsCancellationRequested;
        }

        var inBlocks = hidden.Blocks.SelectMany(block => block.Cells(shape)).ToHashSet();
        bool IsAsked(int cell) => inBlocks.Contains(cell)
            || (problem.Shape.TryNumber(shape.LevelsOf(cell), out int number) && Array.BinarySearch(hidden.Cells, number) >= 0);
        var groups = HiddenGroups.Find(listed, cells, implied, smallSum).Where(group => group.Cells.Any(IsAsked))
            .Select(group => new DisclosedGroup([], group.Total) { Levels = Array.ConvertAll(group.Cells, shape.LevelsOf) });
        return ([.. groups], finished);
    }

    // Sums in part of a line that the equations suggest, with the bounds that can be proven of them.
    private IEnumerable<LinearRow> PartialSums(Problem listed, Intervals cells)
    {
        var shape = listed.Shape;
        var known = HiddenGroups.Find(listed, cells, [], smallSum).Select(group => group.Cells);
        int[][] sets =
            [.. new PartialSums(listed, cells, smallSum).Find(context.Stop).Except(known, SequenceComparer<int>.Instance)];
        if (sets.Length == 0)
        {
            return [];
        }

        SuperCell Block(int[] set) => new(
            [.. Enumerable.Range(0, shape.Rank).Select(v => (int[])[.. set.Select(cell => shape.LevelOf(cell, v)).Distinct()])]);
        var proven = new SharpBounds(listed, new CellSelection([], Array.ConvertAll(sets, Block)), context).Run().Proven;
        return sets.Select((set, i) => new LinearRow(set, null, proven.Lower[i], proven.Upper[i]));
    }
}

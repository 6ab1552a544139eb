using System.Text.Json.Serialization;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <param name="Verdicts">One for each item of the bounds.</param>
internal sealed record AuditResult(BoundsResult Bounds, Verdict[] Verdicts, DisclosedGroup[] Groups) : AnalysisResult
{
    /// <summary>What lone contributors learn, where that was asked.</summary>
    public InsiderFinding[] Insiders { get; init; } = [];
}

/// <summary>Can an outsider learn too much of any hidden cell?</summary>
/// <param name="Hidden">The cells and totals that were not published exactly.</param>
/// <param name="Protections">What each of them needs; null for one that is hidden only to protect others.</param>
/// <param name="Small">A cell known to hold no more than this is unsafe; null for no such rule.</param>
/// <param name="Sharp">Whether to go on to sharp bounds once the verdicts are known.</param>
internal sealed record AuditAnalysis(
    Problem Problem, CellSelection Hidden, Protection?[] Protections, long? Small, bool Sharp) : Analysis(Problem)
{
    /// <summary>Releases with no more hidden items than this get sharp bounds unasked.</summary>
    public const int SmallRelease = 500;

    /// <summary>A group's total counts as small up to this, unless a limit is given.</summary>
    public const int SmallGroup = 2;

    /// <summary>Whether to stop at the verdicts even in a small release.</summary>
    public bool VerdictsOnly { get; init; }

    /// <summary>
    /// Whether each item must also be safe from anyone who is alone in another hidden cell, and so knows that cell.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Insiders { get; init; }

    /// <summary>Whether to leave out the groups that break no rule.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool FailuresOnly { get; init; }

    /// <summary>The proof that the result should carry.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public ProofKind Proof { get; init; }

    /// <inheritdoc cref="BoundsAnalysis.Earlier"/>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public SavedBounds? Earlier { get; init; }

    /// <inheritdoc cref="BoundsAnalysis.KeepTables"/>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool KeepTables { get; init; }

    /// <summary>Whether it goes on to sharp bounds.</summary>
    internal bool IsSharp => Sharp || (!VerdictsOnly && Hidden.Count <= SmallRelease);

    /// <summary>The items that need protection and are proven to lack it.</summary>
    public IEnumerable<int> Unprotected(AuditResult result) =>
        Enumerable.Range(0, result.Verdicts.Length)
            .Where(item => result.Verdicts[item].IsUnsafe() && Protections[item] is not null);

    /// <summary>True if a rule is proven broken, false if all are shown to hold, and otherwise null.</summary>
    /// <remarks>Without a limit on small counts, groups are pointed out but break no rule.</remarks>
    public bool? Discloses(AuditResult result) => Unprotected(result).Any() || (Small is not null && result.Groups.Length > 0)
        ? true
        : result.Feasible != true || result.Verdicts.Contains(Verdict.Undecided) ? null
        : false;

    public RangeGoal NeedOf(int item) =>
        Protections[item] is { } protection ? new RangeGoal(protection, SmallLimit(item)) : RangeGoal.TwoValues;

    public override AuditResult Run(RunContext context)
    {
        // In a small release, each line's hidden cells are bounded together too, since their total may follow from other lines.
        bool wantsGroups = Problem.Amounts is null && (Small is not null || !FailuresOnly);
        bool small = wantsGroups && Hidden.Count <= SmallRelease && Problem.Shape.IsGrid
            && (IsSharp || HiddenGroups.MayExistIn(Problem));
        var asked = Hidden with { Blocks = [.. Hidden.Blocks, .. small ? HiddenGroups.Lines(Problem, Hidden.Cells) : []] };
        RangeGoal?[] needs = [.. Enumerable.Range(0, asked.Count)
            .Select(item => IsSharp && Problem.Amounts is null ? null : item < Hidden.Count ? NeedOf(item) : RangeGoal.TwoValues)];
        var search = new SharpBounds(Problem, asked, context, Earlier, KeepTables)
        {
            Needs = needs,
            WantsEveryCell = HiddenGroups.MayExistIn(Problem) || asked.Blocks.Length > 0 || Insiders,
            Proof = Proof,
            Claimed = Hidden,
        };
        var found = search.Run();
        if (found.Feasible == false)
        {
            return new AuditResult(found, [], []) { Feasible = false };
        }

        // Amounts are real numbers: tables on the grid of their last decimal are witnesses, but only linear programs give bounds.
        bool IsShownSafe(int item) => NeedOf(item).Judge(found.Reached.Lower[item], found.Reached.Upper[item]) == Verdict.Safe;
        var bounds = Problem.Amounts is null || (FailuresOnly && Enumerable.Range(0, Hidden.Count).All(IsShownSafe)) ? found
            : LpBounds.Run(Problem, asked, context) is var real
                ? real with { Reached = found.Reached, Complete = real.Complete && found.Complete }
                : found;
        Verdict[] verdicts = [.. Enumerable.Range(0, Hidden.Count).Select(item => Judge(bounds, item))];
        var insiders = Insiders && found.Feasible == true ? AskInsiders(search.EveryCell, verdicts, context) : [];
        Intervals Own(Intervals all) => new(all.Lower[..Hidden.Count], all.Upper[..Hidden.Count]);
        return new AuditResult(
            bounds with { Selection = Hidden, Proven = Own(bounds.Proven), Reached = Own(bounds.Reached) },
            verdicts,
            wantsGroups && search.EveryCell is var (listed, cells) ? Groups(listed, cells, found, context) : [])
        {
            Insiders = insiders,
            Feasible = found.Feasible,
            Complete = bounds.Complete && !verdicts.Contains(Verdict.Undecided),
        };
    }

    // A count of 1 is one person. Without the table, so may be any hidden cell; and of amounts, any that is not 0 and not
    // secondary.
    private InsiderFinding[] AskInsiders((Problem, Intervals)? everyCell, Verdict[] verdicts, RunContext context)
    {
        int[] safe = [.. Enumerable.Range(0, Hidden.Count)
            .Where(item => verdicts[item] == Verdict.Safe && Protections[item] is not null)];
        if (everyCell is not var (listed, cells))
        {
            Array.ForEach(safe, item => verdicts[item] = Verdict.Undecided);
            return context.Stop.IsCancellationRequested ? []
                : throw new InputException(
                    "--insiders: the cells that can be positive are too many to list; keep fewer --variables");
        }

        int[] CellsOf(int item) => (item < Hidden.Cells.Length ? SuperCell.OfCell(Problem.Shape, Hidden.Cells[item])
            : Hidden.Blocks[item - Hidden.Cells.Length]).Cells(listed.Shape);
        var secondary = Enumerable.Range(0, Hidden.Cells.Length).Where(item => Protections[item] is null).SelectMany(CellsOf)
            .ToHashSet();
        long[]? truth = listed.Observed?.ToDense(listed.CellCount);
        var insiders = new Insiders(listed, cells, context);
        insiders.Search(
            [.. safe.Select(item => (item, CellsOf(item), NeedOf(item)))],
            cell => Problem.Amounts is null ? (truth is null || truth[cell] == 1 ? 1 : null)
                : truth![cell] + Problem.Amounts.Offsets[cell] != 0 && !secondary.Contains(cell) ? truth[cell] : null);
        Array.ForEach([.. insiders.Undecided], item => verdicts[item] = Verdict.Undecided);
        insiders.Findings.ForEach(finding => verdicts[finding.Item] = Verdict.Insider);
        return [.. insiders.Findings.OrderBy(finding => finding.Item)];
    }

    // Sums in part of a line that the equations suggest, with the bounds that can be proven of them.
    private IEnumerable<LinearRow> PartialSums(Problem listed, Intervals cells, RunContext context)
    {
        var shape = listed.Shape;
        var sets = shape.Rank < 2 && listed.Rows.Length > 0 || !HiddenGroups.MayExistIn(listed) ? []
            : new PartialSums(listed, cells, Small ?? SmallGroup).Find(context.Stop);
        HashSet<int[]> known = new(HiddenGroups.Find(listed, cells, [], Small ?? SmallGroup).Select(group => group.Cells),
            SequenceComparer<int>.Instance);
        sets.RemoveAll(known.Contains);
        SuperCell Block(int[] set) => new(
            [.. Enumerable.Range(0, shape.Rank).Select(v => (int[])[.. set.Select(cell => shape.LevelOf(cell, v)).Distinct()])]);
        var proven = sets.Count == 0 ? null : new SharpBounds(listed, new CellSelection([], [.. sets.Select(Block)]), context)
            .Run().Proven;
        return sets.Select((set, i) => new LinearRow(set, null, proven!.Lower[i], proven.Upper[i]));
    }

    // The groups that hold a cell which was asked about.
    private DisclosedGroup[] Groups(Problem listed, Intervals cells, BoundsResult found, RunContext context)
    {
        var (shape, first) = (listed.Shape, found.Selection.Cells.Length);
        var implied = found.Selection.Blocks.Select(
            (block, i) => new LinearRow(block.Cells(shape), null, found.Proven.Lower[first + i], found.Proven.Upper[first + i]))
            .Concat(PartialSums(listed, cells, context));
        var inBlocks = Hidden.Blocks.SelectMany(block => block.Cells(shape)).ToHashSet();
        bool IsAsked(int cell) => inBlocks.Contains(cell)
            || (Problem.Shape.TryNumber(shape.LevelsOf(cell), out int own) && Array.BinarySearch(Hidden.Cells, own) >= 0);
        return [.. HiddenGroups.Find(listed, cells, implied, Small ?? SmallGroup).Where(group => group.Cells.Any(IsAsked))
            .Select(group => new DisclosedGroup([], group.Total) { Levels = Array.ConvertAll(group.Cells, shape.LevelsOf) })];
    }

    private long SmallLimit(int item) => Small is { } limit && Protections[item] is not null
        ? (Problem.Amounts is { } amounts
            ? (long)Int128.Min(
                Limits.Count,
                ((Int128)limit * amounts.Scale) - Hidden.CellsOf(item, Problem.Shape).Sum(cell => amounts.Offsets[cell]))
            : limit)
        : -1;

    // Real bounds are rounded outwards, so that a verdict against a cell is never an artefact.
    private Verdict Judge(BoundsResult bounds, int item)
    {
        var (lower, upper) = bounds.Real is null || bounds.Proven.Upper[item] == Problem.Unbounded
            ? (bounds.Proven.Lower[item], bounds.Proven.Upper[item])
            : ((long)Math.Floor(bounds.Lower(item)), (long)Math.Ceiling(bounds.Upper(item)));
        var need = NeedOf(item);
        return need.Judge(lower, upper) is not Verdict.Safe and var verdict ? verdict
            : need.Judge(bounds.Reached.Lower[item], bounds.Reached.Upper[item]) == Verdict.Safe ? Verdict.Safe
            : Verdict.Undecided;
    }
}

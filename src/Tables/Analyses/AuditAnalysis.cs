using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Audit;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>From worst to best. The first three rest on proven bounds, and the last on checked tables.</summary>
internal enum Verdict
{
    Disclosed,
    Narrow,
    Small,
    Undecided,
    Safe,
}

/// <param name="Verdicts">One for each item of the bounds.</param>
internal sealed record AuditResult(BoundsResult Bounds, Verdict[] Verdicts, DisclosedGroup[] Groups) : AnalysisResult;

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

    public override AuditResult Run(RunContext context)
    {
        // In a small release, each line's hidden cells are bounded together too, since their total may follow from other lines.
        bool small = Hidden.Count <= SmallRelease;
        var asked = Hidden with { Blocks = [.. Hidden.Blocks, .. small ? HiddenGroups.Lines(Problem, Hidden.Cells) : []] };
        Protection?[] needs = [.. Enumerable.Range(0, asked.Count)
            .Select(item => (Sharp || small) && Problem.Amounts is null ? null
                : item < Hidden.Count ? Need(item) : new Protection(1))];
        var found = new SharpBounds(Problem, asked, context) { Needs = needs, KeepCellBounds = true }.Run();
        if (found.Feasible == false)
        {
            return new AuditResult(found, [], []) { Feasible = false };
        }

        // Amounts are real numbers: tables on the grid of their last decimal are witnesses, but only linear programs give bounds.
        var bounds = Problem.Amounts is null ? found
            : LpBounds.Run(Problem, asked, context) is var real
                ? real with { Reached = found.Reached, Complete = real.Complete && found.Complete }
                : found;
        var implied = asked.Blocks.Select((block, i) => new LinearRow(
            block.Cells(Problem.Shape),
            null,
            found.Proven.Lower[asked.Cells.Length + i],
            found.Proven.Upper[asked.Cells.Length + i]));
        Verdict[] verdicts = [.. Enumerable.Range(0, Hidden.Count).Select(item => Judge(bounds, item))];
        Intervals Own(Intervals all) => new(all.Lower[..Hidden.Count], all.Upper[..Hidden.Count]);
        return new AuditResult(
            bounds with { Selection = Hidden, Proven = Own(bounds.Proven), Reached = Own(bounds.Reached), CellBounds = null },
            verdicts,
            Problem.Amounts is null ? Asked(HiddenGroups.Find(Problem, found.CellBounds!, implied, Small ?? SmallGroup)) : [])
        {
            Feasible = found.Feasible,
            Complete = bounds.Complete && !verdicts.Contains(Verdict.Undecided),
        };
    }

    private DisclosedGroup[] Asked(List<DisclosedGroup> groups)
    {
        var cells = Enumerable.Range(0, Hidden.Count).SelectMany(item => Hidden.CellsOf(item, Problem.Shape)).ToHashSet();
        return [.. groups.Where(group => group.Cells.Any(cells.Contains))];
    }

    private long SmallLimit(int item) => Small is { } limit && Protections[item] is not null
        ? (Problem.Amounts is { } amounts
            ? (long)Int128.Min(
                Limits.Count,
                ((Int128)limit * amounts.Scale) - Hidden.CellsOf(item, Problem.Shape).Sum(cell => amounts.Offsets[cell]))
            : limit)
        : -1;

    private Protection Need(int item) =>
        Protections[item] is { } protection
            ? protection with { ReachesUp = Math.Max(protection.ReachesUp, SmallLimit(item) + 1) }
            : new Protection(1);

    // Real bounds are rounded outwards, so that a verdict against a cell is never an artefact.
    private Verdict Judge(BoundsResult bounds, int item)
    {
        var (lower, upper) = bounds.Real is null || bounds.Proven.Upper[item] == Problem.Unbounded
            ? (bounds.Proven.Lower[item], bounds.Proven.Upper[item])
            : ((long)Math.Floor(bounds.Lower(item)), (long)Math.Ceiling(bounds.Upper(item)));
        return lower == upper ? Verdict.Disclosed
            : Protections[item]?.IsMetBy(lower, upper) == false ? Verdict.Narrow
            : upper <= SmallLimit(item) ? Verdict.Small
            : Need(item).IsMetBy(bounds.Reached.Lower[item], bounds.Reached.Upper[item]) ? Verdict.Safe
            : Verdict.Undecided;
    }
}

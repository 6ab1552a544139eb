using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Linked;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>An item of a pattern's audit.</summary>
/// <param name="Entry">Null for a cell of the joint table that is no entry.</param>
/// <param name="Cell">Its cell in the suppression problem, or without an entry, in the joint table.</param>
internal sealed record AuditedFigure(int? Entry, int Cell, Protection? Protection);

/// <summary>Puts patterns to the audit, with the true table as its first witness.</summary>
/// <param name="cellOf">For each entry, its cell in the suppression problem.</param>
internal sealed class PatternAudits(SuppressionProblem asked, JointTable joint, int[] cellOf)
{
    private readonly DraftEntry[] entries = asked.Entries;

    /// <returns>The audit of some hidden entries and some cells of the joint table, and what each of its items is.</returns>
    public (AuditQuestion Audit, AuditedFigure[] Figures) Of(bool[] hidden, Func<int, bool> isAsked, int[] jointCells)
    {
        var ofOthers = asked is { Insiders: true, Problem.Amounts: not null } ? null : asked.OfSecondaries;
        var isCell = Enumerable.Range(0, entries.Length).Where(isAsked)
            .Select(entry => new AuditedFigure(entry, cellOf[entry], entries[entry].Protection ?? ofOthers))
            .Concat(jointCells.Select(cell => new AuditedFigure(null, cell, new Protection(0))))
            .ToLookup(figure => figure.Entry is null || (joint.IsWhole && figure.Cell < joint.CellCount));
        AuditedFigure[] cells = [.. isCell[true].OrderBy(figure => figure.Cell)], figures = [.. cells, .. isCell[false]];
        var selection = new CellSelection(
            Array.ConvertAll(cells, figure => figure.Cell),
            [.. isCell[false].Select(figure => entries[figure.Entry!.Value].IfHidden.Block)]);
        var protections = Array.ConvertAll(figures, figure => figure.Protection);
        var audit = new AuditQuestion(asked.Draft.Released(hidden), selection, protections, asked.Small, Sharp: false)
        {
            LoneContributors = asked.LoneContributors,
        };
        return (audit with { VerdictsOnly = true, FailuresOnly = true, Insiders = asked.Insiders }, figures);
    }

    /// <summary>
    /// Those of some primary cells, and of some cells of the joint table, that are proven unsafe under a pattern.
    /// </summary>
    /// <param name="blocked">Cells of the suppression problem.</param>
    public Unprotectable[] Unprotectable(
        bool[] hidden, HashSet<int> blocked, int[] jointCells, SuppressionTable table, RunContext context)
    {
        var shape = joint.Shape;
        var (audit, figures) = Of(hidden, entry => hidden[entry] && blocked.Contains(cellOf[entry]), jointCells);
        var found = (audit with { Sharp = joint.IsWhole }).Run(context);
        var grouped = (joint.IsWhole ? found.Groups : []).SelectMany(group => group.Members(shape))
            .Select(levels => shape.NumberOf(levels)).ToHashSet();

        // With less hidden, a total may be its contributor's own cell again, so what they learn of it proves nothing.
        var toOthers = found.Insiders.Where(finding => !table.AreNested(figures[finding.Item].Cell, shape.NumberOf(finding.Own)))
            .Select(finding => finding.Item).ToHashSet();
        List<Unprotectable> named = [];
        foreach (var (item, figure) in figures.Index())
        {
            bool fails = found.Verdicts[item] == Verdict.Insider ? toOthers.Contains(item) : found.Verdicts[item].IsUnsafe();
            bool isSensitive = figure.Entry is not { } entry || entries[entry].Protection is not null;
            if (isSensitive && (fails || grouped.Contains(figure.Cell)))
            {
                var (lower, upper) = (found.Bounds.Proven.Lower[item], found.Bounds.Proven.Upper[item]);
                named.Add(new Unprotectable(figure.Entry ?? -1, fails ? found.Verdicts[item] : null, lower, upper)
                {
                    JointCell = figure.Entry is null ? SuperCell.OfCell(shape, figure.Cell) : null,
                });
            }
        }

        return [.. named];
    }
}

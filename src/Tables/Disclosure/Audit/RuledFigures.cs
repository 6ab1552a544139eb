using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;

namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>The audit of a release beside its true table, where the rules say which hidden figures are primary.</summary>
internal static class RuledFigures
{
    /// <summary>A sensitive figure needs its protection levels, and any other is secondary.</summary>
    /// <param name="isWhole">False where the user chose some cells.</param>
    public static AuditQuestion Audit(
        LoadedProblem loaded, CellSelection hidden, bool isWhole, SensitiveFigures sensitive, DisclosurePolicy policy)
    {
        var problem = loaded.Problem;
        long scale = problem.Amounts?.Scale ?? 1;
        (long[] Values, Sensitivity?[] Found) Assess(CellSelection items)
        {
            long[] values = items.ValuesIn(problem.Observed!, problem.Shape);
            return (values, [.. values.Select((value, item) => sensitive.Of(items.BlockOf(item, problem.Shape), (decimal)value / scale))]);
        }

        // A total that is published rounded is neither hidden nor exact, so it too is judged by its bounds.
        SuperCell[] rounded = [.. loaded.Published
            .Where(published => isWhole && published.Figure.Lower < published.Figure.Upper).Select(published => published.Figure.Block)
            .Where(block => block.CellCount(problem.Shape) > 1).Except(hidden.Blocks, SuperCell.ByLevels)];
        var ofRounded = Assess(new CellSelection([], rounded)).Found;
        hidden = hidden with { Blocks = [.. hidden.Blocks, .. rounded.Where((_, i) => ofRounded[i] is not null)] };

        var (values, found) = Assess(hidden);
        Protection?[] needs = [.. found.Select((sensitivity, item) => sensitivity?.AddedTo(new Protection(0), values[item], scale))];
        return AuditQuestion.Of(problem, hidden, needs, policy) with { Sensitivities = found };
    }
}

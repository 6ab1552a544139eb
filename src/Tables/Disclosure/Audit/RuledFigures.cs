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
        var shape = problem.Shape.IsGrid ? problem.Shape : throw problem.Shape.TooLarge();
        long scale = problem.Amounts?.Scale ?? 1;
        long ValueOf(SuperCell block) => problem.Observed!.Sum(block.Cells(shape));
        Sensitivity? SensitivityOf(SuperCell block) => sensitive.Of(block, (decimal)ValueOf(block) / scale);
        bool IsSensitive(SuperCell block) => SensitivityOf(block) is not null;
        SuperCell[] Items() => [.. Enumerable.Range(0, hidden.Count).Select(item => hidden.BlockOf(item, shape))];
        void AddSensitive(IEnumerable<SuperCell> sums) => hidden = hidden with
        {
            Blocks = [.. hidden.Blocks, .. sums.Except(hidden.Blocks, SuperCell.ByLevels).Where(IsSensitive)],
        };

        if (isWhole)
        {
            // A total that is published rounded is neither hidden nor exact, so it too is judged by its bounds.
            AddSensitive(loaded.Published.Select(published => published.Figure)
                .Where(figure => figure.Lower < figure.Upper && figure.Block.CellCount(shape) > 1)
                .Select(figure => figure.Block));
            AddSensitive(sensitive.SumsOfHoldings(Items().Where(IsSensitive), shape));
        }

        var items = Items();
        var found = Array.ConvertAll(items, SensitivityOf);
        Protection?[] needs = [.. items.Select((block, item) => found[item]?.AddedTo(new Protection(0), ValueOf(block), scale))];
        return AuditQuestion.Of(problem, hidden, needs, policy) with { Sensitivities = found };
    }
}

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>The costs of <c>--cost-column</c>.</summary>
internal static class GivenCosts
{
    /// <summary>The draft with each entry's cost from the file, if the file has costs.</summary>
    public static Draft Apply(Draft draft, CellDetails? details, CostKind? kind)
    {
        if (details is not { HasCosts: true })
        {
            return draft;
        }

        if (kind is not null)
        {
            throw new InputException("--cost and --cost-column both say what hiding a cell costs; give one of them");
        }

        decimal[] costs = Array.ConvertAll(draft.Entries, entry => details.CostOf(entry.IfHidden.Block));
        decimal total = costs.Sum();
        if (total > Limits.Count)
        {
            throw new InputException("--cost-column: the costs add up to over 15 digits; scale them down");
        }

        // As many decimals as the costs have, or as keep their total within the limit.
        long scale = 1;
        while (scale < Limits.Count && 10 * scale * total <= Limits.Count && !costs.All(cost => decimal.IsInteger(cost * scale)))
        {
            scale *= 10;
        }

        return draft with
        {
            Entries = [.. draft.Entries.Zip(costs, (entry, cost) => entry with { Cost = (long)Math.Round(cost * scale) })],
            CostScale = scale,
        };
    }
}

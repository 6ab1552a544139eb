namespace Shuttle.Tables.Disclosure.Policy;

/// <summary>
/// A holding may dominate several cells of one line. Each of them can then be safe while the line's total gives their sum away,
/// and with it the holding's own amount. So such sums are judged like figures.
/// </summary>
internal static class SpreadHoldings
{
    /// <summary>The sums of two or more figures that have the same largest contributor, in a line or under a subtotal.</summary>
    public static IEnumerable<SuperCell> Sums(IEnumerable<SuperCell> primaries, TableShape shape, CellDetails details)
    {
        var led = primaries.Distinct(SuperCell.ByLevels)
            .Select(block => (Block: block, details.ContributionsTo(block, 1).Leader)).ToArray();
        var sums =
            from v in Enumerable.Range(0, shape.Rank)
            from line in led.Where(figure => figure.Block.Levels[v] is [_])
                .GroupBy(figure => (figure.Leader, With(figure.Block, v, null).Key()), figure => figure.Block)
            let levels = line.Select(block => block.Levels[v]![0]).Order().ToArray()
            where line.Key.Leader is not null && levels.Length > 1
            from within in (shape.Variables[v].Groups ?? []).Select(parent => levels.Intersect(parent.Levels).ToArray())
                .Prepend(levels)
            where within.Length > 1
            select With(line.First(), v, within.Length < shape.LevelCount(v) ? within : null);
        return sums.Distinct(SuperCell.ByLevels);
    }

    private static SuperCell With(SuperCell block, int variable, int[]? levels)
    {
        string?[]? names = block.Names?.Select((name, v) => v == variable ? null : name).ToArray();
        return new SuperCell([.. block.Levels.Select((old, v) => v == variable ? levels : old)])
        {
            Names = names?.Any(name => name is not null) == true ? names : null,
        };
    }
}

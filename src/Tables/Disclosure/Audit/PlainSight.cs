using Shuttle.Tables.Disclosure.Policy;

namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>A figure that is published as it is, though a rule finds it sensitive.</summary>
/// <param name="Value">In the user's units.</param>
internal sealed record ShownFigure(SuperCell Block, decimal Value, Sensitivity Sensitivity);

/// <summary>A group whose members all have one level of a variable, so that knowing who is in it tells their level.</summary>
/// <param name="Block">The cell or total that holds them all.</param>
/// <param name="Count">How many they are at least.</param>
internal sealed record GroupDisclosure(SuperCell Block, int Variable, long Count);

/// <summary>What a reader learns from the figures that are shown, with no work on those that are hidden.</summary>
internal static class PlainSight
{
    // Past this many entries, a margin is the whole of a large sparse table, in which nearly every line is a group.
    private const int MaxEntriesForGroups = 1 << 18;

    /// <summary>The published figures that break the policy, smallest first.</summary>
    /// <param name="withheld">These have verdicts of their own, even where a workbook or a percentage gives them exactly.</param>
    public static ShownFigure[] Sensitive(Problem problem, CellSelection withheld, SensitiveFigures sensitive)
    {
        if (!sensitive.HasRules)
        {
            return [];
        }

        decimal Shown(Figure figure) =>
            (decimal)(figure.Lower + new CellSelection([], [figure.Block]).OffsetOf(0, problem)) / (problem.Amounts?.Scale ?? 1);
        var hidden = Enumerable.Range(0, withheld.Count).Select(item => withheld.BlockOf(item, problem.Shape));
        var judged = hidden.ToHashSet(SuperCell.ByLevels);
        var exact = Enumerable.Range(0, problem.Margins.Length)
            .SelectMany(margin => problem.FiguresOf(margin, skipsZeros: !sensitive.NamesPrimaries))
            .Concat(problem.Figures.Where(figure => figure.Lower == figure.Upper));
        return [.. from figure in exact
                   let value = Shown(figure)
                   let sensitivity = sensitive.Of(figure.Block, value)
                   where sensitivity is not null && judged.Add(figure.Block)
                   orderby value
                   select new ShownFigure(figure.Block, value, sensitivity)];
    }

    /// <summary>Group attribute disclosure (Hundepool et al. 2012, chapter 5), in the largest groups first.</summary>
    /// <param name="deduced">What is proven of hidden figures.</param>
    /// <param name="small">Groups of this many or fewer are left out, since they are small figures too.</param>
    public static GroupDisclosure[] Groups(Problem problem, IEnumerable<Figure> deduced, long small)
    {
        var shape = problem.Shape;
        if (problem.Amounts is not null || (shape.Rank == 1 && problem.Rows.Length > 0))
        {
            return [];
        }

        var margins =
            Enumerable.Range(0, problem.Margins.Length).Where(m => problem.MarginCounts(m).Length <= MaxEntriesForGroups);
        Dictionary<SuperCell, Figure> known = new(SuperCell.ByLevels);
        foreach (var figure in margins.SelectMany(margin => problem.FiguresOf(margin)).Concat(problem.Figures).Concat(deduced))
        {
            known[figure.Block] = known.TryGetValue(figure.Block, out var other)
                ? other with { Lower = Math.Max(other.Lower, figure.Lower), Upper = Math.Min(other.Upper, figure.Upper) }
                : figure;
        }

        long Upper(SuperCell block, int variable, int[]? levels)
        {
            int[]?[] changed = [.. block.Levels];
            changed[variable] = levels;
            return known.GetValueOrDefault(new SuperCell(changed))?.Upper ?? Problem.Unbounded;
        }

        // It holds its whole group if it is as large as the group's total, or if every other level is empty.
        bool HoldsGroup(Figure figure, int v) => figure.Block.Levels[v] is [var level] && shape.LevelCount(v) > 1
            && (Upper(figure.Block, v, null) <= figure.Lower
                || Enumerable.Range(0, shape.LevelCount(v)).All(other => other == level || Upper(figure.Block, v, [other]) == 0));
        return [.. from figure in known.Values
                   where figure.Lower > small
                   from v in Enumerable.Range(0, shape.Rank)
                   where HoldsGroup(figure, v)
                   orderby figure.Lower descending
                   select new GroupDisclosure(figure.Block, v, figure.Lower)];
    }
}

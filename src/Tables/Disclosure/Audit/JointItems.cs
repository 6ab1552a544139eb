using Shuttle.Tables.Bounds;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>
/// The items of an audit that lie in the joint table of linked tables and in none of the tables themselves. Nobody hid them, so
/// to know one is harmless if it is merely empty, or if it is too large for the rule on small counts.
/// </summary>
internal static class JointItems
{
    /// <summary>Whether a release is of tables that each leave out a variable, or that cut one into different ranges.</summary>
    public static bool ExistIn(LoadedProblem loaded)
    {
        var shape = loaded.Problem.Shape;
        ulong all = Margin.Mask(Enumerable.Range(0, shape.Rank).Where(v => shape.LevelCount(v) > 1));
        return loaded.Release is (_, { Files.Count: > 0 } linked)
            && (loaded.Published.All(published => (all & ~published.Figure.Block.Mask()) != 0)
                || (linked.UnlistedCells == 0 && linked.Trees.Exists(tree => tree.HasOverlaps)));
    }

    /// <summary>Those of an audit's items that no file withholds, in increasing order.</summary>
    public static int[] Among(CellSelection items, LoadedProblem loaded)
    {
        var withheld = loaded.Published.Where(published => published.IsWithheld)
            .Select(published => LoadedProblem.KeyOf(published.Figure.Block, loaded.Problem.Shape)).ToHashSet();
        return [.. Enumerable.Range(0, items.Count).Where(item => !withheld.Contains(LoadedProblem.KeyOf(items, item)))];
    }

    /// <summary>
    /// What each total leaves over its listed parts. Where the joint table is too large to list, these stand in for its cells.
    /// </summary>
    public static IEnumerable<SuperCell> Remainders(LoadedProblem loaded)
    {
        var (shape, lines) = (loaded.Problem.Shape, loaded.Release!.Value.Linked.Lines);
        foreach (var (variable, total, parts, _) in lines.Sums.Where(sum => !sum.IsWhole))
        {
            int[]?[] levels = [.. lines.Blocks[total].Levels];
            var all = levels[variable] ?? Enumerable.Range(0, shape.LevelCount(variable));
            levels[variable] = [.. all.Except(parts.SelectMany(part => lines.Blocks[part].Levels[variable]!))];
            yield return new SuperCell(levels);
        }
    }

    /// <summary>The same result, with the joint items that a reader knows something harmless of.</summary>
    /// <param name="context">Null where no search may be run.</param>
    public static AuditResult Excuse(AuditQuestion question, AuditResult result, RunContext? context)
    {
        var problem = question.Problem;
        int[] exposed = Array.FindAll(question.JointItems, item => result.Verdicts[item].IsUnsafe());
        var insiders = result.Insiders.ToLookup(finding => finding.Item, finding => (finding.Lower, finding.Upper));
        IEnumerable<(long Lower, long Upper)> Known(int item) =>
            result.Verdicts[item] == Verdict.Insider ? insiders[item] : [result.Bounds.Proven[item]];
        if (question.Small is not { } small || problem.Amounts is not null)
        {
            return result with { Harmless = Array.FindAll(exposed, item => Known(item).All(range => range.Upper == 0)) };
        }

        long[]? truth =
            exposed.Length > 0 && problem.Observed is { } table ? question.Hidden.ValuesIn(table, problem.Shape) : null;
        bool IsSmall(int item) => truth is null
            ? Known(item).Any(range => range.Lower > 0 && range.Upper <= small)
            : truth[item] > 0 && truth[item] <= small;
        int[] harmless = Array.FindAll(exposed, item => !IsSmall(item));

        // Cells that could each be empty may yet hold a small difference between them. They do unless all can be empty at once.
        int[] doubtful = Array.FindAll(harmless, item => truth is null && result.Verdicts[item] == Verdict.Small);
        bool? mayAllBeEmpty = doubtful.Length == 0 ? true : context is null ? null : MayAllBeEmpty(question, doubtful, context);
        if (mayAllBeEmpty == true)
        {
            return result with { Harmless = harmless };
        }

        Verdict[] verdicts = [.. result.Verdicts];
        Array.ForEach(mayAllBeEmpty is null ? doubtful : [], item => verdicts[item] = Verdict.Undecided);
        return result with
        {
            Harmless = [.. harmless.Except(doubtful)],
            Verdicts = verdicts,
            Complete = result.Complete && mayAllBeEmpty is not null,
        };
    }

    private static bool? MayAllBeEmpty(AuditQuestion question, int[] items, RunContext context)
    {
        var problem = question.Problem;
        var emptied = problem.With(items.Select(item => new Figure(question.Hidden.BlockOf(item, problem.Shape), 0, 0)));
        return new SharpBounds(emptied, new CellSelection([], []), context).Run().Feasible;
    }
}

using Shuttle.Kernels;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Inference.Walking;

/// <summary>A walk with the order that it came from, and what it is expected to cost.</summary>
internal sealed record PlannedWalk(int[] Order, FiberWalk Walk, WalkProfile Profile, double Cost);

/// <summary>
/// Orders in which to settle a component's columns. The order decides how many paths merge, often by a factor of thousands.
/// </summary>
internal static class CellOrders
{
    private const int MaxArrangements = 24; // Orders of the variables that are tried.
    private const long SmallBytes = 1_000_000; // A walk this small is always allowed.

    // Trying another order takes about as long as this many steps for each slot of the state and level.
    private const double TrialCost = 100;

    /// <summary>The cheapest of several orders; null if the component has no table.</summary>
    /// <param name="maxSpent">The steps after which no further order is tried.</param>
    public static PlannedWalk? Best(
        ReducedProblem reduced, Component component, Func<WalkProfile, double> cost, RunContext context,
        double maxSpent = 3e7)
    {
        // The best walk so far is held while another is built.
        var (stop, memory) = (context.Stop, context.MemoryBudget / 2);
        TooLargeException.ThrowIf(
            !WalkBuilder.TracksRemainders(component) || component.ColumnCount > 20_000,
            $"it has {component.Cells.Length:N0} linked cells");
        PlannedWalk? best = null;
        double spent = 0;
        foreach (int[] order in Candidates(reduced, component))
        {
            if (WalkBuilder.Build(component, order, stop, Math.Max(memory, SmallBytes)) is not { } walk)
            {
                return null;
            }

            stop.ThrowIfCancellationRequested();
            TooLargeException.ThrowIf((double)walk.Depth * walk.StateLength > 2e7, $"it has {walk.Depth:N0} degrees of freedom");
            TooLargeException.ThrowIfNeeds("forecasting its cost", WalkProfile.Bytes(walk), Math.Max(memory, SmallBytes));
            var profile = WalkProfile.Of(walk, merges: true);
            best = best is null || cost(profile) < best.Cost ? new PlannedWalk(order, walk, profile, cost(profile)) : best;
            spent += TrialCost * walk.Depth * walk.StateLength;
            if (walk.Depth <= 1 || spent > Math.Min(best.Cost / 4, Math.Min(maxSpent, 3e7)))
            {
                break;
            }
        }

        return best;
    }

    /// <summary>Slice by slice: the given variables from outermost to innermost, each with its levels in order of size.</summary>
    public static int[] Slices(ReducedProblem reduced, Component component, int[] variables, bool smallFirst = true)
    {
        var shape = reduced.Problem.Shape;
        bool paired = reduced.Problem.Kind == TableKind.Genotypes;
        // Only the component's own levels are looked at, since a table may have thousands of strata.
        var sizes = Array.ConvertAll(shape.Variables, _ => new Dictionary<int, double>());
        foreach (var (j, cell) in component.Cells.Index())
        {
            for (int v = 0; v < shape.Rank; v++)
            {
                var ofVariable = sizes[paired ? 0 : v];
                ofVariable[shape.LevelOf(cell, v)] = ofVariable.GetValueOrDefault(shape.LevelOf(cell, v)) + component.Ranges[j];
            }
        }

        var ranks = Array.ConvertAll(sizes, size => Ranks(size, smallFirst));
        long Key(int cell)
        {
            if (!paired)
            {
                return variables.Aggregate(0L, (key, v) => (key * shape.LevelCount(v)) + ranks[v][shape.LevelOf(cell, v)]);
            }

            // An allele's genotypes come together, its homozygote last, since that is the one that the others determine.
            int a = ranks[0][shape.LevelOf(cell, 0)], b = ranks[0][shape.LevelOf(cell, 1)], alleles = shape.LevelCount(0);
            return (Math.Min(a, b) * (alleles + 1L)) + (a == b ? alleles : Math.Max(a, b));
        }

        return ByKey(component, j => Key(component.Cells[j]));
    }

    /// <summary>The cells by a key, ties in their own order, and then the sums, which the cells determine.</summary>
    public static int[] ByKey(Component component, Func<int, double> keyOfColumn) =>
        [
            .. Enumerable.Range(0, component.Cells.Length).OrderBy(keyOfColumn),
            .. Enumerable.Range(component.Cells.Length, component.Sums.Length)];

    private static Dictionary<int, int> Ranks(Dictionary<int, double> sizes, bool smallFirst) =>
        sizes.Keys.OrderBy(level => (smallFirst ? sizes[level] : -sizes[level], level)).Index()
            .ToDictionary(level => level.Item, level => level.Index);

    private static IEnumerable<int[]> Candidates(ReducedProblem reduced, Component component)
    {
        // A variable with many levels goes outermost: its slices are small, and so is what passes from one to the next.
        var shape = reduced.Problem.Shape;
        int[] variables = [.. Enumerable.Range(0, shape.Rank).OrderByDescending(shape.LevelCount)];
        var random = new RandomStream(4);
        HashSet<int[]> seen = new(SequenceComparer<int>.Instance);
        for (int draw = 0; draw < MaxArrangements; draw++, random.Shuffle(variables.AsSpan()))
        {
            int[][] others = draw > 0 ? [] : [
                Slices(reduced, component, variables, smallFirst: false),
                ByKey(component, j => j),
                ByKey(component, j => component.Ranges[j])];
            foreach (int[] order in others.Prepend(Slices(reduced, component, variables)).Where(seen.Add))
            {
                yield return order;
            }
        }
    }
}

namespace Shuttle.Tables.Model.Reduction;

/// <summary>
/// Lists the cells that lie in no zero entry, which are the only ones that can be positive. Levels are chosen one variable at a
/// time, and a choice is dropped as soon as some tabulation has nothing but zeros under it.
/// </summary>
internal sealed class Support
{
    private const int VisitsPerCell = 200; // The work allowed for each cell that may be listed.

    private readonly TableShape shape;
    private readonly List<Check>[] checks;
    private readonly int[] levels, prefixes;
    private readonly List<int> listed = [];
    private readonly long maxLevels;

    private readonly WorkBudget budget;

    private Support(Problem problem, int maxCells, CancellationToken stop)
    {
        shape = problem.Shape;
        (levels, maxLevels) = (new int[shape.Rank], (long)maxCells * shape.Rank);
        budget = new WorkBudget((long)maxCells * VisitsPerCell, stop);
        checks = [.. levels.Select(_ => new List<Check>())];
        var publication = Publication.Of(problem, []);

        // Slot 0 is the empty prefix. Each axis has a slot for the entry of its tabulation's axes up to it.
        int slots = 1;
        foreach (var tabulation in publication.Tabulations)
        {
            bool[] open = Array.ConvertAll(publication.Entries.Upper[tabulation.Start..][..tabulation.Size], upper => upper > 0);
            for (int i = open.Contains(false) ? tabulation.Axes.Length - 1 : -1; i >= 0; i--)
            {
                var axis = tabulation.Axes[i];
                checks[axis.Variable].Add(new Check(axis, open, i == 0 ? 0 : slots + i - 1, slots + i));
                open = [.. open.Chunk(axis.Extent).Select(line => line.Contains(true))];
            }

            slots += tabulation.Axes.Length;
        }

        prefixes = new int[slots];
    }

    /// <summary>The same problem on a list of the cells that can be positive; null if they are too many.</summary>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public static Problem? Narrow(Problem problem, int maxCells, CancellationToken stop)
    {
        var support = new Support(problem, maxCells, stop);
        if (!support.Extend(0))
        {
            return null;
        }

        // A zero figure on the whole table has no axis, and so has dropped no cell.
        Figure[] figures = Array.FindAll(problem.Figures, figure =>
            figure.Upper > 0 || figure.Lower > 0 || figure.Block.Mask() == 0);
        return problem.On(new TableShape(problem.Shape.Variables, [.. support.listed]), figures, listsSupport: true);
    }

    private bool Extend(int variable)
    {
        if (variable == levels.Length)
        {
            listed.AddRange(levels);
            return listed.Count <= maxLevels;
        }

        budget.Stop.ThrowIfCancellationRequested();
        var tests = System.Runtime.InteropServices.CollectionsMarshal.AsSpan(checks[variable]);
        for (int level = 0; level < shape.LevelCount(variable); level++)
        {
            int passed = 0;
            while (passed < tests.Length && tests[passed] is var (axis, open, before, after)
                && open[prefixes[after] = (prefixes[before] * axis.Extent) + axis.Groups[level]])
            {
                passed++;
            }

            levels[variable] = level;
            if (!budget.TrySpend(1 + (passed / 4)) || (passed == tests.Length && !Extend(variable + 1)))
            {
                return false;
            }
        }

        return true;
    }

    private readonly record struct Check(Axis Axis, bool[] Open, int Before, int After);
}

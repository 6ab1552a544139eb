namespace Shuttle.Tables.Model;

/// <summary>One variable of a tabulation, with its levels in groups.</summary>
/// <param name="Groups">Each level's group, from 0 to <paramref name="Extent"/> − 1.</param>
internal sealed record Axis(int Variable, int[] Groups, int Extent);

/// <summary>A table of sums that has every cell in exactly one entry. Axes are in the order of their variables.</summary>
/// <param name="Start">The number of its first entry. The others follow in row-major order.</param>
internal sealed record Tabulation(Axis[] Axes, int Start)
{
    public int Size { get; } = Axes.Aggregate(1, (size, axis) => size * axis.Extent);

    /// <summary>The first cell of an entry.</summary>
    public int[] FirstCell(int entry, int rank)
    {
        int[] cell = new int[rank];
        for (int i = Axes.Length - 1, rest = entry - Start; i >= 0; rest /= Axes[i--].Extent)
        {
            cell[Axes[i].Variable] = Array.IndexOf(Axes[i].Groups, rest % Axes[i].Extent);
        }

        return cell;
    }

    /// <summary>The cells that share an entry with a cell.</summary>
    public SuperCell BlockAround(int[] cell)
    {
        int[]?[] levels = new int[cell.Length][];
        foreach (var (v, groups, extent) in Axes)
        {
            levels[v] = extent == groups.Length
                ? [cell[v]]
                : [.. Enumerable.Range(0, groups.Length).Where(level => groups[level] == groups[cell[v]])];
        }

        return new SuperCell(levels);
    }

    /// <summary>The entries that have a cell of a block.</summary>
    public IEnumerable<int> EntriesMeeting(SuperCell block) => Axes.Aggregate<Axis, IEnumerable<int>>([0], (entries, axis) =>
    {
        int[] groups = [.. (block.Levels[axis.Variable]?.Select(level => axis.Groups[level]) ?? axis.Groups).Distinct()];
        return entries.SelectMany(entry => groups.Select(group => (entry * axis.Extent) + group));
    }).Select(entry => Start + entry);
}

/// <summary>
/// A problem's margins and figures as the entries of a few tabulations. A cell's constraints then follow from its levels alone,
/// with no array of all cells. An entry that nothing was said of is anything from 0 up.
/// </summary>
internal sealed class Publication
{
    // Each tabulation's axes in turn: the variable, and where the offsets of its levels begin.
    private readonly (int Variable, int Offsets)[] terms;
    private readonly int[] offsets, ends, starts;

    private Publication(Tabulation[] tabulations, Intervals entries, int[] blockEntries)
    {
        (Tabulations, Entries, BlockEntries) = (tabulations, entries, blockEntries);
        List<(int, int)> allTerms = [];
        List<int> allOffsets = [];
        (ends, starts) = (new int[tabulations.Length], Array.ConvertAll(tabulations, tabulation => tabulation.Start));
        for (int t = 0; t < tabulations.Length; t++)
        {
            int stride = tabulations[t].Size;
            foreach (var axis in tabulations[t].Axes)
            {
                stride /= axis.Extent;
                allTerms.Add((axis.Variable, allOffsets.Count));
                Array.ForEach(axis.Groups, group => allOffsets.Add(group * stride));
            }

            ends[t] = allTerms.Count;
        }

        (terms, offsets) = ([.. allTerms], [.. allOffsets]);
    }

    /// <summary>The margins in order, and then those of the figures.</summary>
    public Tabulation[] Tabulations { get; }

    public Intervals Entries { get; }

    /// <summary>The entry that is each of the blocks asked for.</summary>
    public int[] BlockEntries { get; }

    /// <summary>Leaves out the problem's other rows and its limit on counts.</summary>
    public static Publication Of(Problem problem, SuperCell[] blocks) => Of(problem, problem.Figures, blocks);

    public static Publication OfMargins(Problem problem) => Of(problem, [], []);

    private static Publication Of(Problem problem, Figure[] published, SuperCell[] blocks)
    {
        var shape = problem.Shape;
        Figure[] figures = [.. published, .. blocks.Select(block => new Figure(block, 0, Problem.Unbounded))];
        var (grouped, homes) = FigureGroups.Arrange(shape, figures);
        List<Tabulation> tabulations = [];
        long size = 0;
        Axis Plain(int v) => new(v, [.. Enumerable.Range(0, shape.LevelCount(v))], shape.LevelCount(v));
        foreach (var axes in problem.Margins.Select(margin => Array.ConvertAll(margin.Variables, Plain)).Concat(grouped))
        {
            tabulations.Add(new Tabulation(axes, (int)size));
            if ((size += tabulations[^1].Size) > 2 * Limits.MarginEntries)
            {
                throw new InputException($"the published tables have over {2 * Limits.MarginEntries:N0} entries in all");
            }
        }

        var entries = Intervals.Filled((int)size, 0, Problem.Unbounded);
        for (int m = 0; m < problem.Margins.Length; m++)
        {
            problem.MarginCounts(m).CopyTo(entries.Lower, tabulations[m].Start);
            problem.MarginCounts(m).CopyTo(entries.Upper, tabulations[m].Start);
        }

        int[] places = new int[figures.Length];
        for (int i = 0; i < figures.Length; i++)
        {
            var home = tabulations[problem.Margins.Length + homes[i]];
            foreach (var axis in home.Axes)
            {
                places[i] = (places[i] * axis.Extent) + axis.Groups[figures[i].Block.Levels[axis.Variable]![0]];
            }

            entries.Tighten(places[i] += home.Start, figures[i].Lower, figures[i].Upper);
        }

        return new Publication([.. tabulations], entries, places[published.Length..]);
    }

    /// <summary>A cell's entry in each tabulation.</summary>
    public void EntriesOf(ReadOnlySpan<int> levels, Span<int> entries)
    {
        for (int t = 0, term = 0; t < ends.Length; t++)
        {
            int entry = starts[t];
            for (; term < ends[t]; term++)
            {
                entry += offsets[terms[term].Offsets + levels[terms[term].Variable]];
            }

            entries[t] = entry;
        }
    }

    /// <summary>The same tabulations with other bounds on their entries.</summary>
    public Publication With(Intervals entries) => new(Tabulations, entries, BlockEntries);
}

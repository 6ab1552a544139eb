namespace Shuttle.Tables.Model;

/// <summary>
/// Finds the tables that figures came from: on each variable, the figures of one have equal or disjoint levels.
/// </summary>
internal static class FigureGroups
{
    // Scattered figures would make a tabulation that is nearly all gaps, so its size is held to a multiple of their number.
    private const int EntriesPerFigure = 32, SpareEntries = 256, MaxTried = 16;

    // Even one figure has two entries along each axis.
    private const int MaxAxes = 24;

    /// <summary>The axes of each tabulation, and the tabulation of each figure.</summary>
    public static (Axis[][] Tabulations, int[] Homes) Arrange(TableShape shape, Figure[] figures)
    {
        ulong[] masks = Array.ConvertAll(figures, figure => figure.Block.Mask());
        Dictionary<ulong, (long Room, List<TabulationDraft> Drafts)> kinds = [];
        foreach (ulong mask in masks)
        {
            kinds[mask] = kinds.TryGetValue(mask, out var kind)
                ? (kind.Room + EntriesPerFigure, kind.Drafts)
                : (SpareEntries, []);
        }

        List<TabulationDraft> all = [];
        int[] homes = new int[figures.Length];
        for (int i = 0; i < figures.Length; i++)
        {
            var ((room, drafts), levels) = (kinds[masks[i]], figures[i].Block.Levels);
            int place = drafts.Count - 1, last = Math.Max(0, drafts.Count - MaxTried);
            while (place >= last && !drafts[place].Takes(levels, Math.Min(room, Limits.MarginEntries)))
            {
                place--;
            }

            if (place < last)
            {
                place = drafts.Count;
                drafts.Add(new TabulationDraft(all.Count, shape, levels));
                all.Add(drafts[^1]);
            }

            drafts[place].Add(levels);
            homes[i] = drafts[place].Number;
        }

        return ([.. all.Select(draft => draft.Axes())], homes);
    }

    // Groups count from 1 here; 0 holds the levels that no figure has named.
    private sealed class TabulationDraft
    {
        private readonly (int Variable, int[] Groups, List<int> Sizes)[] axes;

        public TabulationDraft(int number, TableShape shape, int[]?[] levels)
        {
            Number = number;
            axes = [.. Enumerable.Range(0, shape.Rank).Where(v => levels[v] is not null)
                .Select(v => (v, new int[shape.LevelCount(v)], new List<int> { shape.LevelCount(v) }))];
            if (axes.Count(axis => levels[axis.Variable]!.Length < axis.Groups.Length) > MaxAxes)
            {
                throw new InputException($"a figure or super-cell of a table this large may name at most {MaxAxes} variables");
            }
        }

        public int Number { get; }

        public bool Takes(int[]?[] levels, long room)
        {
            double size = 1, before = 1;
            foreach (var (v, groups, sizes) in axes)
            {
                int[] named = levels[v]!;
                int group = groups[named[0]];
                foreach (int level in named)
                {
                    if (groups[level] != group || (group > 0 && sizes[group] != named.Length))
                    {
                        return false;
                    }
                }

                size *= sizes.Count + (group == 0 ? 1 : 0) - (sizes[0] == (group == 0 ? named.Length : 0) ? 1 : 0);
                before *= sizes.Count - (sizes[0] == 0 ? 1 : 0);
            }

            return size <= Math.Max(room, before);
        }

        public void Add(int[]?[] levels)
        {
            foreach (var (v, groups, sizes) in axes)
            {
                if (groups[levels[v]![0]] == 0)
                {
                    Array.ForEach(levels[v]!, level => groups[level] = sizes.Count);
                    sizes.Add(levels[v]!.Length);
                    sizes[0] -= sizes[^1];
                }
            }
        }

        public Axis[] Axes() => Array.ConvertAll(axes, axis => axis.Sizes[0] > 0
            ? new Axis(axis.Variable, axis.Groups, axis.Sizes.Count)
            : new Axis(axis.Variable, Array.ConvertAll(axis.Groups, group => group - 1), axis.Sizes.Count - 1));
    }
}

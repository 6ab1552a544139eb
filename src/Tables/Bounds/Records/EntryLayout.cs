using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Bounds.Records;

/// <summary>
/// The published entries laid out for changing one attribute. Each tabulation appears once for each of its axes, in <i>lines</i>
/// along that axis with a place for every level, so that one vector load prices a person's move to several levels. Immutable.
/// </summary>
internal sealed class EntryLayout
{
    // For each variable, its lines' tabulations: where they begin, where their other axes end in terms, and the axis itself.
    private readonly (int Start, int TermEnd, Axis Axis)[][] sheets;
    private readonly (int Variable, int Offsets)[][] terms;
    private readonly int[] offsets, placeStarts, places, conditionStarts;
    private readonly (int Variable, int Set)[] conditions;
    private readonly ulong[] variablesOf;

    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public EntryLayout(TableShape shape, Publication publication, CancellationToken stop = default)
    {
        List<(int, int, Axis)>[] ownSheets = [.. shape.Variables.Select(_ => new List<(int, int, Axis)>())];
        List<(int, int)>[] ownTerms = [.. shape.Variables.Select(_ => new List<(int, int)>())];
        List<int> allOffsets = [], entryAt = [], starts = [0];
        List<(int, int)> allConditions = [];
        var sets = new LevelSets(shape);
        variablesOf = new ulong[publication.Entries.Count];
        foreach (var tabulation in publication.Tabulations)
        {
            Array.Fill(variablesOf, tabulation.Axes.Aggregate(0UL, (mask, axis) =>
                mask | (1UL << axis.Variable)), tabulation.Start, tabulation.Size);
            int inner = tabulation.Size;
            foreach (var axis in tabulation.Axes)
            {
                stop.ThrowIfCancellationRequested();
                int levels = axis.Groups.Length, stride = tabulation.Size / axis.Extent * levels, start = entryAt.Count;
                foreach (var other in tabulation.Axes.Where(other => other != axis))
                {
                    stride /= other.Extent;
                    ownTerms[axis.Variable].Add((other.Variable, allOffsets.Count));
                    Array.ForEach(other.Groups, group => allOffsets.Add(group * stride));
                }

                inner /= axis.Extent;
                for (int line = 0; line < tabulation.Size / axis.Extent; line++)
                {
                    foreach (int group in axis.Groups)
                    {
                        entryAt.Add(tabulation.Start + (((line / inner * axis.Extent) + group) * inner) + (line % inner));
                    }
                }

                ownSheets[axis.Variable].Add((start, ownTerms[axis.Variable].Count, axis));
            }

            int[][] setOf = Array.ConvertAll(tabulation.Axes, sets.Of);
            for (int entry = 0; entry < tabulation.Size; entry++)
            {
                for (int i = tabulation.Axes.Length - 1, rest = entry; i >= 0; rest /= tabulation.Axes[i--].Extent)
                {
                    allConditions.Add((tabulation.Axes[i].Variable, setOf[i][rest % tabulation.Axes[i].Extent]));
                }

                starts.Add(allConditions.Count);
            }
        }

        (sheets, terms) =
            (Array.ConvertAll(ownSheets, list => list.ToArray()), Array.ConvertAll(ownTerms, list => list.ToArray()));
        offsets = [.. allOffsets];
        EntryAt = [.. entryAt];
        conditions = [.. allConditions];
        conditionStarts = [.. starts];
        Sets = sets;
        HasGroups = Array.ConvertAll(sheets, all => Array.Exists(all, sheet => sheet.Axis.Extent < sheet.Axis.Groups.Length));
        (placeStarts, places) = (new int[starts.Count], new int[EntryAt.Length]);
        Array.ForEach(EntryAt, entry => placeStarts[entry]++);
        for (int entry = 1; entry < placeStarts.Length; entry++)
        {
            placeStarts[entry] += placeStarts[entry - 1];
        }

        for (int place = 0; place < places.Length; place++)
        {
            places[--placeStarts[EntryAt[place]]] = place;
        }
    }

    /// <summary>The entry at each place.</summary>
    public int[] EntryAt { get; }

    public LevelSets Sets { get; }

    /// <summary>For each variable, whether some line has one entry at several places.</summary>
    public bool[] HasGroups { get; }

    public int LineCount(int variable) => sheets[variable].Length;

    public ReadOnlySpan<int> PlacesOf(int entry) =>
        places.AsSpan(placeStarts[entry], placeStarts[entry + 1] - placeStarts[entry]);

    /// <summary>The set of levels that an entry asks of each of its variables.</summary>
    public ReadOnlySpan<(int Variable, int Set)> ConditionsOf(int entry) =>
        conditions.AsSpan(conditionStarts[entry], conditionStarts[entry + 1] - conditionStarts[entry]);

    public bool Involves(int entry, int variable) => ((variablesOf[entry] >> variable) & 1) != 0;

    /// <summary>
    /// The set of levels that an entry asks of one of its variables. Conditions run from the last variable down.
    /// </summary>
    public int SetOf(int entry, int variable) =>
        conditions[conditionStarts[entry] + System.Numerics.BitOperations.PopCount(variablesOf[entry] >> variable) - 1].Set;

    /// <summary>Where each line along a variable through a cell begins.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<int> LinesThrough(ReadOnlySpan<int> levels, int variable, Span<int> buffer)
    {
        var ofVariable = sheets[variable];
        var others = terms[variable];
        var table = offsets;
        buffer = buffer[..ofVariable.Length];
        for (int i = 0, term = 0; i < ofVariable.Length; i++)
        {
            int start = ofVariable[i].Start;
            for (; term < ofVariable[i].TermEnd; term++)
            {
                start += table[others[term].Offsets + levels[others[term].Variable]];
            }

            buffer[i] = start;
        }

        return buffer;
    }
}

/// <summary>Numbers the distinct groups of levels that tabulations use.</summary>
internal sealed class LevelSets(TableShape shape)
{
    private readonly Dictionary<int[], int> numbers = new(SequenceComparer<int>.Instance);
    private readonly int[][][] holding = Array.ConvertAll(shape.Variables, variable =>
        Array.ConvertAll(variable.Levels, _ => Array.Empty<int>()));

    public int Count => numbers.Count;

    /// <summary>The sets that a level is in.</summary>
    public int[] Holding(int variable, int level) => holding[variable][level];

    /// <summary>The number of each group of an axis.</summary>
    public int[] Of(Axis axis)
    {
        int[] sets = new int[axis.Extent];
        foreach (var group in Enumerable.Range(0, axis.Groups.Length).GroupBy(level => axis.Groups[level]))
        {
            int[] key = [axis.Variable, .. group];
            if (!numbers.TryGetValue(key, out sets[group.Key]))
            {
                int number = sets[group.Key] = numbers[key] = numbers.Count;
                Array.ForEach(key[1..], level => holding[axis.Variable][level] = [.. holding[axis.Variable][level], number]);
            }
        }

        return sets;
    }
}

namespace Shuttle.Tables.Formats;

/// <summary>
/// One variable's levels, numbered in the order in which they first appear. Labels that differ only in Unicode normal form or in
/// the kind of space are one level, under the spelling that came first.
/// </summary>
internal sealed class LevelIndex(string name)
{
    private const int RecentSlots = 128;

    private readonly List<string> levels = [];

    // By every spelling met so far, and by the canonical one.
    private readonly Dictionary<string, int> numbers = [];

    // The level last found, by a few of its characters. It spares most rows the hashing of their labels.
    private readonly int[] recent = new int[RecentSlots];

    public string Name { get; } = name;

    public IReadOnlyList<string> Levels => levels;

    /// <summary>The number of a level in a spelling that has been added, or −1.</summary>
    public int IndexOf(ReadOnlySpan<char> level)
    {
        ref int guess = ref recent[
            level.IsEmpty ? 0 : (level[^1] + (11 * level[level.Length / 2]) + (29 * (level[0] + level.Length))) % RecentSlots];
        return guess < levels.Count && level.SequenceEqual(levels[guess]) ? guess
            : numbers.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(level, out guess) ? guess
            : -1;
    }

    /// <summary>The number of a level in any spelling, or −1.</summary>
    public int Find(string level) => numbers.GetValueOrDefault(Spelling.Canonical(level), -1);

    public int Add(string level)
    {
        string canonical = Spelling.Canonical(level);
        if (numbers.TryAdd(canonical, levels.Count))
        {
            levels.Add(level);
        }

        return numbers[level] = numbers[canonical];
    }

    /// <summary>A remark on two levels that are probably one typed in two ways, or null.</summary>
    public string? TwinRemark()
    {
        Dictionary<string, string> first = [];
        foreach (string level in levels)
        {
            if (!first.TryAdd(Spelling.Likeness(level), level))
            {
                return $"'{Name}' has the levels '{first[Spelling.Likeness(level)]}' and '{level}', which differ only in letter "
                    + "case, spacing or how a character is typed; they were kept apart";
            }
        }

        return null;
    }
}

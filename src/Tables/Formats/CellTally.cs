using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats;

/// <summary>
/// Adds up counts by their labels while the levels are still being discovered, in memory that grows with the distinct
/// cells and not with the rows. A cell's key is 64 bits; a variable takes another bit whenever its levels double.
/// </summary>
internal sealed class CellTally
{
    private readonly InputFile file;
    private readonly List<ulong>[] codes;
    private readonly List<int>[] bits;
    private readonly Dictionary<ulong, Entry> entries = [];
    private int bitsTaken;
    private ulong key;

    public CellTally(InputFile file, string[] names)
    {
        if (names.Length is 0 or > Limits.Variables)
        {
            throw file.Error(names.Length == 0
                ? "has no column of labels; give one column for each variable"
                : $"has {names.Length} variables and the limit is {Limits.Variables}; keep fewer with --variables");
        }

        this.file = file;
        Variables = Array.ConvertAll(names, name => new LevelIndex(name));
        codes = Array.ConvertAll(names, _ => new List<ulong>());
        bits = Array.ConvertAll(names, _ => new List<int>());
    }

    public LevelIndex[] Variables { get; }

    public int DistinctCells => entries.Count;

    /// <summary>Gives one label of the row that <see cref="Add"/> will count.</summary>
    public void Label(int variable, ReadOnlySpan<char> label, int line)
    {
        int level = Variables[variable].IndexOf(label);
        key |= codes[variable][level >= 0 ? level : AddLevel(variable, label.ToString(), line)];
    }

    public void Add(long count, int line)
    {
        ref var entry = ref System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(
            entries, key, out bool known);
        entry = new Entry(entry.Count + count, known ? entry.Line : line);
        key = 0;
        if (entry.Count > Limits.Count)
        {
            throw file.Error(line, "the counts add up to over the limit of 10^15");
        }
    }

    /// <summary>Each distinct cell's levels and count, and the line where it first appears.</summary>
    public IEnumerable<TalliedCell> Cells()
    {
        foreach (var (cell, entry) in entries)
        {
            int[] levels = new int[bits.Length];
            for (int v = 0; v < levels.Length; v++)
            {
                for (int place = 0; place < bits[v].Count; place++)
                {
                    levels[v] |= (int)((cell >> bits[v][place]) & 1) << place;
                }
            }

            yield return new TalliedCell(levels, entry.Count, entry.Line);
        }
    }

    private int AddLevel(int variable, string label, int line)
    {
        int level = Variables[variable].Add(label);
        if (level == 1 << bits[variable].Count)
        {
            bits[variable].Add(bitsTaken++);
        }

        // Totals are levels until they are set aside, so the exact limit is left to the table's shape.
        if (bitsTaken > 64 || Variables.Aggregate(1.0, (cells, v) => cells * Math.Max(1, v.Levels.Count - 1)) > Limits.Cells)
        {
            var widest = Variables.MaxBy(v => v.Levels.Count)!;
            throw file.Error(line, $"the table passes the limit of {Limits.Cells:N0} cells here ('{widest.Name}' has "
                + $"{widest.Levels.Count:N0} levels so far); keep fewer variables with --variables");
        }

        ulong code = 0;
        for (int place = 0; place < bits[variable].Count; place++)
        {
            code |= (ulong)((level >> place) & 1) << bits[variable][place];
        }

        codes[variable].Add(code);
        return level;
    }

    private readonly record struct Entry(long Count, int Line);
}

internal sealed record TalliedCell(int[] Levels, long Count, int Line);

using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats;

/// <summary>
/// Adds up counts by their labels while the levels are still being discovered, in memory that grows with the distinct
/// cells and not with the rows.
/// </summary>
internal sealed class CellTally
{
    private readonly InputFile file;

    // By a hash of the levels. A cell whose hash is taken has the next one that is free.
    private readonly Dictionary<ulong, int> places = [];
    private readonly List<TalliedCell> cells = [];
    private readonly List<long> counts = [];
    private readonly int[] levels;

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
        levels = new int[names.Length];
    }

    public LevelIndex[] Variables { get; }

    public int DistinctCells => cells.Count;

    /// <summary>Gives one label of the row that <see cref="Add"/> will count.</summary>
    public void Label(int variable, ReadOnlySpan<char> label) =>
        levels[variable] = Variables[variable].IndexOf(label) is >= 0 and var level
            ? level
            : Variables[variable].Add(label.ToString());

    public void Add(long count, int line)
    {
        ulong hash = 0;
        foreach (int level in levels)
        {
            hash = (hash ^ (hash >> 29) ^ (uint)level) * 0x9E3779B97F4A7C15;
        }

        int place;
        bool known;
        while ((known = places.TryGetValue(hash, out place)) && !levels.AsSpan().SequenceEqual(cells[place].Levels))
        {
            hash++;
        }

        if (!known)
        {
            place = cells.Count < Limits.Cells
                ? cells.Count
                : throw file.Error(
                    line, $"the file passes the limit of {Limits.Cells:N0} distinct cells here; keep fewer --variables");
            cells.Add(new TalliedCell([.. levels], 0, line));
            counts.Add(0);
            places[hash] = place;
        }

        if ((counts[place] += count) > Limits.Count)
        {
            throw file.Error(line, "the counts add up to over the limit of 10^15");
        }
    }

    /// <summary>Each distinct cell's levels and count, and the line where it first appears.</summary>
    public IEnumerable<TalliedCell> Cells() => cells.Select((cell, place) => cell with { Count = counts[place] });
}

internal sealed record TalliedCell(int[] Levels, long Count, int Line);

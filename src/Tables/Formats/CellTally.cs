namespace Shuttle.Tables.Formats;

/// <summary>
/// Adds up counts by their labels while the levels are still being discovered, in memory that grows with the distinct
/// cells and not with the rows.
/// </summary>
internal sealed class CellTally
{
    private readonly InputFile file;
    private readonly Dictionary<int[], int> places = new(SequenceComparer<int>.Instance);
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

    /// <summary>The counts are in units of one over this.</summary>
    public long Scale { get; private set; } = 1;

    /// <summary>How many figures were added.</summary>
    public long Added { get; private set; }

    /// <summary>The line on which the cell that was last added to first appeared.</summary>
    public int FirstLineOfLastCell { get; private set; }

    public int DistinctCells => cells.Count;

    /// <summary>Gives one label of the row that <see cref="Add"/> will count.</summary>
    public void Label(int variable, ReadOnlySpan<char> label) =>
        levels[variable] = Variables[variable].IndexOf(label) is >= 0 and var level
            ? level
            : Variables[variable].Add(label.ToString());

    /// <summary>Adds an amount, in smaller units from now on if it has more decimals than those before it.</summary>
    public void AddAmount(decimal amount, int line)
    {
        long finer = Releases.AmountText.ScaleOf(amount * Scale);
        for (int place = 0; finer > 1 && place < counts.Count; place++)
        {
            counts[place] = Units((decimal)counts[place] * finer);
        }

        Scale *= finer;
        Add(Units(amount * Scale), line);
        long Units(decimal units) =>
            units <= Limits.Count ? (long)units : throw file.Error(line, "the amount has over 15 digits; round the amounts");
    }

    public void Add(long count, int line)
    {
        Added++;
        if (!places.TryGetValue(levels, out int place))
        {
            place = cells.Count < Limits.Cells
                ? cells.Count
                : throw file.Error(
                    line, $"the file passes the limit of {Limits.Cells:N0} distinct cells here; keep fewer --variables");
            cells.Add(new TalliedCell([.. levels], 0, line));
            counts.Add(0);
            places[cells[place].Levels] = place;
        }

        FirstLineOfLastCell = cells[place].Line;
        if ((counts[place] += count) > Limits.Count)
        {
            throw file.Error(line, "the counts add up to over the limit of 10^15");
        }
    }

    /// <summary>Each distinct cell's levels and count, and the line where it first appears.</summary>
    public IEnumerable<TalliedCell> Cells() => cells.Select((cell, place) => cell with { Count = counts[place] });
}

internal sealed record TalliedCell(int[] Levels, long Count, int Line)
{
    public static (Variable[], TalliedCell[]) WithoutUnusedLevels(Variable[] variables, TalliedCell[] cells)
    {
        int[][] used = [.. variables.Select((_, v) => cells.Select(cell => cell.Levels[v]).Distinct().Order().ToArray())];
        return (
            [.. variables.Select((variable, v) => variable with { Levels = [.. used[v].Select(l => variable.Levels[l])] })],
            [.. cells.Select(cell => cell with { Levels = [.. cell.Levels.Select((l, v) => Array.BinarySearch(used[v], l))] })]);
    }
}

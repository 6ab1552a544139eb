namespace Shuttle.Tables.Formats;

/// <summary>What the user says that <c>NA</c> and its kin are.</summary>
internal enum Missing
{
    /// <summary>Each mark is a level, and a note says so.</summary>
    Unstated,

    /// <summary>The same without the note; an empty field is the level <c>NA</c>.</summary>
    Level,

    /// <summary>A row is left out if any variable that is kept has a mark.</summary>
    Drop,
}

/// <summary>Finds the labels that mark missing values in an observed table, and keeps or drops their rows.</summary>
internal static class MissingValues
{
    public static bool IsMark(ReadOnlySpan<char> label) =>
        label is "" or "NA" or "N/A" or "#N/A" or "<NA>" or "NaN" or "nan" or "." or "?" or "./." or ".|.";

    /// <summary>The label to tally for a field.</summary>
    public static ReadOnlySpan<char> Label(ReadOnlySpan<char> field, ReadOptions options) =>
        field.IsEmpty && options.Missing != Missing.Unstated ? "NA" : field;

    /// <summary>The table without its missing values if they are to be dropped, and without levels that only they had.</summary>
    /// <param name="cells">Their levels are of these variables.</param>
    /// <param name="rowsOf">How many rows of the file some cells stand for.</param>
    public static (Variable[] Variables, TalliedCell[] Cells) Apply(
        InputFile file, Variable[] variables, TalliedCell[] cells, ReadOptions options, Func<TalliedCell[], long> rowsOf)
    {
        bool[][] marks = Array.ConvertAll(variables, variable => Array.ConvertAll(variable.Levels, level => IsMark(level)));
        if (options.Missing == Missing.Level || !marks.Any(levels => levels.Contains(true)))
        {
            return (variables, cells);
        }

        bool IsMissing(TalliedCell cell) => Enumerable.Range(0, marks.Length).Any(v => marks[v][cell.Levels[v]]);
        long count = rowsOf(Array.FindAll(cells, IsMissing));
        var marked = variables.Where((_, v) => marks[v].Contains(true)).ToArray();
        string rows = $"{count:N0} {(count == 1 ? "row" : "rows")}",
            names = Names.List([.. marked.Select(variable => Names.Quote(variable.Name))]);
        if (options.Missing == Missing.Unstated)
        {
            string mark = marked[0].Levels.First(level => IsMark(level));
            options.Note($"{file.Name}: {(mark.Length == 0 ? "an empty field" : $"'{mark}'")} is analysed as a level like any "
                + $"other, in {rows} of {names}; --missing drop leaves them out, and --missing level keeps them");
            return (variables, cells);
        }

        TalliedCell[] kept = Array.FindAll(cells, cell => !IsMissing(cell));
        if (kept.Length == 0)
        {
            throw file.Error($"every row lacks a value of {names}, so --missing drop leaves nothing; keep fewer --variables");
        }

        options.Note($"{file.Name}: left out {rows} with no value of {names}");
        return TalliedCell.WithoutUnusedLevels(variables, kept);
    }
}

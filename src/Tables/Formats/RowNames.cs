namespace Shuttle.Tables.Formats;

/// <summary>
/// Judges the nameless first column that R and pandas write. Row numbers are skipped. So are row names, which never repeat,
/// unless the file could be a grid, whose first column is a variable.
/// </summary>
/// <param name="chosen">Whether the user has said which columns are variables.</param>
internal sealed class RowNames(HeadedRows rows, bool chosen)
{
    private readonly HashSet<string> seen = [];
    private (int Line, string Text)? first;

    public void Take()
    {
        // Such a row would be counted twice if its name were skipped.
        if (rows.HasRowNumbers && rows[0] is "All" or "Sum")
        {
            throw rows.File.Error(
                rows.Line, $"the first column has no name and holds '{rows[0]}', which may be a total; name it");
        }

        if (!chosen && rows.HasRowNumbers && rows[0].ContainsAnyExceptInRange('0', '9') && !HeadedRows.IsTotal(rows[0]))
        {
            string name = rows[0].ToString();
            first ??= (rows.Line, name);
            if (!seen.Add(name))
            {
                throw Unnamed(rows.Line, name, "more than once");
            }
        }
    }

    /// <param name="tally">Of the other columns, but for the counts.</param>
    public void Conclude(CellTally tally, ReadOptions options)
    {
        if (first is not var (line, name))
        {
            return;
        }

        static bool IsFigure(string level) =>
            MissingValues.IsMark(level) || level is "-" or "x" || level.TrimStart('<', '>', '-') is [>= '0' and <= '9', ..];
        if (tally.Variables.All(variable => variable.Levels.All(IsFigure)))
        {
            throw Unnamed(line, name, "beside nothing but numbers");
        }

        options.Note($"{rows.File.Name}: the first column has no name, and was skipped as the rows' names");
    }

    private InputException Unnamed(int line, string name, string how) => rows.File.Error(
        line,
        $"the first column has no name and holds {Names.Quote(name)} {how}; name it, use --grid for a two-way grid, or "
            + "choose the other columns with --variables");
}

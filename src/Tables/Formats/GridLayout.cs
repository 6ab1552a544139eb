using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats;

/// <summary>A two-way table with labels in its first row and column.</summary>
internal static class GridLayout
{
    /// <summary>
    /// The names from the corner (<c>region</c>, or <c>region\size</c> for both), else <c>row</c> and <c>column</c>.
    /// </summary>
    public static string[] VariableNames(HeadedRows rows)
    {
        HashSet<string> seen = [];
        if (rows.Header.Length < 2 || rows.Header.Skip(1).Any(label => label.Length == 0 || !seen.Add(label)))
        {
            throw rows.File.Error(rows.HeaderLine, "a grid needs a label of its own above each column of counts");
        }

        return VariableNames(rows.Header[0]);
    }

    /// <inheritdoc cref="VariableNames(HeadedRows)"/>
    public static string[] VariableNames(string heading)
    {
        string[] corner = heading.Split('\\', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return corner is [var row, var column] && row != column ? corner
            : corner is [var only] && Names.IndexOf(["column"], only) < 0 ? [only, "column"]
            : ["row", "column"];
    }
}

namespace Shuttle.Tables.Formats;

/// <summary>A two-way table with labels in its first row and column.</summary>
internal static class GridLayout
{
    /// <summary>Refuses a grid whose columns of figures lack different labels.</summary>
    public static void CheckLabels(InputFile file, int line, string[] labels)
    {
        if (labels.Length == 0 || labels.Contains("") || labels.Distinct().Count() < labels.Length)
        {
            throw file.Error(line, "a grid needs a label of its own above each column of counts");
        }
    }

    /// <summary>The names in the corner (<c>region</c> or <c>region\size</c>), else <c>row</c> and <c>column</c>.</summary>
    public static string[] VariableNames(string heading)
    {
        string[] corner = heading.Split('\\', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return corner is [var row, var column] && row != column ? corner
            : corner is [var only] && Names.IndexOf(["column"], only) < 0 ? [only, "column"]
            : ["row", "column"];
    }
}

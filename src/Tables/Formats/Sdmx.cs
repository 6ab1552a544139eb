namespace Shuttle.Tables.Formats;

/// <summary>The columns of SDMX-CSV. A name or a code may be followed by a colon and its label.</summary>
internal static class Sdmx
{
    public static bool IsValue(string column) => Code(column) == "OBS_VALUE";

    /// <summary>Whether a column describes the file, and not the figure.</summary>
    public static bool IsAboutFile(string column) =>
        Code(column) is "DATAFLOW" or "STRUCTURE" or "STRUCTURE_ID" or "STRUCTURE_NAME" or "ACTION" or "LAST UPDATE";

    /// <summary>Whether a flag says that its figure is not to be published.</summary>
    public static bool Withholds(string column, string flag) => Code(column) switch
    {
        // Eurostat joins flags of one letter, as in "bc".
        "OBS_FLAG" => Code(flag) is { Length: <= 4 } letters && letters.Contains('C'),
        "OBS_STATUS" => Code(flag) is "C" or "Q",
        "CONF_STATUS" => Code(flag) is not ("" or "F"),
        _ => false,
    };

    private static string Code(string text) => text.TrimStart(':').Split(':')[0].Trim().ToUpperInvariant();
}

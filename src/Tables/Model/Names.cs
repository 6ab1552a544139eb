namespace Shuttle.Tables.Model;

/// <summary>Looks up what a user typed among the names of variables or levels.</summary>
internal static class Names
{
    private const int MaxListed = 24; // Names in one message.

    /// <summary>The exact match, else the only match in another letter case, else −1.</summary>
    public static int IndexOf(string[] names, string name)
    {
        int exact = Array.IndexOf(names, name);
        if (exact >= 0)
        {
            return exact;
        }

        bool Matches(string candidate) => candidate.Equals(name, StringComparison.OrdinalIgnoreCase);
        int first = Array.FindIndex(names, Matches);
        return first == Array.FindLastIndex(names, Matches) ? first : -1;
    }

    public static int Find(string[] names, string name, string context, string kind)
    {
        int index = IndexOf(names, name);
        return index >= 0
            ? index
            : throw new InputException($"{context}: unknown {kind} {Quote(name)}; use one of {List(names)}");
    }

    public static string List(IReadOnlyList<string> names) =>
        string.Join(", ", names.Take(MaxListed).Select(Shorten)) + (names.Count > MaxListed ? ", ..." : "");

    public static string Quote(string text) => $"'{Shorten(text)}'";

    /// <summary>Text as one word of a command line, for an option that a message suggests.</summary>
    public static string Argument(string text) =>
        text.Length > 0 && text.All(c => char.IsLetterOrDigit(c) || "=_-.,+".Contains(c))
        ? text
        : $"'{text.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    /// <summary>A figure's labels as one name.</summary>
    public static string OfFigure(IEnumerable<string> labels) =>
        string.Join(", ", labels.Select(label => label == "*" ? "Total" : label));

    /// <summary>Writes out the characters that would move the cursor, change colours or reorder text.</summary>
    public static string Printable(string text) => text.Any(IsControl)
        ? string.Concat(text.Select(c => IsControl(c) ? $"\\u{(int)c:x4}" : c.ToString()))
        : text;

    private static bool IsControl(char c) =>
        char.IsControl(c) || c is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069');

    private static string Shorten(string text) => text.Length <= 60 ? text : $"{text[..57]}...";
}

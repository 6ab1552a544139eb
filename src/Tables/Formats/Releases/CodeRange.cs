namespace Shuttle.Tables.Formats.Releases;

/// <summary>A code that stands for a run of codes of one length, such as <c>31-33</c>, <c>B-E</c> or <c>A00-A09</c>.</summary>
/// <param name="Place">Its place among the codes.</param>
internal sealed record CodeRange(int Place, string First, string Last)
{
    private const int MaxRanges = 2000;

    /// <summary>The ranges among some codes, each before those that hold it. None if the hyphens only part codes.</summary>
    public static List<CodeRange> Among(string[] codes)
    {
        List<CodeRange> ranges = [.. codes.Select(Parse).OfType<CodeRange>()];
        bool Crosses(CodeRange one, CodeRange other) => one.First.Length == other.First.Length
            && Compare(one.First, other.First) < 0 && Compare(other.First, one.Last) <= 0 && Compare(one.Last, other.Last) < 0;
        if (ranges.Count > MaxRanges
            || ranges.Exists(one => Compare(one.First, one.Last) >= 0 || ranges.Exists(other => Crosses(one, other))))
        {
            return [];
        }

        // In 01, 01-02 and 01-03, the last two hold nothing but their own first half.
        string[] plain = [.. codes.Where(code => Parse(code, 0) is null)];
        return [.. ranges.Where(range => plain.Any(code => code != range.First && range.Holds(code)))
            .OrderByDescending(range => range.First.Length).ThenByDescending(range => range.First, StringComparer.Ordinal)
            .ThenBy(range => range.Last, StringComparer.Ordinal)];
    }

    /// <summary>Whether a code, or a narrower range, lies within it.</summary>
    public bool Holds(string code) => Parse(code, 0) is { } inner
        ? inner.First.Length == First.Length && (inner.First, inner.Last) != (First, Last) && Holds(inner.First)
            && Holds(inner.Last)
        : code.Length >= First.Length && code.All(c => char.IsLetterOrDigit(c) || c == '.')
            && Compare(First, code[..First.Length]) <= 0 && Compare(code[..First.Length], Last) <= 0;

    private static CodeRange? Parse(string code, int place) =>
        code.Split('-', '\u2013') is [{ Length: > 0 } first, var last] && first.Length == last.Length
            && (first.Length == 1 ? char.IsLetter(first[0]) : first.Any(char.IsAsciiDigit))
            ? new CodeRange(place, first, last)
            : null;

    private static int Compare(string one, string other) => string.CompareOrdinal(one, other);
}

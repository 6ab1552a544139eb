namespace Shuttle.Tables.Formats.Releases;

/// <summary>Reads a decimal amount exactly: <c>1234.5</c>, <c>1,234.5</c>, <c>1 234,5</c>, <c>€12</c>, <c>1e+05</c>.</summary>
internal static class AmountText
{
    public const int MaxDecimals = 6;

    /// <summary>The decimal mark that some figures show beyond doubt, or null.</summary>
    public static char? PointOf(IEnumerable<string> texts) => texts.Select(PointOf).FirstOrDefault(point => point is not null);

    /// <summary>Null if the text is an amount; otherwise why it is not, to follow the file and line.</summary>
    /// <param name="point">The decimal mark of the file, if it is known.</param>
    public static string? Parse(string text, char? point, out decimal value)
    {
        value = 0;
        string plain = string.Concat(text.Where(c => !char.IsWhiteSpace(c) && c is not ('\'' or '\u2019')
            && char.GetUnicodeCategory(c) != UnicodeCategory.CurrencySymbol)).Replace('\u2212', '-');
        if ((PointOf(plain) ?? point ?? (plain.AsSpan().ContainsAny('.', ',') ? null : '.')) is not { } mark)
        {
            return $"the amount {Names.Quote(text)} is ambiguous: its mark may part thousands or decimals";
        }

        string[] groups = plain.Split(mark)[0].Split(mark == '.' ? ',' : '.');
        plain = plain.Replace(mark == '.' ? "," : ".", "", StringComparison.Ordinal).Replace(',', '.');
        if (groups.Skip(1).Any(group => group.Length != 3) || text.Trim().Split(' ').Skip(1).Any(IsShortGroup)
            || !decimal.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal read))
        {
            return $"the amount {Names.Quote(text)} is not a number";
        }

        value = Math.Round(Math.Clamp(read, 0, Limits.Count), MaxDecimals);
        return read < 0 ? $"the amount {Names.Quote(text)} is negative, which only a JJ file can hold"
            : read > Limits.Count ? $"the amount {Names.Quote(text)} is over the limit of 10^15"
            : null;
    }

    /// <summary>A percentage, rate or other number beside the figures, with as many decimals as were written; or null.</summary>
    public static decimal? Loose(string text, bool decimalComma) =>
        text.Length > 0 && Parse(text.TrimEnd('%', '*', ' '), decimalComma ? ',' : '.', out decimal value) is null ? value : null;

    /// <summary>The least power of ten that makes an amount whole.</summary>
    public static long ScaleOf(decimal value)
    {
        long scale = 1;
        while (!decimal.IsInteger(value * scale))
        {
            scale *= 10;
        }

        return scale;
    }

    private static bool IsShortGroup(string group) => group.TakeWhile(char.IsAsciiDigit).Count() is not (0 or 3);

    // One mark before exactly three digits reads both ways.
    private static char? PointOf(string text)
    {
        int last = text.AsSpan().LastIndexOfAny('.', ','), first = text.AsSpan().IndexOfAny('.', ',');
        int digits = text.Skip(last + 1).TakeWhile(char.IsAsciiDigit).Count();
        return last < 0 || digits == 0 || text.Contains("..", StringComparison.Ordinal) ? null
            : text[first] != text[last] ? text[last]
            : first < last ? (text[last] == '.' ? ',' : '.')
            : digits != 3 || text[0] == '0' || text[..last].Count(char.IsAsciiDigit) is 0 or > 3 ? text[last]
            : null;
    }
}

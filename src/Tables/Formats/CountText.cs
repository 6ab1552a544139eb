namespace Shuttle.Tables.Formats;

/// <summary>
/// Reads a count as people and programs write it: <c>1234</c>, <c>1,234</c>, <c>1 234</c>, <c>12.0</c>, <c>1e+05</c>.
/// </summary>
internal static class CountText
{
    /// <summary>Null if the text is a count; otherwise why it is not, to follow the file and line.</summary>
    /// <param name="decimalComma">Whether the file's conventions allow a comma to be a decimal mark.</param>
    public static string? Parse(ReadOnlySpan<char> text, bool decimalComma, out long count)
    {
        if (long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out count) && count <= Limits.Count)
        {
            return null;
        }

        if (text.IsEmpty)
        {
            return "the count is empty; write 0 if the cell is empty";
        }

        string quoted = Names.Quote(text.ToString());
        string plain = text.ToString().Replace('\u2212', '-');
        foreach (char mark in "\u00A0\u202F\u2009'\u2019_")
        {
            plain = plain.Replace(mark, ' ');
        }

        // One mark before exactly three digits reads both ways, except a comma where decimal commas are not in use.
        if (plain is [not '0', .., '.' or ',', _, _, _] && plain.Length <= 7 && plain.Count(char.IsAsciiDigit) == plain.Length - 1
            && (plain[^4] == '.' || decimalComma))
        {
            return $"the count {quoted} is ambiguous: '{plain[^4]}' may mark thousands or "
                + $"decimals; write whole numbers without it";
        }

        if (!decimal.TryParse(Ungroup(plain), NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value))
        {
            return double.TryParse(plain, CultureInfo.InvariantCulture, out double huge) && huge > Limits.Count
                && double.IsFinite(huge)
                ? $"the count {quoted} is over the limit of 10^15"
                : $"the count {quoted} is not a number; write a whole number, 0 or more";
        }

        // What a sum of doubles leaves in the sixteenth digit, which no spreadsheet shows.
        decimal whole = Math.Round(value);
        value = Math.Abs(value - whole) <= Math.Clamp(Math.Abs(whole) * 5e-15m, 5e-15m, 1e-4m) ? whole : value;
        count = (long)Math.Clamp(value, 0, Limits.Count);
        return value < 0 ? $"the count {quoted} is negative; counts must be 0 or more"
            : value > Limits.Count ? $"the count {quoted} is over the limit of 10^15"
            : value != count ? $"the count {quoted} is not a whole number; give unweighted counts, or round them first"
            : null;
    }

    // Removes marks that part groups of three digits, and writes the decimal mark as a point.
    private static string Ungroup(string text)
    {
        foreach (var (grouping, point) in (ReadOnlySpan<(char, char)>)[(',', '.'), ('.', ','), (' ', '.'), (' ', ',')])
        {
            string[] halves = text.Split(point), groups = halves[0].TrimStart('+', '-').Split(grouping);
            if (halves.Length <= 2 && groups is [[not '0', ..] and { Length: <= 3 }, _, ..]
                && groups.Skip(1).All(group => group.Length == 3 && group.All(char.IsAsciiDigit)))
            {
                return halves[0].Replace(grouping.ToString(), "", StringComparison.Ordinal)
                    + (halves.Length == 2 ? $".{halves[1]}" : "");
            }
        }

        return text.Replace(',', '.');
    }
}

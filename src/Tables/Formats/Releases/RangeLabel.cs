using System.Text.RegularExpressions;

namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// A label that is a range of whole numbers: <c>0-17</c>, <c>5 to 19</c>, <c>Under 5</c>, <c>65+</c>, <c>(0,10]</c>.
/// </summary>
/// <param name="To">Included. It may be <see cref="Problem.Unbounded"/>.</param>
/// <param name="Unit">The label's other words. Ranges are compared only if these agree.</param>
internal sealed partial record RangeLabel(long From, long To, string Unit)
{
    /// <summary>Whether it was written as one number.</summary>
    public bool IsSingle { get; init; }

    /// <summary>Whether it says "over", which may or may not include the number itself.</summary>
    public bool IsOver { get; init; }

    public string Name => (To == Problem.Unbounded ? $"{From}+" : From == To ? $"{From}" : $"{From}-{To}")
        + (Unit == "" ? "" : $" {Unit}");

    /// <summary>Null for a label that is no range, or runs backwards.</summary>
    public static RangeLabel? Parse(string label)
    {
        if (label.Length > 60 || !label.AsSpan().ContainsAnyInRange('0', '9'))
        {
            return null;
        }

        if (long.TryParse(label, NumberStyles.None, CultureInfo.InvariantCulture, out long only) && only <= Limits.Count)
        {
            return new RangeLabel(only, only, "") { IsSingle = true };
        }

        // The label's shape, with # for each number and without its unit.
        List<long> numbers = [];
        SortedSet<string> units = new(StringComparer.Ordinal);
        string shape = "";
        foreach (string token in Tokens().Matches(Spelling.WithoutFootnote(label).ToLowerInvariant())
            .Select(match => match.Value))
        {
            if (char.IsAsciiDigit(token[0]))
            {
                numbers.Add(long.Parse(string.Concat(token.Where(char.IsAsciiDigit)), CultureInfo.InvariantCulture));
            }

            string? part = char.IsAsciiDigit(token[0]) ? "#" : Meaning(token);
            shape += part;
            units.UnionWith(part is null ? [token.TrimEnd('s')] : []);
        }

        string unit = string.Join(' ', units);
        const long Open = Problem.Unbounded;
        var range = (shape, numbers) switch
        {
            ("#" or "(#)", [var n]) => new RangeLabel(n, n, unit) { IsSingle = true },
            ("#-#" or "[#,#]" or "(#-#)", [var a, var b]) => new RangeLabel(a, b, unit),
            ("#-<#" or "#<#" or "[#,#)", [var a, var b]) => new RangeLabel(a, b - 1, unit),
            ("(#,#]" or ">#-#", [var a, var b]) => new RangeLabel(a + 1, b, unit),
            ("<#", [var n]) => new RangeLabel(0, n - 1, unit),
            ("<=#" or "#<" or "^-#", [var n]) => new RangeLabel(0, n, unit),
            ("#+" or "#>" or "#^" or ">=#" or "[#,+)", [var n]) => new RangeLabel(n, Open, unit),
            (">#" or "(#,+]" or "(#,+)", [var n]) => new RangeLabel(n + 1, Open, unit) { IsOver = char.IsLetter(label[0]) },
            _ => null,
        };
        return range is not null && range.From <= range.To ? range : null;
    }

    /// <summary>
    /// The ranges of one file's labels, with ends that touch (<c>0-5</c>, <c>5-10</c>) read as the start of the later one.
    /// </summary>
    public static RangeLabel?[] ParseAll(IReadOnlyList<string> labels)
    {
        RangeLabel?[] ranges = [.. labels.Select(Parse)];
        var wide = ranges.OfType<RangeLabel>().Where(range => !range.IsSingle).ToList();
        HashSet<(long, string)> starts = [.. wide.Select(range => (range.From, range.Unit))];
        HashSet<(long, string)> ends = [.. ranges.OfType<RangeLabel>().Select(range => (range.To, range.Unit))];
        int touching = wide.Count(range => range.From < range.To && starts.Contains((range.To, range.Unit)));
        bool halfOpen = touching > wide
            .Count(range => range.To < Problem.Unbounded && starts.Contains((range.To + 1, range.Unit))) - 1
            && touching > 0;
        return Array.ConvertAll(ranges, range => range switch
        {
            { IsOver: true } when !ends.Contains((range.From - 1, range.Unit)) && ends.Contains((range.From - 2, range.Unit)) =>
                range with { From = range.From - 1 },
            { IsSingle: false } when halfOpen && range.From < range.To && starts.Contains((range.To, range.Unit)) =>
                range with { To = range.To - 1 },
            _ => range,
        });
    }

    /// <summary>Whether the hyphens in one file's labels join the parts of codes, and make no ranges.</summary>
    public static bool AreCodes(string[] labels)
    {
        List<(string First, string Last, long From, long To)> pairs = [];
        foreach (string label in labels)
        {
            if (label.Split(' ')[0].Split('-') is [var first, var last] && long.TryParse(first, out long from)
                && long.TryParse(last, out long to))
            {
                pairs.Add((first, last, from, to));
            }
        }

        // Ranges run upwards, and are padded alike at both ends if at all. Nor are all their ends a hundred times their starts.
        if (pairs.Exists(pair => pair.To < pair.From || (pair.First.Length < pair.Last.Length && pair.Last[0] == '0'))
            || pairs.Count(pair => pair.From == pair.To) > 1
            || (pairs.Count > 0 && pairs.TrueForAll(pair => pair.First.Length > 1 && pair.Last.Length >= pair.First.Length + 3)))
        {
            return true;
        }

        // One table's ranges lie apart or within each other, unless they are moving windows of one width.
        pairs.Sort((one, other) => (one.From, other.To).CompareTo((other.From, one.To)));
        int crossings = pairs.Zip(pairs.Skip(1))
            .Count(next => next.Second.From < next.First.To && next.First.To < next.Second.To);
        return crossings > 1 && 2 * crossings >= pairs.Count && pairs.DistinctBy(pair => pair.To - pair.From).Count() > 2;
    }

    [GeneratedRegex(@"[0-9]{1,3}(?:[, ][0-9]{3}){1,4}(?![0-9\])])|[0-9]{1,15}|\p{L}+|\S")]
    private static partial Regex Tokens();

    // Null for a word of the unit. Years need none, since ages are written with and without it.
    private static string? Meaning(string token) => token switch
    {
        "to" or "through" or "bis" or "tot" or "à" or "\u2010" or "\u2011" or "\u2012" or "\u2013" or "\u2014" or "\u2212" => "-",
        "under" or "below" or "less" or "fewer" or "younger" or "lt" or "unter" or "moins" => "<",
        "over" or "above" or "more" or "older" or "greater" or "gt" or "älter" or "mehr" or "ouder" => ">",
        "plus" or "inf" => "+",
        "up" => "^",
        "ge" or "\u2265" => ">=",
        "le" or "\u2264" => "<=",
        "than" or "and" or "or" or "of" or "age" or "aged" or "ages" or "year" or "years" or "yr" or "yrs" or "y" or "old" or "_"
            or "jahre" or "jahren" or "und" or "ans" or "et" or "ou" or "de" or "jaar" or "£" or "$" or "€" => "",
        _ => char.IsLetter(token[0]) ? null : token,
    };
}

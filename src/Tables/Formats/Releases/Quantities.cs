using System.Text.RegularExpressions;

namespace Shuttle.Tables.Formats.Releases;

/// <summary>Tells whether free text speaks of quantities, in digits or in English words.</summary>
internal static partial class Quantities
{
    /// <summary>The whole numbers in a text, other than dates, ages, and the numbers of tables, rows and footnotes.</summary>
    public static IEnumerable<long> NumbersIn(string text) => Digits().Matches(Reference().Replace(text, " "))
        .Select(number => long.TryParse(number.ValueSpan, CultureInfo.InvariantCulture, out long value) ? value : long.MaxValue);

    public static bool HasWords(string text) => Word().IsMatch(text);

    public static bool AreIn(string text) => HasWords(text) || NumbersIn(text).Any();

    /// <summary>Whether a label ends in a size or a share, as in <c>North (n = 12)</c> or <c>North (12 people)</c>.</summary>
    public static bool IsSizeIn(string label) => label.AsSpan().ContainsAny('=', '(', '[') && Size().IsMatch(label);

    [GeneratedRegex(@"\b[nN]\s*=\s*[0-9]|\S\s*[(\[][0-9][0-9,.]*\s*(%|people|persons|cases|pupils|students|patients|firms)[)\]]")]
    private static partial Regex Size();

    [GeneratedRegex(@"(?<!\p{L}[0-9]*)[0-9]+")]
    private static partial Regex Digits();

    [GeneratedRegex(
        @"https?://\S+|^[\[(]?[0-9][\]).]?\s+(?=\p{Lu})|\b((?i:table|figure|note|sheet|tabelle|tableau))\s+[\w.]*[0-9]\w*"
            + @"|\b(?i:age[ds]?(\s+group)?(\s+of)?|rows?|columns?|grades?)\s+[0-9]+(\s*(-|–|(?i:to|through))\s*[0-9]+)?"
            + @"|\b[0-9]{1,2}[./-][0-9]{1,2}[./-](19|20)[0-9]{2}\b|\b(19|20)[0-9]{2}([-/][0-9]{2}){0,2}\b"
            + @"|(\b[0-9]{1,2}(st|nd|rd|th)? )?\b(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*"
            + @"( [0-9]{1,2},)? (19|20)[0-9]{2}")]
    private static partial Regex Reference();

    [GeneratedRegex(
        @"\b(zeros?|nil|none|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|\w+teen|twenty|thirty|fifty|hundreds?"
            + @"|thousands?|single|half|few|fewer|less|small\w*|tiny|low|lowest|large\w*|round(ed|ing)|percent\w*|equals?|same"
            + @"|twice|primary|secondary)\b",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Word();
}

using System.Text.RegularExpressions;
using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Tables.Formats;

/// <summary>A figure as it was written, and the values that it stands for.</summary>
/// <param name="Upper">May be <see cref="Problem.Unbounded"/>.</param>
internal sealed record WrittenFigure(string Text, decimal Lower, decimal Upper)
{
    /// <summary>The mark or interval that stands in place of a number; null for a number.</summary>
    public string? Mark { get; init; }

    /// <summary>A percentage in brackets after it.</summary>
    public string? Percent { get; init; }

    /// <summary>Whether a flag in another column withholds it. That column and flag are then its mark.</summary>
    public bool IsFlaggedAsWithheld { get; init; }

    /// <summary>A letter, sign or pair of brackets that stands with it, and was not interpreted.</summary>
    public string? Flag { get; init; }
}

/// <summary>
/// Reads a published figure: a number, perhaps with a flag or a percentage; an interval (<c>&lt;5</c>, <c>3..7</c>); or a mark.
/// </summary>
/// <param name="decimalComma">Whether a comma may be a decimal mark.</param>
internal sealed partial class FigureText(ReleaseRules rules, bool decimalComma)
{
    private static readonly HashSet<string> Marks = new(StringComparer.OrdinalIgnoreCase)
    {
        "", "x", "xx", "xxx", "\u00D7", ".", "..", "...", "\u2026", "*", "**", "***", "c", "[c]", "(c)", "[x]", "(x)", "s", "(s)",
        "[s]", "d", "(d)", ":", ":c", ": c", "--", "#", "na", "n/a", "n.a.", "nan", "np", "n.p.", "[low]",
        "....", ".....", "......", "suppressed", "supp", "confidential", "withheld", "redacted", "hidden", "masked",
    };

    /// <summary>For amounts, the decimal mark that the file's other figures show; null if they show none.</summary>
    public char? Point { get; init; }

    public static string? ParseInterval(string text, bool decimalComma, out (long Lower, long Upper) range)
    {
        string? fault = new FigureText(new ReleaseRules(), decimalComma).Interval(text, out decimal lower, out decimal upper);
        range = ((long)lower, (long)upper);
        return fault;
    }

    public static bool IsInterval(string text) =>
        text is ['<' or '>' or '\u2264' or '\u2265', ..] || text.Contains("..", StringComparison.Ordinal);

    public static bool IsMark(string text) => Marks.Contains(text);

    /// <summary>The marks that offices also write for an empty cell.</summary>
    public static bool MayMeanZero(string mark) => mark.ToLowerInvariant() is "" or "--" or "na" or "n/a" or "n.a." or "nan";

    /// <summary>The option that says what a mark means.</summary>
    public static string Option(string mark, string meaning) =>
        $"--mark {Names.Argument($"{(mark == "" ? "blank" : mark)}={meaning}")}";

    /// <summary>The meaning that <c>--mark</c> gives a text, or null.</summary>
    public static string? DeclaredMeaning(ReleaseRules rules, string text) => Array.FindLast(rules.Marks, mark =>
        mark.Text.Equals(text, StringComparison.OrdinalIgnoreCase) || (text == "" && mark.Text == "blank")).Meaning;

    /// <summary>Null if the text is a figure; otherwise why it is not, to follow the file and line.</summary>
    public string? Read(string text, out WrittenFigure figure)
    {
        string bare = text;
        string? percent = null, flag = null;
        if (text is [.., ')' or ']' or '%'] && DeclaredMeaning(rules, text) is null
            && WithPercent().Match(text) is { Success: true } match)
        {
            (bare, percent) = (match.Groups["figure"].Value, match.Groups["percent"].Value);
        }

        string? fault = Bare(bare, out decimal lower, out decimal upper, out bool isNumber);
        if (fault is not null && Flagged().Match(bare) is { Success: true } flagged
            && Bare(flagged.Groups["figure"].Value, out lower, out upper, out isNumber) is null)
        {
            fault = null;
            flag = bare.Remove(flagged.Groups["figure"].Index, flagged.Groups["figure"].Length).Trim();
        }

        figure = new WrittenFigure(text, lower, upper) { Mark = isNumber ? null : bare, Percent = percent, Flag = flag };
        return fault;
    }

    [GeneratedRegex(
        @"^(?<figure>.*?\S)\s*[(\[]\s*(?<percent>[<>]?\s*[\d.,]+\s*%?|[x*:.-]+\s*%?)\s*[)\]]$"
            + @"|^(?<figure>\S+)\s+(?<percent>[\d.,]+%)$")]
    private static partial Regex WithPercent();

    // Not k or m, which may be thousands or millions.
    [GeneratedRegex(
        @"^(?<figure>.*?\d)\s*([*†‡#!^¹²³⁰-⁾ª-ºᵃ-ᶻ]+|[b-fprsuv]{1,2}|[(\[][a-z*]{1,3}[)\]])$|^[*†‡#]+\s*(?<figure>\d.*)$"
            + @"|^[(\[](?<figure>[\d, ]+)[)\]]$|^(?<figure>[a-z]+)\s*[*†‡¹²³⁰-⁾]+$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Flagged();

    private string? Bare(string text, out decimal lower, out decimal upper, out bool isNumber)
    {
        string? declared = rules.Marks.Length == 0 ? null : DeclaredMeaning(rules, text);
        (lower, upper, isNumber) = (rules.Suppressed.Lower, rules.Suppressed.Upper, false);
        if (declared == "hidden" || (declared is null && Marks.Contains(text)))
        {
            return null;
        }

        string meaning = declared
            ?? (text is ['n' or 'N', .. var rest] && IsInterval(rest.TrimStart()) ? rest.TrimStart() : text);
        string? fault = IsInterval(meaning) ? Interval(meaning, out lower, out upper) : Number(meaning, out lower);
        if (!IsInterval(meaning) && fault is null)
        {
            // With an even base, a count halfway between may have gone either way.
            decimal value = lower, reach = declared is not null || rules.RoundedTo == 1 ? 0
                : rules.Amounts ? rules.RoundedTo / 2m : rules.RoundedTo / 2;
            (lower, upper) = (Math.Max(0, value - reach), value + reach);
            isNumber = declared is null;
            return reach == 0 || value % rules.RoundedTo == 0 ? null
                : $"{value} is not a multiple of {rules.RoundedTo}; write {value}..{value} if it was not rounded";
        }

        if (fault is not null && RangeLabel.Parse(meaning) is { Unit: "", IsSingle: false } range)
        {
            (lower, upper, fault) =
                (range.From, range.To + (rules.Amounts && range.To < Problem.Unbounded && range.From == 0 ? 1 : 0), null);
        }

        // Where small counts are known to start at 1, so do those under a threshold.
        lower = declared is null && lower == 0 && !char.IsAsciiDigit(meaning[0])
            ? Math.Min(upper, rules.Suppressed.Lower) : lower;
        string options = $"say what it means with {Option(text, "hidden")}, =0 or a range such as =1..4";
        return fault is null ? null
            : text is "-" or "\u2013" or "\u2014" ? $"a dash may mean zero or suppressed; {options}"
            : !text.Any(char.IsAsciiDigit) ? $"cannot read the figure {Names.Quote(text)}; {options}"
            : fault.Contains("not a whole number", StringComparison.Ordinal)
                ? $"the count {Names.Quote(text)} is not a whole number; if the figures are amounts, use --amounts"
            : $"{fault}; if it is a mark, {options}";
    }

    private string? Number(string text, out decimal value)
    {
        if (rules.Amounts)
        {
            return AmountText.Parse(text, Point ?? (decimalComma ? null : '.'), out value);
        }

        string? fault = CountText.Parse(text, decimalComma, out long count);
        value = count;
        return fault;
    }

    private string? Interval(string text, out decimal lower, out decimal upper)
    {
        text = text.Replace("\u2264", "<=", StringComparison.Ordinal).Replace("\u2265", ">=", StringComparison.Ordinal);
        (lower, upper) = (0, Problem.Unbounded);
        string? fault;
        if (text is ['<' or '>', ..])
        {
            int sign = text is [_, '=', ..] ? 2 : 1, step = sign == 2 || rules.Amounts ? 0 : 1;
            fault = Number(text[sign..].Trim(), out decimal limit);
            (lower, upper) = text[0] == '<' ? (lower, limit - step) : (limit + step, upper);
        }
        else
        {
            fault = text.Split("..", StringSplitOptions.TrimEntries) is [{ Length: > 0 } from, { Length: > 0 } to]
                ? Number(from, out lower) ?? Number(to, out upper)
                : $"cannot read the interval {Names.Quote(text)}; write <5, <=5, >10 or 3..7";
        }

        return fault ?? (lower <= upper ? null : $"the interval {Names.Quote(text)} holds no count");
    }
}

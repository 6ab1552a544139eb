using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats;

/// <summary>How the publisher treated the figures of a release.</summary>
internal sealed record ReleaseRules
{
    /// <summary>What a suppression mark stands for.</summary>
    public (long Lower, long Upper) Suppressed { get; init; } = (0, Problem.Unbounded);

    /// <summary>Each figure was rounded on its own to the nearest multiple of this.</summary>
    public long RoundedTo { get; init; } = 1;

    /// <summary>A cell that a file does not list is zero, not unknown.</summary>
    public bool AbsentIsZero { get; init; }
}

/// <summary>
/// Reads a published figure: a count, an interval (<c>&lt;5</c>, <c>&gt;=10</c>, <c>3..7</c>) or a suppression mark.
/// </summary>
internal static class FigureText
{
    /// <summary>Null if the text is a figure; otherwise why it is not, to follow the file and line.</summary>
    public static string? Parse(string text, bool decimalComma, ReleaseRules rules, out (long Lower, long Upper) range)
    {
        if (text.ToLowerInvariant() is "" or "x" or "." or ".." or "..." or "\u2026" or "*" or "c" or "[c]" or "[x]")
        {
            range = rules.Suppressed;
            return null;
        }

        if (IsInterval(text))
        {
            return ParseInterval(text, decimalComma, out range);
        }

        string? fault = CountText.Parse(text, decimalComma, out long count);

        // With an even base, a count halfway between may have gone either way.
        long reach = rules.RoundedTo / 2;
        range = (Math.Max(0, count - reach), count + reach);
        return text is "-" or "\u2013" or "\u2014" ? "a dash may mean zero or suppressed; write 0 or x"
            : fault is not null && !text.Any(char.IsAsciiDigit)
                ? $"cannot read the figure {Names.Quote(text)}; write a count, <5, 3..7, or x if it is suppressed"
            : fault
                ?? (count % rules.RoundedTo == 0
                    ? null
                    : $"{count} is not a multiple of {rules.RoundedTo}; write {count}..{count} if it was not rounded");
    }

    public static string? ParseInterval(string text, bool decimalComma, out (long Lower, long Upper) range)
    {
        text = text.Replace("\u2264", "<=", StringComparison.Ordinal).Replace("\u2265", ">=", StringComparison.Ordinal);
        long lower = 0, upper = Problem.Unbounded;
        string? fault;
        if (text is ['<' or '>', ..])
        {
            int strict = text is [_, '=', ..] ? 0 : 1;
            fault = CountText.Parse(text.AsSpan(2 - strict).Trim(), decimalComma, out long limit);
            (lower, upper) = text[0] == '<' ? (lower, limit - strict) : (limit + strict, upper);
        }
        else
        {
            fault = text.Split("..", StringSplitOptions.TrimEntries) is [{ Length: > 0 } from, { Length: > 0 } to]
                ? CountText.Parse(from, decimalComma, out lower) ?? CountText.Parse(to, decimalComma, out upper)
                : $"cannot read the interval {Names.Quote(text)}; write <5, <=5, >10 or 3..7";
        }

        range = (lower, upper);
        return fault ?? (lower <= upper ? null : $"the interval {Names.Quote(text)} holds no count");
    }

    public static bool IsInterval(string text) =>
        text[0] is '<' or '>' or '\u2264' or '\u2265' || text.Contains("..", StringComparison.Ordinal);
}

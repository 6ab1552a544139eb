using System.Text.RegularExpressions;

namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// A rounded percentage or rate as it was written: <c>92.5</c>, a band such as <c>80-84</c>, or one that is open on a side,
/// such as <c>&lt;5</c>, <c>≥90</c> or <c>GE95</c>.
/// </summary>
/// <param name="From">Null if it is open below.</param>
/// <param name="To">Null if it is open above.</param>
/// <param name="IsStrict">Whether its one end is a limit, and not a rounded value.</param>
internal sealed partial record ShareText(decimal? From, decimal? To, bool IsStrict = false)
{
    public bool IsBand => From != To;

    /// <summary>Its greatest number.</summary>
    public decimal Value => To ?? From ?? 0;

    /// <summary>Null for any other text.</summary>
    public static ShareText? Parse(string text, ReleaseSheet sheet)
    {
        if (sheet.Number(text) is { } value)
        {
            return new ShareText(value, value);
        }

        var match = Band().Match(text);
        if (!match.Success || sheet.Number(match.Groups["from"].Value) is not { } from)
        {
            return null;
        }

        return match.Groups["sign"].Value.ToUpperInvariant() switch
        {
            "<" or "LT" => new ShareText(null, from, IsStrict: true),
            "<=" or "≤" or "LE" => new ShareText(null, from),
            ">" or "GT" => new ShareText(from, null, IsStrict: true),
            ">=" or "≥" or "GE" or "+" => new ShareText(from, null),
            _ => sheet.Number(match.Groups["to"].Value) is { } to && to >= from ? new ShareText(from, to) : null,
        };
    }

    /// <summary>All that round to it, either way at a tie.</summary>
    /// <param name="decimals">Those of a single value. A band has its own.</param>
    /// <param name="per">100 for a percentage.</param>
    public (decimal Low, decimal High) Ends(int decimals, int per)
    {
        decimal half = IsStrict ? 0 : new decimal(5, 0, 0, false, (byte)((IsBand ? Value.Scale : decimals) + 1));
        return (Math.Max(0, (From ?? 0) - half), To + half ?? (per <= 100 && Value <= per ? per : 1000m * per));
    }

    [GeneratedRegex(
        @"^(?<sign>[<>]=?|[≤≥]|[LG][TE])\s*(?<from>[\d.,]+)[\s%*]*$|^(?<from>[\d.,]+)[\s%]*(?<sign>\+)[\s%*]*$"
            + @"|^(?<from>[\d.,]+)[\s%]*(-|–|\.\.|to)\s*(?<to>[\d.,]+)[\s%*]*$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Band();
}

using System.Globalization;
using Shuttle.Tables.Disclosure.Policy;

namespace Shuttle.Client.Commands;

/// <summary>The options that say when a hidden cell is safe.</summary>
internal sealed class PolicyOptions(Command command)
{
    private readonly int firstOption = command.Options.Count;
    private readonly Option<string?> small = command.Text(
        "--small", "N", "No figure from 1 to N may be published, and no hidden one may be known to hold N or fewer.");
    private readonly Option<string?> minWidth = command.Text(
        "--min-width",
        "N|N%",
        "A hidden cell's interval must be this wide, or this share of its value. Default: any two values, or a JJ file's "
            + "levels.");
    private readonly Option<bool> insiders = command.Flag(
        "--insiders", "Each lone contributor knows their own cell, and must not learn too much of another.");

    // Keep this after the last option.
    private readonly int endOfOptions = command.Options.Count;

    public bool IsGiven(ParseResult parsed) =>
        command.Options.Take(firstOption..endOfOptions).Any(option => parsed.GetResult(option) is { Implicit: false });

    public DisclosurePolicy Read(ParseResult parsed)
    {
        string? text = parsed.GetValue(minWidth);
        decimal width = text is null ? 0
            : decimal.TryParse(text.TrimEnd('%'), NumberStyles.Float, null, out decimal value) && value > 0
                && value <= (text.EndsWith('%') ? 10_000 : Limits.Count) ? value
            : throw OptionValues.Wrong(minWidth, text, "a number above 0, or a percentage such as 10%");
        bool isShare = text?.EndsWith('%') ?? false;
        return new DisclosurePolicy
        {
            MinWidth = isShare ? 0 : width,
            MinShare = isShare ? width / 100 : 0,
            Small = parsed.Whole(small),
            Insiders = parsed.GetValue(insiders),
        };
    }
}

using System.Globalization;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats.Details;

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
    private readonly Option<string[]> primary =
        command.Repeated("--primary", "COLUMN=LEVEL", "The cells whose rows in the true table have this level are sensitive.");
    private readonly AmountOptions amounts = command.Group(OptionGroups.Amounts, () => new AmountOptions(command));

    // Keep this after the last option.
    private readonly int endOfOptions = command.Options.Count;

    public bool IsGiven(ParseResult parsed) =>
        command.Options.Take(firstOption..endOfOptions).Any(option => parsed.GetResult(option) is { Implicit: false });

    /// <summary>The columns of the true table that the rules look at.</summary>
    public DetailColumns Columns(ParseResult parsed) =>
        amounts.Columns(parsed) with { Primary = Array.ConvertAll(parsed.GetValue(primary) ?? [], Mark) };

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
            Contributors = amounts.Rules(parsed),
        };
    }

    private PrimaryMark Mark(string text) => text.Split('=', 2, StringSplitOptions.TrimEntries) is [[_, ..] column, var level]
        ? new PrimaryMark(column, level)
        : throw OptionValues.Wrong(primary, text, "a column and a level, as in status=u");
}

using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Client.Commands;

/// <summary>The options that say how a release was laid out, and what its figures mean.</summary>
internal sealed class ReleaseOptions(Command command)
{
    private readonly Option<string[]> hierarchies = command.Repeated(
        "--hierarchy",
        "VAR=FILE",
        "How levels nest: an .hrc file, a CSV from coarse to fine, a parent column, prefix (A holds A01), ranges, or sums (as "
            + "figures add up).");
    private readonly Option<string[]> totals = command.Repeated("--total", "LABEL", "Another label of a total, or VAR=LABEL.");
    private readonly Option<string[]> marks =
        command.Repeated("--mark", "TEXT=MEANING",
            "What a mark stands for: hidden, 0, or a range such as 1..9. blank is no text.");
    private readonly Option<string[]> same = command.Repeated("--same", "A=B", "Two names of one variable or level.");
    private readonly Option<bool> flat = command.Flag("--flat", "Take the files literally, and consider no other reading.");
    private readonly Option<string?> suppressed = command.Text(
        "--suppressed",
        "RANGE",
        "What a suppression mark stands for, such as 1..4 or >0. Default: anything from 0 up, and an audit tries >0 too.");
    private readonly Option<string?> rounded =
        command.Text("--rounded", "BASE", "Each figure of a release was rounded to the nearest multiple of BASE.");
    private readonly Option<string?> absent =
        command.Text("--absent", "unknown|zero", "What a cell is that a release does not list. Default: unknown.");
    private readonly Option<string[]> percentColumn =
        command.Repeated("--percent-column", "NAME", "A column of rounded percentages or rates, which constrain the figures.");
    private readonly Option<string[]> percentOver = command.Repeated(
        "--percent-over", "VAR", "Percentages are of the total over this variable (or several: A,B), or of this column.");
    private readonly Option<string[]> flags =
        command.Repeated("--flag", "COLUMN=LEVEL", "Rows with this flag are withheld, whatever figure they show.");
    private readonly Option<string[]> totalColumns =
        command.Repeated("--total-column", "NAME", "A column that repeats each group's total.");
    private readonly Option<string[]> ignored = command.Repeated(
        "--ignore", "COLUMN", "A column or sheet that says nothing of the figures; or notes, marks, order or attachments.");
    private readonly Option<bool> strict =
        command.Flag("--strict", "Stop if anything in a release that could bear on its figures was not used.");
    private readonly Option<bool> amounts = command.Flag("--amounts", "Figures are decimal amounts, and get real-valued bounds.");

    public ReleaseRules Rules(ParseResult parsed, bool hasReleases)
    {
        parsed.Forbid(
            "applies to --release files, and none is given",
            hasReleases ? [] : [suppressed, rounded, absent, marks, same, percentColumn, percentOver, flags, totalColumns]);
        string[] All(Option<string[]> option) => parsed.GetValue(option) ?? [];
        parsed.Forbid(
            "needs a --percent-over each time, to say what they are shares of",
            All(percentOver).Length < All(percentColumn).Length ? [percentColumn] : []);
        var rules = new ReleaseRules
        {
            RoundedTo = parsed.Whole(rounded) ?? 1,
            AbsentIsZero = parsed.Choice(absent) == 1,
            AbsentIsUnknown = parsed.Choice(absent) == 0,
            Hierarchies = Array.ConvertAll(All(hierarchies), Hierarchy),
            Totals = All(totals),
            Same = Array.ConvertAll(All(same), Pair),
            Flat = parsed.GetValue(flat),
            Percents = [.. All(percentOver).Select((over, i) =>
                new PercentRule(All(percentColumn).ElementAtOrDefault(i), over.Split(',', StringSplitOptions.TrimEntries)))],
            Flags = Array.ConvertAll(All(flags), Flag),
            TotalColumns = All(totalColumns),
            Ignored = All(ignored),
            Strict = parsed.GetValue(strict),
            Amounts = parsed.GetValue(amounts),
        };
        rules = rules with { Marks = Array.ConvertAll(All(marks), text => Mark(text, rules.Amounts)) };
        return parsed.GetValue(suppressed) is not { } text ? rules
            : FigureText.ParseInterval(text, false, out var range) is { } fault
                ? throw new InputException($"--suppressed: {fault}")
            : rules with { Suppressed = range, SuppressedIsGiven = true };
    }

    private HierarchySource Hierarchy(string text) =>
        text.Split('=', 2, StringSplitOptions.TrimEntries) is [var variable, [_, ..] source] ? new(variable, source)
        : File.Exists(text) ? new("", text)
        : throw OptionValues.Wrong(hierarchies, text, "VAR=FILE, VAR=prefix, VAR=sums or VAR=COLUMN");

    private FlagRule Flag(string text) => text.Split('=', 2, StringSplitOptions.TrimEntries) is [[_, ..] column, var level]
        ? new FlagRule(column, level)
        : throw OptionValues.Wrong(flags, text, "a column and its flag, as in disclosure_code=N");

    private (string, string) Pair(string text) => Splits(text).Where(pair => pair is ([_, ..], [_, ..]))
        .OrderBy(pair => pair.Before[^1] is '<' or '>').FirstOrDefault() is ({ }, { }) pair
        ? pair : throw OptionValues.Wrong(same, text, "two names, as in age=age_band");

    private (string, string) Mark(string text, bool isAmount) => Splits(text)
        .Select(pair => (pair.Before, After: pair.After.ToLowerInvariant() is "zero" ? "0" : pair.After.ToLowerInvariant()))
        .FirstOrDefault(pair => pair.After == "hidden" || (pair.After.Any(char.IsAsciiDigit)
            && new FigureText(new ReleaseRules { Amounts = isAmount }, false).Read(pair.After, out _) is null)) is ({ }, { }) mark
        ? mark : throw OptionValues.Wrong(marks, text, "a mark and its meaning, as in S=hidden, -=0 or low=1..9");

    // Either side may have an equals sign of its own, as <=5 has.
    private static IEnumerable<(string Before, string After)> Splits(string text) =>
        Enumerable.Range(0, text.Length).Where(i => text[i] == '=').Select(i => (text[..i].Trim(), text[(i + 1)..].Trim()));
}

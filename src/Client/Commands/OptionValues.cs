namespace Shuttle.Client.Commands;

/// <summary>
/// Declares options and reads their values. Values are parsed here, from text, so that each error names the option, the
/// value and the rule.
/// </summary>
internal static class OptionValues
{
    public static Option<string?> Text(this Command command, string name, string valueName, string description) =>
        command.With(new Option<string?>(name) { HelpName = valueName, Description = description });

    public static Option<string[]> Repeated(this Command command, string name, string valueName, string description) =>
        command.With(new Option<string[]>(name) { HelpName = valueName, Description = $"{description} May be repeated." });

    public static Option<bool> Flag(this Command command, string name, string description) =>
        command.With(new Option<bool>(name) { Description = description });

    /// <summary>Without a range, the request that takes the value checks it.</summary>
    public static long? Whole(this ParseResult parsed, Option<string?> option, long min = 0, long max = long.MaxValue) =>
        parsed.GetValue(option) is not { } text ? null
        : decimal.TryParse(text, System.Globalization.NumberStyles.Float, null, out decimal value) && decimal.IsInteger(value)
            && value >= min && value <= max ? (long)value
        : throw InputException.NotWhole(option.Name, text, min, max);

    /// <summary>The items between commas; none if the option was not given.</summary>
    public static string[] List(this ParseResult parsed, Option<string?> option) =>
        parsed.GetValue(option)?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) ?? [];

    public static InputFile? File(this ParseResult parsed, Option<string?> option) =>
        parsed.GetValue(option) is { } path ? InputFile.Open(path) : null;

    public static double? Positive(this ParseResult parsed, Option<string?> option, double below = 1e9) =>
        parsed.GetValue(option) is not { } text ? null
        : double.TryParse(text, System.Globalization.NumberStyles.Float, null, out double value) && value > 0 && value < below
            ? value
        : throw Wrong(option, text, below < 1e9 ? $"a number between 0 and {below}" : "a number above 0");

    public static long? Bytes(this ParseResult parsed, Option<string?> option) =>
        parsed.GetValue(option) is not { } text
            ? null
            : Sizes.Parse(text) ?? throw Wrong(option, text, "a size such as 500MB or 4GB");

    /// <summary>
    /// The place of the option's value among the choices in its help name, <c>a|b|c</c>; null if it was not given.
    /// </summary>
    public static int? Choice(this ParseResult parsed, Option<string?> option) =>
        parsed.GetValue(option) is not { } text ? null
        : Names.IndexOf(option.HelpName!.Split('|'), text) is >= 0 and var index ? index
        : throw Wrong(option, text, $"one of {option.HelpName!.Replace("|", ", ", StringComparison.Ordinal)}");

    /// <summary>Refuses options that mean nothing here, rather than ignore them.</summary>
    public static void Forbid(this ParseResult parsed, string reason, params ReadOnlySpan<Option> options)
    {
        foreach (var option in options)
        {
            if (parsed.GetResult(option) is { Implicit: false })
            {
                throw new InputException($"{option.Name} {reason}");
            }
        }
    }

    public static InputException Wrong(Option option, string text, string rule) =>
        new($"{option.Name}: {Names.Quote(text)} is not {rule}");

    private static T With<T>(this Command command, T option)
        where T : Option
    {
        command.Options.Add(option);
        return option;
    }
}

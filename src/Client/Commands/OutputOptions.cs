namespace Shuttle.Client.Commands;

/// <summary>The options that say how a result is written, and where.</summary>
/// <param name="formats">Those that the command has, as <c>text|json</c>.</param>
internal sealed class OutputOptions(Command command, string formats, string name = "--output")
{
    private readonly Option<string?> format =
        command.Text("--format", formats, $"Default: by the extension of {name}, else text, a short summary.");
    private readonly Option<string?> output =
        command.Text(name, "FILE", "Write the result here, whole or not at all, instead of to standard output.");

    public Option<string?> Output => output;

    public ReportFormat Format(ParseResult parsed) => Format(parsed, parsed.GetValue(output), formats);

    /// <summary>For a report that another option names, or that has only some of the formats.</summary>
    public ReportFormat Format(ParseResult parsed, string? path, string available)
    {
        string[] offered = available.Split('|');
        string extension = Path.GetExtension(path ?? "").TrimStart('.').ToLowerInvariant();
        int implied = Math.Max(0, Array.IndexOf(offered, extension is "mar" or "gro" ? "4ti2" : extension));
        string chosen = parsed.Choice(format) is { } choice ? formats.Split('|')[choice] : offered[implied];
        return offered.Contains(chosen)
            ? FormatNamed(chosen)
            : throw new InputException($"--format: this kind of job has no such report; use {string.Join(", ", offered)}");
    }

    public static ReportFormat FormatNamed(string name) =>
        name == "4ti2" ? ReportFormat.Moves : Enum.Parse<ReportFormat>(name, true);

    public OutputFile Open(ParseResult parsed, IEnumerable<string> inputs) => new(output.Name, parsed.GetValue(output), inputs);
}

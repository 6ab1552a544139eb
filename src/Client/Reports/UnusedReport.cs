using System.Text.Json;

namespace Shuttle.Client.Reports;

/// <summary>What a report says of the parts of a release that were not used.</summary>
internal sealed class UnusedReport(UnusedPart[] parts)
{
    private const int MaxInText = 8;
    private const string Safe = "SAFE";

    private readonly UnusedPart[] bearing = Array.FindAll(parts, part => part.MayBearOnFigures);

    /// <summary>What to do about the parts that could bear on the figures.</summary>
    public IEnumerable<string> Warnings => bearing.Length == 0 ? [] :
    [
        $"{TextSummary.Count(bearing.Length, "part")} of the files could bear on the figures and {Were} not used, such as "
            + $"{bearing[0].Place} of {bearing[0].File}. Say what each is with an option, or if they say nothing of the figures, "
            + $"use {UnusedPart.IgnoreOption(bearing)}.",
    ];

    private string Were => bearing.Length == 1 ? "was" : "were";

    /// <summary>A verdict of safe holds only for what was read, and says so if anything else could matter.</summary>
    public string Qualify(string headline) => bearing.Length == 0 || !headline.StartsWith(Safe, StringComparison.Ordinal)
        ? headline
        : $"NOT SHOWN TO BE SAFE: {TextSummary.Count(bearing.Length, "part")} of the files {Were} not used and could bear on the "
            + $"figures. What was read is safe{headline[Safe.Length..]}";

    /// <summary>A line for each part that could matter, and one for all others.</summary>
    public IEnumerable<string> Lines()
    {
        foreach (var part in bearing.Take(MaxInText))
        {
            yield return $"Not used: {part}.";
        }

        if (bearing.Length > MaxInText)
        {
            yield return $"Not used: {bearing.Length - MaxInText:N0} more such parts, which --format json lists.";
        }

        string[] others = [.. parts.Where(part => !part.MayBearOnFigures).Select(part => part.Place).Distinct()];
        if (others.Length > 0)
        {
            yield return $"Not used, and taken to say nothing of the figures: {string.Join(", ", others.Take(MaxInText))}"
                + (others.Length > MaxInText ? $" and {others.Length - MaxInText:N0} more." : ".");
        }
    }

    public void Write(Utf8JsonWriter json) => json.WriteObjects("unused", parts, part =>
    {
        json.WriteString("file", part.File);
        json.WriteString("place", part.Place);
        json.WriteString("description", part.Description);
        json.WriteBoolean("mayBearOnFigures", part.MayBearOnFigures);
    });
}

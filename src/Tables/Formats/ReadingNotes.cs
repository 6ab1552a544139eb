using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Tables.Formats;

/// <summary>What a report says of the files that a problem came from. A request carries it, so a stored job has it too.</summary>
internal sealed record ReadingNotes
{
    /// <inheritdoc cref="LoadedProblem.UnlistedCells"/>
    public long UnlistedCells { get; init; }

    /// <inheritdoc cref="LoadedProblem.Reading"/>
    public string[] Reading { get; init; } = [];

    /// <inheritdoc cref="LoadedProblem.Reasons"/>
    public Dictionary<string, string> Reasons { get; init; } = [];

    /// <inheritdoc cref="LoadedProblem.Leaks"/>
    public string[] Leaks { get; init; } = [];

    /// <inheritdoc cref="LoadedProblem.Unused"/>
    public UnusedPart[] Unused { get; init; } = [];

    /// <summary>The release's files, where the report may draw them.</summary>
    public PublishedTable[] Tables { get; init; } = [];

    public static ReadingNotes Of(LoadedProblem loaded) =>
        new() { UnlistedCells = loaded.UnlistedCells, Reading = loaded.Reading, Unused = [.. loaded.Unused] };
}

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

    /// <summary>How many people the observed table has, and its shape, in a sentence.</summary>
    public string? Size { get; init; }

    /// <summary>Where the answer rests on something that the file may not have meant.</summary>
    public string[] Warnings { get; init; } = [];

    /// <summary>The names of the files.</summary>
    public string[] Inputs { get; init; } = [];

    /// <summary>The policy that the files are judged by, in lines for a person.</summary>
    public string[] Policy { get; init; } = [];

    public static ReadingNotes Of(LoadedProblem loaded) => new()
    {
        UnlistedCells = loaded.UnlistedCells,
        Reading = loaded.Reading,
        Unused = [.. loaded.Unused],
        Size = SizeOf(loaded),
        Inputs = loaded.Source?.ExistingFiles ?? [],
    };

    // A release may withhold its total, and then a summary must not give it away.
    private static string? SizeOf(LoadedProblem loaded)
    {
        var problem = loaded.Problem;
        if (problem.Observed is null || problem.Amounts is not null || loaded.Strata is not null
            || (problem.Margins is [] && (loaded.Release is not null || loaded.Hidden is not null)))
        {
            return null;
        }

        long people = (loaded.Groups?.Problems ?? [loaded]).Sum(group => group.Problem.Observed!.Counts.Sum());
        string opening = $"The table has {people:N0} {(people == 1 ? "person" : "people")}";
        string names = Names.List([.. problem.Shape.Variables.Select(variable => variable.Name)]);
        int[] lengths = Array.ConvertAll(problem.Shape.Variables, variable => variable.Levels.Length);
        string shape = lengths.Length > 4 && lengths.Distinct().Count() == 1
            ? $"{lengths[0]}^{lengths.Length}"
            : string.Join(" × ", lengths.Select(length => $"{length:N0}"));
        if (loaded.Groups is not { } groups)
        {
            return $"{opening}, in {shape} cells ({names}).";
        }

        bool areAlike = groups.Problems.All(group => group.Problem.Shape.Variables.Select(variable => variable.Levels.Length)
            .SequenceEqual(lengths));
        return $"{opening}, in {groups.Levels.Length:N0} groups by {Names.List(groups.By)}, of "
            + $"{(areAlike ? $"{shape} cells each" : "various shapes")} ({names}).";
    }
}

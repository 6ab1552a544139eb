using Shuttle.Tables.Formats;
using Shuttle.Tables.Formats.Releases;
using Shuttle.Tables.Model;

namespace Shuttle.Client.Reports;

/// <summary>What the command line said of the report, which a stored job keeps.</summary>
/// <param name="UnlistedCells">Cells that the release files leave out, which were taken as unknown.</param>
internal sealed record Presentation(long UnlistedCells)
{
    public bool FailOnDisclosure { get; init; }

    /// <summary>How the files were read.</summary>
    public string[] Reading { get; init; } = [];

    /// <inheritdoc cref="LoadedProblem.Reasons"/>
    public Dictionary<string, string> Reasons { get; init; } = [];

    /// <inheritdoc cref="LoadedProblem.Leaks"/>
    public string[] Leaks { get; init; } = [];

    /// <summary>The release's files, where the report may draw them.</summary>
    public PublishedTable[] Tables { get; init; } = [];
}

/// <summary>One of a few published figures that no table fits together.</summary>
/// <param name="Line">0 for a cell that its file does not list.</param>
internal sealed record ConflictingFigure(string File, int Line, string[] Levels, long Lower, long Upper)
{
    /// <summary>The ends are in units of one over this.</summary>
    public decimal Scale { get; init; } = 1;

    public override string ToString() =>
        $"{File}{(Line > 0 ? $":{Line}" : " (not listed)")}: "
        + $"{string.Join(", ", Levels.Select(level => level == "*" ? "Total" : level))} is "
        + (Lower == Upper ? $"{Lower / Scale}" : Upper == Problem.Unbounded ? $"at least {Lower / Scale}"
            : Lower == -Problem.Unbounded ? $"at most {Upper / Scale}" : $"{Lower / Scale} to {Upper / Scale}");
}

/// <summary>What is reported beside a result.</summary>
/// <param name="ComputeSeconds">Without reading files and starting silos.</param>
internal sealed record RunFacts(int Threads, int Silos, double ComputeSeconds, Dictionary<string, long> Counters)
{
    public double Seconds { get; init; }

    public string? JobId { get; init; }

    public long[] SiloPeakBytes { get; init; } = [];

    public Presentation Presentation { get; init; } = new(0);

    public ConflictingFigure[] Conflict { get; init; } = [];
}

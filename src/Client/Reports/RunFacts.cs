using Shuttle.Tables.Model;

namespace Shuttle.Client.Reports;

/// <summary>What the command line said of the report, which a stored job keeps.</summary>
/// <param name="UnlistedCells">Cells that the release files leave out, which were taken as unknown.</param>
internal sealed record Presentation(long UnlistedCells)
{
    public bool FailOnDisclosure { get; init; }
}

/// <summary>One of a few published figures that no table fits together.</summary>
/// <param name="Line">0 for a cell that its file does not list.</param>
internal sealed record ConflictingFigure(string File, int Line, string[] Levels, long Lower, long Upper)
{
    public override string ToString() =>
        $"{File}{(Line > 0 ? $":{Line}" : " (not listed)")}: "
        + $"{string.Join(", ", Levels.Select(level => level == "*" ? "Total" : level))} is "
        + (Lower == Upper ? $"{Lower}" : Upper == Problem.Unbounded ? $"at least {Lower}"
            : Lower == -Problem.Unbounded ? $"at most {Upper}" : $"{Lower} to {Upper}");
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

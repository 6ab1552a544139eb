namespace Shuttle.Client.Reports;

/// <summary>What is reported beside a result.</summary>
/// <param name="ComputeSeconds">Without reading files and starting silos.</param>
internal sealed record RunFacts(int Threads, int Silos, double ComputeSeconds, Dictionary<string, long> Counters)
{
    public double Seconds { get; init; }

    public string? JobId { get; init; }

    public long[] SiloPeakBytes { get; init; } = [];

    public ReadingNotes Notes { get; init; } = new();
}

namespace Shuttle.Tables.Bounds.Schedule;

/// <summary>A tactic's time over all workers, and the bounds that it closed. They travel among a run's counters.</summary>
internal sealed record TacticReport(string Name, double Seconds, long BoundsClosed)
{
    public const string Microseconds = "microseconds", Closed = "closed";

    private const string Prefix = "tactic.";

    public static string Counter(string tactic, string measure) => $"{Prefix}{tactic}.{measure}";

    public static bool IsCounter(string name) => name.StartsWith(Prefix, StringComparison.Ordinal);

    /// <summary>The tactics that had a turn, by name.</summary>
    public static IEnumerable<TacticReport> From(IReadOnlyDictionary<string, long> counters) =>
        counters.Keys.Where(IsCounter).Select(name => name.Split('.')[1]).Distinct().Order(StringComparer.Ordinal)
            .Select(name => new TacticReport(
                name, counters.GetValueOrDefault(Counter(name, Microseconds)) / 1e6, counters.GetValueOrDefault(
                    Counter(name, Closed))));
}

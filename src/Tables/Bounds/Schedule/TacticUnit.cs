using Shuttle.Tables.Bounds.Tactics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Schedule;

/// <summary>One tactic's turn at some goals of one part.</summary>
/// <param name="Goals">Their codes, in the order to try them.</param>
/// <param name="Round">How often the tactic has tried each before.</param>
/// <param name="Starts">The place in <paramref name="Tables"/> of the table to start each from.</param>
/// <param name="Slice">No goal is begun after this many seconds.</param>
/// <param name="Deadline">A goal is given up after this many.</param>
internal sealed record TacticUnit(
    long Number, int Part, string Tactic, LedgerSnapshot Snapshot, int[] Goals, int Round, int[] Starts, RevisionTree Tables,
    double Slice, double Deadline)
{
    /// <summary>The part's first table, where the workload did not come with one.</summary>
    public Difference? Origin { get; init; }

    /// <summary>How many units run at once.</summary>
    public int Slots { get; init; } = 1;
}

/// <param name="Outcomes">For the unit's first goals; there was no time for the rest.</param>
/// <param name="Origin">The table that the delta start from, where the workload did not come with one.</param>
/// <param name="SetUpSeconds">Those of the seconds that went to building the tactic.</param>
internal sealed record TacticResult(
    int Part, Outcome[] Outcomes, LedgerDelta Findings, Difference? Origin, double Seconds, double SetUpSeconds,
    Dictionary<string, long> Counters)
{
    /// <summary>How the bounds were proven, where the workload takes notes.</summary>
    public Deduced[][] Notes { get; init; } = [];
}

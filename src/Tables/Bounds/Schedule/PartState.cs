using Shuttle.Tables.Bounds.Tactics;
using Shuttle.Tables.Model;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Schedule;

/// <summary>The coordinator's ledger for a part, and how often each tactic has tried each of its goals.</summary>
internal sealed class PartState(int number, Ledger ledger)
{
    private const byte Exhausted = byte.MaxValue;

    private readonly Dictionary<TacticKind, byte[]> rounds = new(ReferenceEqualityComparer.Instance);
    private readonly HashSet<string> unsuited = [];
    private byte[]? failures;

    public int Number => number;

    public Ledger Ledger => ledger;

    /// <summary>Tables of an earlier release that went far towards some goals, and no longer fit.</summary>
    public Dictionary<Goal, Revision> Stale { get; } = [];

    /// <summary>The open goals of each kind, and their total gap, at the last count.</summary>
    public (long Lower, long Upper, long AnyTable, double Gap) Open { get; private set; }

    public long OpenCount => Open.Lower + Open.Upper + Open.AnyTable;

    public void Count()
    {
        (long Lower, long Upper, long AnyTable, double Gap) open = default;
        foreach (var goal in ledger.OpenGoals())
        {
            (goal.IsAnyTable ? ref open.AnyTable : ref goal.Upper ? ref open.Upper : ref open.Lower)++;
            open.Gap += goal.IsAnyTable ? 0 : ledger.Gap(goal);
        }

        Open = open;
    }

    /// <summary>
    /// Takes the goals that an arm has tried least, so that every goal gets a small budget before any gets a larger one. Among
    /// those, a tactic that proves takes the ones that others failed on, and any other tactic leaves them for last.
    /// </summary>
    public (Goal[] Goals, int Round) Take(Arm arm, int most)
    {
        byte[] tried = RoundsOf(arm.Tactic), failed = failures ??= new byte[tried.Length];
        List<Goal> chosen = [];
        int least = 2 * Exhausted;
        foreach (var goal in unsuited.Contains(arm.Tactic.Name) ? [] : ledger.OpenGoals())
        {
            int rank = (2 * tried[goal.Code]) + (failed[goal.Code] > 0 == arm.Tactic.Proves ? 0 : 1);
            if (TacticKind.KindOf(goal) == arm.Goals && rank <= least && tried[goal.Code] != Exhausted)
            {
                if (rank < least)
                {
                    least = rank;
                    chosen.Clear();
                }

                chosen.AddRange(chosen.Count < most ? [goal] : (ReadOnlySpan<Goal>)[]);
            }
        }

        chosen.ForEach(goal => tried[goal.Code] = (byte)Math.Min(tried[goal.Code] + 1, Exhausted - 1));
        return ([.. chosen], least / 2);
    }

    /// <summary>Records how goals that were taken ended. Those past the outcomes were not tried after all.</summary>
    public void Return(TacticKind tactic, int[] codes, Outcome[] outcomes)
    {
        byte[] tried = RoundsOf(tactic);
        for (int i = 0; i < codes.Length; i++)
        {
            ref byte own = ref tried[codes[i]];
            own = i >= outcomes.Length ? (byte)(own is 0 or Exhausted ? own : own - 1) : outcomes[i] == Outcome.Exhausted ? Exhausted : own;
            failures![codes[i]] |= (byte)(i < outcomes.Length && outcomes[i] == Outcome.Unknown ? 1 : 0);
            _ = i < outcomes.Length && outcomes[i] == Outcome.Unsuited && unsuited.Add(tactic.Name);
        }
    }

    /// <summary>The table to start an attempt from. A stale one is offered once.</summary>
    public Revision? StartFor(Goal goal, TacticKind tactic) =>
        !tactic.Proves && Stale.Remove(goal, out var stale) ? stale : ledger.BestFor(goal);

    private byte[] RoundsOf(TacticKind tactic) =>
        rounds.GetValueOrDefault(tactic) ?? (rounds[tactic] = new byte[1 + (2 * ledger.Part.ColumnCount)]);
}

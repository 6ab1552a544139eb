using Shuttle.Tables.Bounds.Tactics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Schedule;

/// <summary>The open goals of each kind, and the total of their gaps.</summary>
internal record struct OpenCounts(long Lower, long Upper, long AnyTable, double Gap)
{
    public readonly long All => Lower + Upper + AnyTable;

    public readonly OpenCounts Replacing(OpenCounts old, OpenCounts now) => new(
        Lower - old.Lower + now.Lower, Upper - old.Upper + now.Upper, AnyTable - old.AnyTable + now.AnyTable,
        Gap - old.Gap + now.Gap);
}

/// <summary>The coordinator's ledger for a part, and how often each tactic has tried each of its goals.</summary>
internal sealed class PartState(int number, Ledger ledger)
{
    private const byte Exhausted = byte.MaxValue;

    private readonly Dictionary<TacticKind, byte[]> rounds = new(ReferenceEqualityComparer.Instance);
    private readonly HashSet<string> unsuited = [];
    private readonly bool[] failed = new bool[1 + (2 * ledger.Part.ColumnCount)];

    public int Number => number;

    public Ledger Ledger => ledger;

    /// <summary>Tables of an earlier release that went far towards some goals, by their codes. They may no longer fit.</summary>
    public Dictionary<int, Revision> Stale { get; } = [];

    /// <summary>How its bounds were proven, in an order in which each rests only on earlier ones.</summary>
    public List<Deduced[]> Notes { get; } = [];

    /// <summary>As of the last count.</summary>
    public OpenCounts Open { get; private set; }

    public void Count()
    {
        var open = ledger.OpenGoals();
        if (open is [{ IsAnyTable: true }])
        {
            Open = new OpenCounts(0, 0, 1, 0);
            return;
        }

        long upper = 0;
        double gap = 0;
        foreach (var goal in open)
        {
            upper += goal.Upper ? 1 : 0;
            gap += ledger.Gap(goal);
        }

        Open = new OpenCounts(open.Length - upper, upper, 0, gap);
    }

    /// <summary>
    /// Takes the goals that an arm has tried least, so that every goal gets a small budget before any gets a larger one. Among
    /// those, a tactic that proves takes the ones that others failed on, and any other tactic leaves them for last.
    /// </summary>
    public (int[] Codes, int Round) Take(Arm arm, int most)
    {
        byte[] tried = RoundsOf(arm.Tactic);
        List<int> chosen = [];
        int least = 2 * Exhausted;
        foreach (var goal in unsuited.Contains(arm.Tactic.Name) ? [] : ledger.OpenGoals())
        {
            int rank = (2 * tried[goal.Code]) + (failed[goal.Code] == (arm.Tactic.Role == Role.Proves) ? 0 : 1);
            if (TacticKind.KindOf(goal) == arm.Goals && rank <= least && tried[goal.Code] != Exhausted)
            {
                if (rank < least)
                {
                    least = rank;
                    chosen.Clear();
                }

                if (chosen.Count < most)
                {
                    chosen.Add(goal.Code);
                }
            }
        }

        chosen.ForEach(code => tried[code] = (byte)Math.Min(tried[code] + 1, Exhausted - 1));
        return ([.. chosen], least / 2);
    }

    /// <summary>Records how goals that were taken ended. Those past the outcomes were not tried after all.</summary>
    public void Return(TacticKind tactic, int[] codes, Outcome[] outcomes)
    {
        byte[] tried = RoundsOf(tactic);
        for (int i = 0; i < codes.Length; i++)
        {
            int code = codes[i];
            switch (i < outcomes.Length ? outcomes[i] : (Outcome?)null)
            {
                case null when tried[code] is not (0 or Exhausted):
                    tried[code]--;
                    break;
                case Outcome.Exhausted:
                    tried[code] = Exhausted;
                    break;
                case Outcome.Unknown:
                    failed[code] = true;
                    break;
                case Outcome.Unsuited:
                    unsuited.Add(tactic.Name);
                    break;
            }
        }
    }

    /// <summary>The table to start an attempt from.</summary>
    public Revision? StartFor(Goal goal, TacticKind tactic) =>
        (tactic.Role == Role.Repairs ? Stale.GetValueOrDefault(goal.Code) : null) ?? ledger.BestFor(goal);

    private byte[] RoundsOf(TacticKind tactic) =>
        rounds.GetValueOrDefault(tactic) ?? (rounds[tactic] = new byte[1 + (2 * ledger.Part.ColumnCount)]);
}

using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using Shuttle.Tables.Bounds.Tactics;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds.Schedule;

/// <summary>
/// Gives each turn to the arm that promises to close the most goals in a second, so that time goes to whatever works on this
/// table and no tactic is starved. Each unit carries its part's latest snapshot, which is how workers share what they find.
/// </summary>
internal sealed class Scheduler : IPlan<TacticUnit, TacticResult>, IResumable<TacticResult>, IDisposable
{
    // The seconds of one turn, and what a goal that was begun in it may run over at least.
    private const double MinSlice = 0.01, MaxSlice = 0.25, Grace = 0.05;

    // A proven bound that has moved is worth this much of one that is closed. So is a witness, times the squared share of the
    // gap that it closes: where bounds cannot be closed in time, the turns then go to whatever narrows the most.
    private const double ProgressCredit = 0.5;

    // A turn copies its part's open goals several times. It gets at least this many seconds for each, so that this is little.
    private const double SlicePerGoal = 2e-6;

    private readonly PartState[] parts;
    private readonly bool[] hadOrigin;
    private readonly RunContext context;
    private readonly List<Arm>[] armsOf;
    private readonly OrderedDictionary<(string Tactic, GoalKinds Goals, int SizeClass), Arm> arms = [];
    private readonly Dictionary<long, Turn> running = [];
    private readonly CancellationTokenSource finished;
    private readonly long goalCount;
    private OpenCounts open;
    private long units, noted;
    private double seconds;

    public Scheduler(PartState[] parts, long goalCount, IReadOnlyList<TacticKind> tactics, RunContext context)
    {
        this.parts = parts;
        this.goalCount = goalCount;
        this.context = context;
        hadOrigin = Array.ConvertAll(parts, part => part.Ledger.Origin is not null);
        armsOf = new List<Arm>[parts.Length];
        finished = CancellationTokenSource.CreateLinkedTokenSource(context.Stop);
        foreach (var part in parts)
        {
            if (Recount(part) < 0)
            {
                armsOf[part.Number] = ArmsFor(part, tactics);
                Enqueue(part);
            }
        }
    }

    /// <summary>Reads no clock and sets no deadlines, so that on one thread the same tables are found on any machine.</summary>
    public bool IsRepeatable { get; init; }

    /// <summary>Whether some part was proven to have no table.</summary>
    public bool NoTable { get; private set; }

    public bool HasWork => !NoTable && open.All > 0;

    /// <summary>Ends the units that are still running when there is nothing left for them to find.</summary>
    public CancellationToken Stop => finished.Token;

    public bool TryNext([MaybeNullWhen(false)] out TacticUnit unit)
    {
        while (HasWork && MostPromising() is { } arm)
        {
            var part = arm.Parts.Dequeue();
            double least = Math.Max(SlicePerGoal * part.Open.All, context.Runner.LeastUnitSeconds);
            double slice = Math.Max(Math.Clamp(arm.Outlay / 4, MinSlice, MaxSlice), least);

            // Near the end, or where goals are hard, the last of them are shared out rather than left with one worker.
            int share = (int)Math.Max(arm.Parts.Count > 0 ? 64 : 1, OpenFor(arm) / context.Runner.Slots);
            var (goals, round) = part.Take(arm, Math.Min(context.Batch ?? arm.GoalsFor(slice), share));
            if (goals.Length > 0)
            {
                arm.Parts.Enqueue(part);
                SkipTakenLanes();
                running[units] = new Turn(arm, arm.Begin(slice));
                unit = Unit(part, arm, goals, round, slice);
                return true;
            }
        }

        unit = null;
        return false;
    }

    public void Merge(TacticUnit unit, TacticResult result)
    {
        var part = parts[unit.Part];
        running.Remove(unit.Number, out var turn);
        var (arm, expected) = turn!;
        int[] tried = unit.Goals[..(arm.Goals == GoalKinds.AnyTable ? 0 : result.Outcomes.Length)];
        var before = Array.ConvertAll(tried, code => Sides(part, Goal.FromCode(code)));
        long closed = Absorb(result);
        double moved = tried.Select((code, i) => Headway(part, Goal.FromCode(code), before[i])).Sum();
        var charged = IsRepeatable ? result with { Seconds = arm.NominalSeconds(unit.Round), SetUpSeconds = 0 } : result;
        seconds += charged.Seconds;
        part.Return(arm.Tactic, unit.Goals, result.Outcomes);
        arm.End(expected, charged, closed + (ProgressCredit * moved));
        if (result.Outcomes.Length < unit.Goals.Length && !arm.Parts.Contains(part))
        {
            arm.Parts.Enqueue(part);
        }

        context.Count(TacticReport.Counter(unit.Tactic, TacticReport.Microseconds), (long)(1e6 * result.Seconds));
        context.Count(TacticReport.Counter(unit.Tactic, TacticReport.Closed), closed);
        foreach (var (name, amount) in result.Counters)
        {
            context.Count(name, amount);
        }

        if (!HasWork)
        {
            _ = finished.CancelAsync();
        }
    }

    public void Resume(TacticResult result) => Absorb(result);

    public void Dispose() => finished.Dispose();

    private static (long Proven, long Gap) Sides(PartState part, Goal goal) =>
        (part.Ledger.Proven.Side(goal), part.Ledger.Gap(goal));

    private static double Headway(PartState part, Goal goal, (long Proven, long Gap) before)
    {
        var (proven, gap) = Sides(part, goal);
        return proven != before.Proven ? 1 : part.Ledger.IsOpen(goal) ? Math.Pow(1 - ((double)gap / before.Gap), 2) : 0;
    }

    // Parts within a factor of four in size share their arms, so that what is learnt on one serves the others.
    private List<Arm> ArmsFor(PartState part, IReadOnlyList<TacticKind> tactics)
    {
        var size = new PartSize(part.Ledger.Part, context.MemoryBudget / context.Runner.Slots);
        List<Arm> suited = [];
        foreach (var tactic in tactics.Where(tactic => tactic.Role != Role.Repairs || part.Stale.Count > 0))
        {
            foreach (var kind in (GoalKinds[])[GoalKinds.Upper, GoalKinds.Lower, GoalKinds.AnyTable])
            {
                if (tactic.Goals.HasFlag(kind) && tactic.SetUp(size) is { } setUp)
                {
                    var key = (tactic.Name, kind, int.Log2(size.Columns) / 2);
                    arms.TryAdd(key, new Arm(tactic, kind, setUp + size.Delay(tactic, kind)));
                    suited.Add(arms[key]);
                }
            }
        }

        return suited;
    }

    // Tactics keep to a lane of goals by their unit's number, modulo a power of two, so no two running units may share one.
    private void SkipTakenLanes()
    {
        long lanes = BitOperations.RoundUpToPowerOf2((uint)Math.Max(context.Runner.Slots, running.Count + 1));
        var taken = running.Count == 0 ? null : running.Keys.Select(number => number % lanes).ToHashSet();
        while (taken?.Contains(units % lanes) == true)
        {
            units++;
        }
    }

    private long OpenFor(Arm arm) =>
        arm.Goals switch { GoalKinds.Lower => open.Lower, GoalKinds.Upper => open.Upper, _ => open.AnyTable };

    private Arm? MostPromising() =>
        arms.Values.Where(arm => arm.Parts.Count > 0).MaxBy(arm => arm.Promise(OpenFor(arm), seconds));

    private TacticUnit Unit(PartState part, Arm arm, int[] goals, int round, double slice)
    {
        var origin = part.Ledger.Origin;
        var (tables, starts) = origin is null
            ? (new RevisionTree([], []), [RevisionTree.Origin])
            : RevisionTree.Of(Array.ConvertAll(goals, code => part.StartFor(Goal.FromCode(code), arm.Tactic)!), origin);
        double deadline = IsRepeatable ? double.PositiveInfinity : Grace + Math.Max(4 * slice, arm.Outlay);
        return new TacticUnit(
            units++, part.Number, arm.Tactic.Name, part.Ledger.Snapshot(), goals, round, starts, tables, slice, deadline)
        {
            Origin = hadOrigin[part.Number] ? null : origin?.Since(null),
            Slots = context.Runner.Slots,
        };
    }

    /// <returns>How many goals the result closed.</returns>
    private long Absorb(TacticResult result)
    {
        var part = parts[result.Part];
        var origin = part.Ledger.Origin;
        bool first = origin is null && result.Origin is not null;
        if (result.Origin is { } table && origin?.Since(null).IsSameAs(table) != true)
        {
            origin = new Revision(null, table);
            part.Ledger.OfferKnown(origin);
        }

        part.Ledger.Merge(result.Findings, origin);
        foreach (var notes in result.Notes)
        {
            noted += notes.Sum(note => note.Size);
            if (noted <= 16 * Deduced.MaxWeights)
            {
                part.Notes.Add(notes);
            }
        }

        long closed = Recount(part);
        if (first)
        {
            Enqueue(part);
        }

        context.Count("boundsClosed", first ? 0 : closed);
        context.Report(new Progress(
            "closing bounds", open.AnyTable > 0 ? 0 : goalCount - open.Lower - open.Upper, goalCount, $"gap left {open.Gap:N0}"));
        return first ? 1 : closed;
    }

    private void Enqueue(PartState part)
    {
        bool needsTable = part.Ledger.Origin is null;
        foreach (var arm in armsOf[part.Number].Where(arm => (arm.Goals == GoalKinds.AnyTable) == needsTable))
        {
            arm.Parts.Enqueue(part);
        }
    }

    /// <returns>How many fewer goals the part has open than at its last count.</returns>
    private long Recount(PartState part)
    {
        var before = part.Open;
        part.Count();
        NoTable |= part.Ledger.NoTable;
        open = open.Replacing(before, part.Open);
        return before.All - part.Open.All;
    }

    private sealed record Turn(Arm Arm, double ExpectedSeconds);
}

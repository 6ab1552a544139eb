using System.Diagnostics.CodeAnalysis;
using Shuttle.Tables.Bounds.Tactics;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds.Schedule;

/// <summary>
/// Gives each turn to the arm that promises to close the most goals in a second, so that time goes to whatever works on this
/// table and no tactic is starved. Each unit carries its part's latest standing, which is how workers share what they find.
/// </summary>
internal sealed class Scheduler : IPlan<TacticUnit, TacticResult>, IResumable<TacticResult>, IDisposable
{
    private const double ShortestSlice = 0.01, LongestSlice = 0.25, Grace = 0.05;

    // A bound that has moved is worth this much of one that is closed.
    private const double ProgressCredit = 0.5;

    private readonly PartState[] parts;
    private readonly bool[] hadOrigin;
    private readonly RunContext context;
    private readonly List<Arm>[] armsOf;
    private readonly List<Arm> arms = [];
    private readonly Dictionary<long, Arm> running = [];
    private readonly CancellationTokenSource finished;
    private readonly long goalCount;
    private (long Lower, long Upper, long AnyTable, double Gap) open;
    private long units;
    private double seconds;

    public Scheduler(PartState[] parts, long goalCount, IReadOnlyList<TacticKind> tactics, RunContext context)
    {
        (this.parts, this.goalCount, this.context) = (parts, goalCount, context);
        (hadOrigin, armsOf) = (Array.ConvertAll(parts, part => part.Ledger.Origin is not null), new List<Arm>[parts.Length]);
        finished = CancellationTokenSource.CreateLinkedTokenSource(context.Stop);
        Dictionary<(string, GoalKinds, int), Arm> known = [];
        foreach (var part in parts.Where(part => Recount(part) < 0))
        {
            var size = new PartSize(part.Ledger.Part);
            armsOf[part.Number] = [];
            foreach (var (tactic, kind) in tactics.SelectMany(_ => new[] { GoalKinds.AnyTable, GoalKinds.Upper, GoalKinds.Lower }, (t, k) => (t, k)))
            {
                if (tactic.Goals.HasFlag(kind) && tactic.SetUp(size) is { } setUp)
                {
                    var key = (tactic.Name, kind, int.Log2(size.Columns) / 2);
                    if (!known.TryGetValue(key, out var arm))
                    {
                        arms.Add(known[key] = arm = new Arm(tactic, kind, setUp));
                    }

                    armsOf[part.Number].Add(arm);
                }
            }

            Enqueue(part);
        }
    }

    /// <summary>
    /// Charges every turn alike and sets no deadlines, so that on one thread the same tables are found on any machine.
    /// </summary>
    public bool IsRepeatable { get; init; }

    /// <summary>Whether some part was proven to have no table.</summary>
    public bool NoTable { get; private set; }

    public bool HasWork => !NoTable && open.Lower + open.Upper + open.AnyTable > 0;

    /// <summary>Ends the units that are still running when there is nothing left for them to find.</summary>
    public CancellationToken Stop => finished.Token;

    public bool TryNext([MaybeNullWhen(false)] out TacticUnit unit)
    {
        long OpenFor(Arm arm) => arm.Goals switch { GoalKinds.Lower => open.Lower, GoalKinds.Upper => open.Upper, _ => open.AnyTable };
        while (HasWork && arms.Where(arm => arm.Parts.Count > 0).MaxBy(arm => arm.Promise(OpenFor(arm), seconds)) is { } arm)
        {
            var part = arm.Parts.Dequeue();
            double slice = Math.Clamp(arm.Outlay / 4, ShortestSlice, LongestSlice);

            // Near the end, or where goals are hard, the last of them are shared out rather than left with one worker.
            int share = (int)Math.Max(arm.Parts.Count > 0 ? 64 : 1, OpenFor(arm) / context.Runner.Slots);
            var (goals, round) = part.Take(arm, Math.Min(context.Batch ?? arm.GoalsFor(slice), share));
            if (goals.Length > 0)
            {
                arm.Parts.Enqueue(part);
                arm.Begin(slice);
                running[units] = arm;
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
        running.Remove(unit.Number, out var arm);
        Goal[] tried = [.. unit.Goals.Take(result.Outcomes.Length).Select(Goal.FromCode).Where(goal => !goal.IsAnyTable)];
        long[] before = Array.ConvertAll(tried, part.Ledger.Proven.Side);
        long closed = Absorb(result), moved = tried.Where((goal, i) => part.Ledger.Proven.Side(goal) != before[i]).Count();
        seconds += IsRepeatable ? 0 : result.Seconds;
        part.Return(arm!.Tactic, unit.Goals, result.Outcomes);
        arm.End(unit.Slice, IsRepeatable ? result with { SetUpSeconds = 0 } : result, IsRepeatable ? arm.Outlay : result.Seconds, closed + (ProgressCredit * moved));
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

    private TacticUnit Unit(PartState part, Arm arm, Goal[] goals, int round, double slice)
    {
        var origin = part.Ledger.Origin;
        var (tables, starts) = origin is null
            ? (new RevisionTree([], []), [RevisionTree.Origin])
            : RevisionTree.Of(goals.Select(goal => part.StartFor(goal, arm.Tactic)!), origin);
        return new TacticUnit(
            units++, part.Number, arm.Tactic.Name, part.Ledger.Standing(), Array.ConvertAll(goals, goal => goal.Code),
            Array.ConvertAll(goals, _ => round), starts, tables, slice, IsRepeatable ? double.PositiveInfinity : Grace + Math.Max(4 * slice, arm.Outlay))
        {
            Origin = hadOrigin[part.Number] ? null : origin?.Since(null),
            Slots = context.Runner.Slots,
        };
    }

    /// <returns>How many goals the result closed.</returns>
    private long Absorb(TacticResult result)
    {
        var part = parts[result.Part];
        var (ledger, origin) = (part.Ledger, part.Ledger.Origin);
        bool first = origin is null && result.Origin is not null;
        if (result.Origin is { } table && origin?.Since(null).IsSameAs(table) != true && !ledger.Offer(origin = new Revision(null, table)))
        {
            throw new InvalidOperationException("A part's first table does not fit.");
        }

        ledger.Merge(result.Findings, origin);
        long closed = Recount(part);
        if (first)
        {
            Enqueue(part);
        }

        context.Count("boundsClosed", first ? 0 : closed);
        context.Report(new Progress("closing bounds", open.AnyTable > 0 ? 0 : goalCount - open.Lower - open.Upper, goalCount, $"gap left {open.Gap:N0}"));
        return first ? 1 : closed;
    }

    private void Enqueue(PartState part)
    {
        foreach (var arm in armsOf[part.Number].Where(arm => arm.Goals == GoalKinds.AnyTable == part.Ledger.Origin is null))
        {
            arm.Parts.Enqueue(part);
        }
    }

    /// <returns>How many fewer goals the part has open than at its last count.</returns>
    private long Recount(PartState part)
    {
        var (before, count) = (part.Open, part.OpenCount);
        part.Count();
        NoTable |= part.Ledger.NoTable;
        open = (
            open.Lower + part.Open.Lower - before.Lower, open.Upper + part.Open.Upper - before.Upper,
            open.AnyTable + part.Open.AnyTable - before.AnyTable, open.Gap + part.Open.Gap - before.Gap);
        return count - part.OpenCount;
    }
}

using System.Collections.Concurrent;
using System.Diagnostics;
using Shuttle.Kernels;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Bounds.Tactics;
using Shuttle.Tables.Model;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds.Schedule;

/// <summary>Gives tactics their turns. Desks are slow to set up and quick once warm, so units borrow them.</summary>
/// <param name="needs">For each part, what settles each column short of sharp bounds.</param>
/// <param name="origins">Each part's first table, if it is known from the start.</param>
internal sealed class TacticWorkload(Division division, RangeGoal?[]?[] needs, Difference?[] origins, bool keepsTables)
    : Workload<TacticUnit, TacticResult>
{
    private readonly ConcurrentDictionary<int, ConcurrentBag<Seat>> idle = [];

    public Division Division { get; } = division;

    public RangeGoal?[]?[] Needs { get; } = needs;

    public Difference?[] Origins { get; } = origins;

    public bool KeepsTables { get; } = keepsTables;

    public bool TakesNotes { get; init; }

    public override TacticResult Run(TacticUnit unit, CancellationToken stop)
    {
        long start = Stopwatch.GetTimestamp();
        var seats = idle.GetOrAdd(unit.Part, _ => []);
        var seat = seats.TryTake(out var warm) ? warm : NewSeat(unit.Part);
        var (desk, tactics, noteTaker) = seat;
        var ledger = desk.Ledger;
        (desk.Random, desk.Stop, desk.Lane, desk.Counters) = (new RandomStream(unit.Number), stop, (unit.Number, unit.Slots), []);
        if (ledger.Origin is null && (unit.Origin ?? Origins[unit.Part]) is { } origin
            && !ledger.Offer(new Revision(null, origin)))
        {
            throw new InvalidOperationException("A part's first table does not fit.");
        }

        bool hadTable = ledger.Origin is not null;
        ledger.Take(unit.Standing);
        List<Outcome> outcomes = [];
        double setUp = 0;
        try
        {
            var tactic = tactics.GetValueOrDefault(unit.Tactic)
                ?? (tactics[unit.Tactic] = Array.Find(TacticKind.All, kind => kind.Name == unit.Tactic)!.Create(desk));
            setUp = Stopwatch.GetElapsedTime(start).TotalSeconds;
            Attempt(unit, desk, tactic, outcomes);
        }
        catch (OperationCanceledException)
        {
            // What was found until then still holds.
        }

        var notes = noteTaker?.Take(stop) ?? [];
        HashSet<int> tried = new(unit.Goals[..outcomes.Count]);
        var result = new TacticResult(
            unit.Part,
            [.. outcomes],
            ledger.Findings(code => KeepsTables || tried.Contains(code)),
            Origins[unit.Part] is null ? ledger.Origin?.Since(null) : null,
            Stopwatch.GetElapsedTime(start).TotalSeconds,
            setUp,
            desk.Counters)
        {
            Notes = notes,
        };

        // The coordinator may take another worker's first table, and all must start from the same one.
        if (ledger.OpenGoals().Length > 0 && (hadTable || ledger.Origin is null))
        {
            seats.Add(seat);
        }
        else
        {
            desk.Dispose();
        }

        return result;
    }

    public override void Dispose()
    {
        foreach (var seat in idle.Values.SelectMany(seats => seats))
        {
            seat.Desk.Dispose();
        }

        base.Dispose();
    }

    private static void Attempt(TacticUnit unit, Desk desk, ITactic tactic, List<Outcome> outcomes)
    {
        long start = Stopwatch.GetTimestamp();
        var tables = unit.Tables.Revisions(desk.Ledger.Origin);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(desk.Stop);
        if (double.IsFinite(unit.Deadline))
        {
            deadline.CancelAfter(TimeSpan.FromSeconds(unit.Deadline));
        }

        for (int i = 0; i < unit.Goals.Length && !deadline.IsCancellationRequested && outcomes is not [.., Outcome.Unsuited]; i++)
        {
            var goal = Goal.FromCode(unit.Goals[i]);
            if (desk.Ledger.IsOpen(goal) && i > 0 && Stopwatch.GetElapsedTime(start).TotalSeconds > unit.Slice)
            {
                return;
            }

            var near = unit.Starts[i] == RevisionTree.Origin ? desk.Ledger.Origin : tables[unit.Starts[i]];
            outcomes.Add(desk.Ledger.IsOpen(goal)
                ? tactic.Pursue(new Attempt(goal, unit.Round, near, deadline.Token))
                : Outcome.Closed);
        }
    }

    private Seat NewSeat(int part)
    {
        var ledger =
            new Ledger(Division.Parts[part], [], Needs[part]) { KeepsTables = KeepsTables, Notes = TakesNotes ? [] : null };
        return new Seat(new Desk(ledger), [], TakesNotes ? new NoteTaker(ledger) : null);
    }

    private sealed record Seat(Desk Desk, Dictionary<string, ITactic> Tactics, NoteTaker? NoteTaker);
}

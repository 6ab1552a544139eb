using System.Collections.Concurrent;
using System.Diagnostics;
using Shuttle.Kernels;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Bounds.Tactics;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds.Schedule;

/// <summary>Gives tactics their turns. Contexts are slow to set up and quick once warm, so units borrow them.</summary>
/// <param name="needs">For each part, what settles each column short of sharp bounds.</param>
/// <param name="origins">Each part's first table, if it is known from the start.</param>
internal sealed class TacticWorkload(ProblemParts division, RangeGoal?[]?[] needs, Difference?[] origins, bool keepsTables)
    : Workload<TacticUnit, TacticResult>
{
    private readonly ConcurrentDictionary<int, ConcurrentBag<Worker>> idle = [];

    public ProblemParts Division { get; } = division;

    public RangeGoal?[]?[] Needs { get; } = needs;

    public Difference?[] Origins { get; } = origins;

    public bool KeepsTables { get; } = keepsTables;

    public bool TakesNotes { get; init; }

    /// <summary>
    /// The bytes that all threads may use together. How many they are is in the unit, since a job may resume on more.
    /// </summary>
    public long Memory { get; init; } = long.MaxValue;

    public override TacticResult Run(TacticUnit unit, CancellationToken stop)
    {
        long start = Stopwatch.GetTimestamp();
        var workers = idle.GetOrAdd(unit.Part, _ => []);
        var worker = workers.TryTake(out var warm) ? warm : NewWorker(unit.Part);
        var (context, tactics, restater) = worker;
        var ledger = context.Ledger;
        context.Random = new RandomStream(unit.Number);
        context.Stop = stop;
        context.Lane = (unit.Number, unit.Slots);
        context.Memory = Memory / Math.Max(1, unit.Slots);
        context.Counters = [];
        if (ledger.Origin is null && (unit.Origin ?? Origins[unit.Part]) is { } origin)
        {
            ledger.OfferKnown(new Revision(null, origin));
        }

        bool hadTable = ledger.Origin is not null;
        ledger.Take(unit.Snapshot);
        List<Outcome> outcomes = [];
        double setUp = 0;
        try
        {
            var tactic = tactics.GetValueOrDefault(unit.Tactic)
                ?? (tactics[unit.Tactic] = Array.Find(TacticKind.All, kind => kind.Name == unit.Tactic)!.Create(context));
            setUp = Stopwatch.GetElapsedTime(start).TotalSeconds;
            Attempt(unit, context, tactic, outcomes);
        }
        catch (OperationCanceledException)
        {
            // What was found until then still holds.
        }

        var notes = restater?.Take(stop) ?? [];
        HashSet<int> tried = new(unit.Goals[..outcomes.Count]);
        var result = new TacticResult(
            unit.Part,
            [.. outcomes],
            ledger.Delta(code => KeepsTables || tried.Contains(code)),
            Origins[unit.Part] is null ? ledger.Origin?.Since(null) : null,
            Stopwatch.GetElapsedTime(start).TotalSeconds,
            setUp,
            context.Counters)
        {
            Notes = notes,
        };

        // The coordinator may take another worker's first table, and all must start from the same one.
        if (ledger.OpenGoals().Length > 0 && (hadTable || ledger.Origin is null))
        {
            workers.Add(worker);
        }
        else
        {
            context.Dispose();
        }

        return result;
    }

    public override void Dispose()
    {
        idle.Values.SelectMany(workers => workers).ToList().ForEach(worker => worker.Context.Dispose());
        base.Dispose();
    }

    private static void Attempt(TacticUnit unit, TacticContext context, ITactic tactic, List<Outcome> outcomes)
    {
        long start = Stopwatch.GetTimestamp();
        var tables = unit.Tables.Revisions(context.Ledger.Origin);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(context.Stop);
        if (double.IsFinite(unit.Deadline))
        {
            deadline.CancelAfter(TimeSpan.FromSeconds(unit.Deadline));
        }

        for (int i = 0; i < unit.Goals.Length && !deadline.IsCancellationRequested && outcomes is not [.., Outcome.Unsuited]; i++)
        {
            var goal = Goal.FromCode(unit.Goals[i]);
            if (context.Ledger.IsOpen(goal) && i > 0 && Stopwatch.GetElapsedTime(start).TotalSeconds > unit.Slice)
            {
                return;
            }

            var near = unit.Starts[i] == RevisionTree.Origin ? context.Ledger.Origin : tables[unit.Starts[i]];
            outcomes.Add(context.Ledger.IsOpen(goal)
                ? tactic.Pursue(new Attempt(goal, unit.Round, near, deadline.Token))
                : Outcome.Closed);
        }
    }

    private Worker NewWorker(int part)
    {
        var ledger =
            new Ledger(Division.Parts[part], [], Needs[part]) { KeepsTables = KeepsTables, Notes = TakesNotes ? [] : null };
        return new Worker(new TacticContext(ledger), [], TakesNotes ? new NoteRestater(ledger) : null);
    }

    private sealed record Worker(TacticContext Context, Dictionary<string, ITactic> Tactics, NoteRestater? Restater);
}

using Shuttle.Tables.Bounds.Schedule;
using Shuttle.Tables.Bounds.Tactics;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds;

/// <summary>
/// A ledger for each part of a problem, and the way from their columns to the items asked for and to whole tables.
/// </summary>
internal sealed class PartLedgers
{
    private readonly RestatedQuestion question;
    private readonly ReducedProblem? reduced;
    private readonly Difference floor;

    /// <param name="reduced">Null for an open problem.</param>
    /// <param name="needs">For each item of the question, what settles it short of sharp bounds.</param>
    public PartLedgers(RestatedQuestion question, ReducedProblem? reduced, RangeGoal?[]? needs, bool keepsTables)
    {
        var (problem, selection) = (question.Problem, question.Selection);
        this.question = question;
        this.reduced = reduced;
        floor = reduced is null ? Difference.None : Difference.Of(SparseTable.FromDense(reduced.Box.Bounds.Lower));
        if (reduced is null)
        {
            Division = new ProblemParts(problem, null, [], selection);
            Items = new ItemColumns(Division.Parts[0]);
        }
        else
        {
            // In this order, because blocks add columns to the components.
            Items = new ItemColumns(problem, selection, reduced.Box, reduced.Partition, reduced.Components);
            Division = new ProblemParts(problem, reduced.Box.Bounds, reduced.Components, null);
        }

        Needs = ColumnNeeds(needs);
        var wanted = WantedGoals(problem.Observed is { } table ? selection.ValuesIn(table, problem.Shape) : null);
        GoalCount = wanted.Sum(goals => (long)goals.Count);
        Parts = [.. Division.Parts.Select((part, p) =>
            new PartState(p, new Ledger(part, wanted[p].ToArray(), Needs[p]) { KeepsTables = keepsTables }))];
        if (problem.Observed is not null)
        {
            Begin(Difference.Of(problem.Observed));
        }
    }

    public ProblemParts Division { get; }

    public ItemColumns Items { get; }

    public PartState[] Parts { get; }

    /// <summary>For each part, what settles each column short of sharp bounds.</summary>
    public RangeGoal?[]?[] Needs { get; }

    public long GoalCount { get; }

    public bool HasTable => Array.TrueForAll(Parts, part => part.Ledger.Origin is not null);

    public bool NoTable => Array.Exists(Parts, part => part.Ledger.NoTable);

    /// <summary>Gives every part its first table, from a whole one that is known to fit.</summary>
    public void Begin(Difference table)
    {
        var origins = SplitWhole(table);
        Array.ForEach(Parts, part => part.Ledger.OfferKnown(new Revision(null, origins[part.Number])));
    }

    /// <summary>Gives tactics their turns. False if the run was stopped, or they gave up, with goals still open.</summary>
    public bool Work(IReadOnlyList<TacticKind> tactics, RunContext context, bool takesNotes, bool isRepeatable = false)
    {
        using var scheduler = new Scheduler(Parts, GoalCount, tactics, context) { IsRepeatable = isRepeatable };
        if (scheduler.HasWork)
        {
            var origins = Array.ConvertAll(Parts, part => part.Ledger.Origin?.Since(null));
            using var workload =
                new TacticWorkload(Division, Needs, origins, Parts[0].Ledger.KeepsTables)
                {
                    TakesNotes = takesNotes,
                    Memory = context.MemoryBudget,
                };
            context.Runner.Run(workload, scheduler, scheduler.Stop);
        }

        return !scheduler.HasWork;
    }

    /// <summary>A change to the problem's cells, as the change to each part that it touches.</summary>
    public Dictionary<int, Difference> Split(Difference change)
    {
        if (reduced is not null)
        {
            return reduced.Split(change);
        }

        var inPart = new DifferenceBuilder();
        foreach (var (levels, amount) in change.Cells(question.Problem.Shape))
        {
            Division.Parts[0].AddTo(inPart, levels, amount);
        }

        return new() { [0] = inPart.Build() };
    }

    /// <summary>A whole table as a table of every part.</summary>
    public Difference[] SplitWhole(Difference table)
    {
        var touched = Split(floor.Amounts.Length == 0 ? table : Difference.Sum([table, floor.Negated()]));
        return Array.ConvertAll(Parts, part => touched.GetValueOrDefault(part.Number, Difference.None));
    }

    /// <summary>A change to one part, as a change to the problem's cells.</summary>
    public Difference Join(int part, Difference change) =>
        change with { Numbered = Array.ConvertAll(change.Numbered, j => Division.Parts[part].Cells[j]) };

    /// <summary>The whole table that has every part's first table.</summary>
    public Difference Origin() =>
        Difference.Sum(Parts.Select(part => Join(part.Number, part.Ledger.Origin!.Since(null))).Append(floor));

    /// <summary>Adds the cells' lower bounds, which columns are counted from.</summary>
    public Difference WithFloor(Difference table) => floor.Amounts.Length == 0 ? table : Difference.Sum([table, floor]);

    /// <summary>Takes bounds on an item that were published, or proven by an earlier run, if the item is one column.</summary>
    public void Trust(int item, long lower, long upper)
    {
        if (Items.Places(item) is [var (part, column)] && !Items.IsUnbounded(item))
        {
            Parts[part].Ledger.Trust(new Goal(column, false), lower - Items.Constant(item) - 1);
            Parts[part].Ledger.Trust(new Goal(column, true), Math.Min(upper, Problem.Unbounded - 1) - Items.Constant(item) + 1);
        }
    }

    // Small cells go first, because users ask about them most; empty cells go last.
    private List<Goal>[] WantedGoals(long[]? counts)
    {
        List<Goal>[] goals = [.. Division.Parts.Select(_ => new List<Goal>())];
        int[] open = [.. Enumerable.Range(0, Items.Count).Where(item => Items.Places(item).Length > 0)];
        Array.Sort(
            Array.ConvertAll(open, item =>
                (counts is null ? 0 : counts[item] == 0 ? 1e9 : Math.Min(counts[item], 1e8)) + ((double)item / Items.Count)),
            open);
        bool[][] seen = Array.ConvertAll(Division.Parts, part => new bool[1 + (2 * part.ColumnCount)]);
        void Want(int part, Goal goal)
        {
            if (!seen[part][goal.Code])
            {
                seen[part][goal.Code] = true;
                goals[part].Add(goal);
            }
        }

        foreach (int item in open)
        {
            foreach (var (part, column) in Items.Places(item))
            {
                Want(part, new Goal(column, !Items.IsUnbounded(item)));
                Want(part, new Goal(column, false));
            }
        }

        return goals;
    }

    // A column can be settled early only if it is a whole item, and no other item depends on it.
    private RangeGoal?[]?[] ColumnNeeds(RangeGoal?[]? itemNeeds)
    {
        var needs = new RangeGoal?[]?[Division.Parts.Length];
        HashSet<Place> seen = [];
        for (int item = 0; item < itemNeeds?.Length; item++)
        {
            var places = Items.Places(item);
            foreach (var place in places)
            {
                bool isFirst = seen.Add(place), isAlone = isFirst && places.Length == 1 && !Items.IsUnbounded(item);
                needs[place.Part] ??= new RangeGoal?[Division.Parts[place.Part].ColumnCount];
                needs[place.Part]![place.Column] = isAlone ? itemNeeds[item]?.Less(Items.Constant(item)) : null;
            }
        }

        return needs;
    }
}

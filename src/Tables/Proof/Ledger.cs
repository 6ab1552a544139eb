using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;

namespace Shuttle.Tables.Proof;

/// <summary>
/// What is known of a part's columns: the intervals proven to hold them, and inside those the intervals that checked tables
/// reach. A bound is sharp when the two meet. Nothing else can move either, and should they cross, the run stops as a fault.
/// For one thread.
/// </summary>
internal sealed class Ledger
{
    private readonly Intervals start, proven, reached;
    private readonly RangeGoal?[]? needs;
    private readonly IndexSet narrowed, gained;
    private readonly Revision?[] best;
    private readonly bool[] wanted;
    private readonly HashSet<object> sources = [];
    private Goal[] open;
    private int openCount;
    private long moves;
    private List<int>? wantedLow;
    private LedgerSnapshot? taken;
    private TableCheck? fromNothing, fromOrigin;
    private Revision? held;
    private ConstraintMatrix? matrix;

    /// <param name="goals">The most urgent first.</param>
    /// <param name="needs">For each column, what settles it short of sharp bounds.</param>
    public Ledger(Part part, Goal[] goals, RangeGoal?[]? needs = null)
    {
        var first = part.Component is { } component
            ? new Intervals(new long[part.ColumnCount], component.Ranges)
            : EntryBounds.Of(part);
        (Part, this.needs, open, openCount, NoTable) = (part, needs, (Goal[])goals.Clone(), goals.Length, first is null);
        start = first ?? Intervals.Filled(part.ColumnCount, 0, 0);
        (proven, reached) = (start.Copy(), Intervals.Empty(part.ColumnCount));
        int codes = 1 + (2 * part.ColumnCount);
        (narrowed, gained, best, wanted) =
            (new IndexSet(part.ColumnCount), new IndexSet(codes), new Revision?[codes], new bool[codes]);
        Array.ForEach(open, goal => wanted[goal.Code] = true);
    }

    public Part Part { get; }

    public Box Proven => proven;

    public Box Reached => reached;

    /// <summary>The first table that was checked; null until there is one.</summary>
    public Revision? Origin { get; private set; }

    /// <summary>Whether it is proven that no table fits.</summary>
    public bool NoTable { get; private set; }

    /// <summary>Whether to keep the tables of closed goals too.</summary>
    public bool KeepsTables { get; init; }

    /// <summary>Null, or it gets a note of each deduction and case split that moves a bound, to make a proof from.</summary>
    public List<Deduced[]>? Notes { get; init; }

    /// <summary>The goals left, most urgent first, until the next call or offer. Each call costs their number.</summary>
    public ReadOnlySpan<Goal> OpenGoals()
    {
        if (Origin is null && !NoTable)
        {
            return new[] { Goal.AnyTable };
        }

        int kept = 0;
        for (int i = 0; i < openCount; i++)
        {
            kept += IsOpen(open[kept] = open[i]) ? 1 : 0;
        }

        return open.AsSpan(0, openCount = kept);
    }

    public bool IsOpen(Goal goal) => !NoTable && (Origin is null
        ? goal.IsAnyTable
        : wanted[goal.Code] && Gap(goal) > 0 && (needs?[goal.Column] is not { } need || IsInDoubt(goal, need)));

    public long Gap(Goal goal) => Math.Abs(Proven.Side(goal) - Reached.Side(goal));

    /// <summary>The nearest value that would close an open goal.</summary>
    public long Aim(Goal goal) => needs?[goal.Column] is { } need
        ? Reached.Side(goal) + (goal.Sign * Math.Clamp(Lack(goal, need), 1, Gap(goal)))
        : Proven.Side(goal);

    /// <summary>A checked table that goes far towards a goal: the furthest, if tables are kept.</summary>
    public Revision? BestFor(Goal goal) => best[goal.Code] ?? Origin;

    /// <summary>Checks a table, and records what it reaches. False if it does not fit.</summary>
    public bool Offer(Revision table)
    {
        bool whole = table.Parent is null || Origin is null;
        var check = whole ? fromNothing ??= new TableCheck(Part) : fromOrigin ??= CheckAtOrigin();
        bool continues = !whole && table.Parent == held;
        if (!continues)
        {
            check.Reset();
        }

        bool applied = check.Apply(continues ? table.Step : table.Since(whole ? null : Origin));
        held = whole ? held : applied ? table : null;
        if (!applied || !check.Fits())
        {
            return false;
        }

        // Columns that the check has not seen change are as in the origin, or in a whole table zero.
        for (int j = 0; Origin is null && j < reached.Count; j++)
        {
            Reach(j, check[j], table);
        }

        Origin ??= NoTable ? throw Contradiction() : table;
        foreach (int j in check.Changed.Members)
        {
            Reach(j, check[j], table);
        }

        check.Changed.Clear();
        if (whole)
        {
            wantedLow ??= [.. Array.ConvertAll(Array.FindAll(OpenGoals().ToArray(), goal => !goal.Upper), goal => goal.Column)];
            wantedLow.ForEach(j => Reach(j, check[j], table));
            wantedLow.RemoveAll(j => !IsOpen(new Goal(j, false)));
        }

        return true;
    }

    /// <summary>The component's system, whose combinations this ledger accepts.</summary>
    public ConstraintMatrix Matrix(CancellationToken stop)
    {
        sources.Add(matrix ??= Part.Component!.LooseMatrix(stop));
        return matrix;
    }

    /// <summary>
    /// The integer solutions with the columns fixed so far. Where there are none, it records that no table fits.
    /// </summary>
    /// <exception cref="OverflowException">The entries outgrew 32 bits.</exception>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public IntegerLattice? Lattice(CancellationToken stop)
    {
        var lattice = IntegerLattice.In(Matrix(stop), proven, stop);
        if (lattice is null)
        {
            Refute();
        }
        else
        {
            sources.Add(lattice);
        }

        (lattice is null ? Notes : null)?.Add([new Deduced(Rule.Modulo)]);
        return lattice;
    }

    public bool Owns(ImpliedEquation equation) => equation.Source == (object?)Part.Component || sources.Contains(equation.Source);

    /// <summary>Tightens every bound that an equation does.</summary>
    public void Prove(ImpliedEquation equation)
    {
        long before = moves;
        if (Owns(equation) && !equation.Narrow(proven, Narrow))
        {
            Refute();
        }

        NotesSince(before)?.Add([equation.Note]);
    }

    /// <summary>Takes the claim of a case split, if it is complete.</summary>
    public void Prove(CaseSplit cases)
    {
        long before = moves;
        if (cases.Convinces(this))
        {
            Exclude(cases.Goal, cases.Value);
            NotesSince(before)?.Add([.. cases.Notes ?? []]);
        }
    }

    /// <summary>Bounds every column by the ends of a lattice from <see cref="Lattice"/> that is a line or a point.</summary>
    /// <returns>The ends, which have yet to be offered.</returns>
    public long[][] ProveAlong(IntegerLattice line)
    {
        long[][] ends = sources.Contains(line) && line.Dimension <= 1
            ? FiberLine.Ends(line, proven)
            : throw new ArgumentException(null, nameof(line));
        for (int j = 0; j < proven.Count && (ends.Length > 0 || Refute()); j++)
        {
            Narrow(j, Math.Min(ends[0][j], ends[1][j]), Math.Max(ends[0][j], ends[1][j]));
        }

        return ends;
    }

    /// <summary>Bounds a column by the shuttle on its collapsed table.</summary>
    public void ProveByCollapsing(int column, CancellationToken stop)
    {
        long before = moves;
        var (lower, upper) = CollapsedTable.Bounds(Part.Problem, Part.BlockOf(column)!, stop) ?? (0, -1);
        Narrow(column, lower - Part.Floor(column), upper - Part.Floor(column));
        NotesSince(before)?.Add([new Deduced(Rule.Collapse, column)]);
    }

    /// <summary>Bounds a cell of an open part by the small entries that hold it.</summary>
    public void ProveBySubtraction(int column)
    {
        var (lower, upper) = EntryBounds.BySubtraction(Part, Part.Shape.LevelsOf(Part.Cells[column]));
        long before = moves;
        Narrow(column, lower, upper);
        NotesSince(before)?.Add([new Deduced(Rule.Subtract, column)]);
    }

    /// <summary>
    /// Takes it without a proof that no table has a column at this value or beyond: from a published figure, from an earlier
    /// run, or on the word of CP-SAT.
    /// </summary>
    public void Trust(Goal goal, long value) => Exclude(goal, value);

    public LedgerSnapshot Snapshot()
    {
        int[] codes = Array.ConvertAll(OpenGoals().ToArray(), goal => goal.Code);
        return new LedgerSnapshot(
            codes,
            ColumnIntervals.Of(Origin is null ? [] : Array.ConvertAll(codes, code => Goal.FromCode(code).Column), reached),
            ColumnIntervals.Of(narrowed.Members.ToArray(), proven));
    }

    /// <summary>
    /// Forgets whatever the coordinator has not heard, since a result may have been lost, and learns what it has.
    /// </summary>
    public void Take(LedgerSnapshot snapshot)
    {
        foreach (int j in narrowed.Members)
        {
            (proven.Lower[j], proven.Upper[j]) = (start.Lower[j], start.Upper[j]);
        }

        Array.ForEach(taken?.Goals ?? [], code => (wanted[code], best[code]) = (false, null));
        narrowed.Clear();
        gained.Clear();
        wantedLow = null;
        (taken, open, openCount) = (snapshot, Array.ConvertAll(snapshot.Goals, Goal.FromCode), snapshot.Reached.Columns.Length);
        for (int i = 0; i < openCount; i++)
        {
            wanted[open[i].Code] = true;
            (reached.Lower[open[i].Column], reached.Upper[open[i].Column]) =
                (snapshot.Reached.Lower[i], snapshot.Reached.Upper[i]);
        }

        Narrow(snapshot.Proven);
    }

    /// <param name="shows">Tells the codes of the goals whose tables are wanted.</param>
    public LedgerDelta Delta(Predicate<int> shows)
    {
        int[] goals = gained.Members.ToArray(), shown = Array.FindAll(goals, code => shows(code) && best[code] is not null);
        var (tree, places) = RevisionTree.Of(Array.ConvertAll(shown, code => best[code]!), Origin);

        // The columns of the snapshot come first, in its order.
        var (before, lower, upper) = taken!.Proven;
        List<int> moved = [];
        for (int i = 0; i < narrowed.Count; i++)
        {
            if (narrowed.Members[i] is var j
                && (i >= before.Length || j != before[i] || proven.Lower[j] != lower[i] || proven.Upper[j] != upper[i]))
            {
                moved.Add(j);
            }
        }

        long[] values = Array.ConvertAll(goals, code => Reached.Side(Goal.FromCode(code)));
        return new LedgerDelta(NoTable, ColumnIntervals.Of([.. moved], proven), goals, values, shown, places, tree);
    }

    /// <param name="origin">The checked table that the worker started from.</param>
    public void Merge(LedgerDelta delta, Revision? origin)
    {
        if (delta.NoTable)
        {
            Refute();
        }

        Narrow(delta.Proven);
        var tables = delta.Tables.Revisions(origin);
        for (int i = 0, next = 0; i < delta.Goals.Length; i++)
        {
            bool shown = next < delta.Shown.Length && delta.Shown[next] == delta.Goals[i];
            var table = !shown ? null : delta.Places[next++] is >= 0 and var place ? tables[place] : origin;
            Reach(Goal.FromCode(delta.Goals[i]).Column, delta.Values[i], table);
        }
    }

    private static InvalidOperationException Contradiction() => new("A checked table contradicts a proof.");

    private List<Deduced[]>? NotesSince(long before) => moves > before ? Notes : null;

    private bool IsInDoubt(Goal goal, RangeGoal need) => need.IsInDoubt(
        goal.Upper, (reached.Lower[goal.Column], reached.Upper[goal.Column]),
            (proven.Lower[goal.Column], proven.Upper[goal.Column]));

    private long Lack(Goal goal, RangeGoal need) => need.Lack(reached.Lower[goal.Column], reached.Upper[goal.Column], goal.Upper);

    private TableCheck CheckAtOrigin()
    {
        var check = new TableCheck(Part);
        if (!check.Apply(Origin!.Since(null)) || !check.Fits())
        {
            throw Contradiction();
        }

        check.Rebase();
        return check;
    }

    private void Reach(int column, long value, Revision? table)
    {
        var goal = new Goal(column, value > reached.Upper[column]);
        if (!reached.Include(column, value))
        {
            return;
        }

        if (value < proven.Lower[column] || value > proven.Upper[column])
        {
            throw Contradiction();
        }

        if (wanted[goal.Code] && Origin is not null)
        {
            gained.Add(goal.Code);
            best[goal.Code] = KeepsTables || IsOpen(goal) ? table ?? best[goal.Code] : null;
        }
    }

    private void Exclude(Goal goal, long value)
    {
        if (goal.IsAnyTable)
        {
            Refute();
        }
        else
        {
            Narrow(goal.Column, goal.Upper ? 0 : value + 1, goal.Upper ? value - 1 : long.MaxValue);
        }
    }

    private void Narrow(ColumnIntervals bounds)
    {
        for (int i = 0; i < bounds.Columns.Length; i++)
        {
            Narrow(bounds.Columns[i], bounds.Lower[i], bounds.Upper[i]);
        }
    }

    private void Narrow(int column, long lower, long upper)
    {
        if (Origin is not null && (reached.Lower[column] < lower || reached.Upper[column] > upper))
        {
            throw Contradiction();
        }

        if (lower > proven.Upper[column] || upper < proven.Lower[column])
        {
            Refute();
        }
        else if (proven.Tighten(column, lower, upper))
        {
            narrowed.Add(column);
            moves++;
        }
    }

    // Always false, to end a chain of conditions.
    private bool Refute()
    {
        moves++;
        NoTable = Origin is null ? true : throw Contradiction();
        return false;
    }
}

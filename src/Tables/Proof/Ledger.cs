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

    // The columns whose proven bounds have moved, and the codes of the goals that tables have taken further.
    private readonly IndexSet narrowed, gained;

    // By goal code.
    private readonly Revision?[] best;
    private readonly bool[] wanted;

    // The matrices and lattices that this ledger made, and whose equations it therefore accepts.
    private readonly HashSet<object> sources = [];
    private readonly List<Goal> open;
    private long deductions;
    private List<int>? openBelow;
    private LedgerSnapshot? taken;
    private TableCheck? fromNothing, fromOrigin;

    // The table that fromOrigin holds.
    private Revision? held;
    private ConstraintMatrix? matrix;

    /// <param name="goals">The most urgent first.</param>
    /// <param name="needs">For each column, what settles it short of sharp bounds.</param>
    public Ledger(Part part, Goal[] goals, RangeGoal?[]? needs = null)
    {
        Part = part;
        this.needs = needs;
        var first = part.Component is null ? EntryBounds.Of(part) : new(new long[part.ColumnCount], part.Component.Ranges);
        NoTable = first is null;
        start = first ?? Intervals.Filled(part.ColumnCount, 0, 0);
        proven = start.Copy();
        reached = Intervals.Empty(part.ColumnCount);
        narrowed = new IndexSet(part.ColumnCount);
        wanted = new bool[1 + (2 * part.ColumnCount)];
        gained = new IndexSet(wanted.Length);
        best = new Revision?[wanted.Length];
        open = [.. goals];
        open.ForEach(goal => wanted[goal.Code] = true);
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

        open.RemoveAll(goal => !IsOpen(goal));
        return System.Runtime.InteropServices.CollectionsMarshal.AsSpan(open);
    }

    public bool IsOpen(Goal goal)
    {
        if (NoTable || Origin is null)
        {
            return !NoTable && goal.IsAnyTable;
        }

        return wanted[goal.Code] && Gap(goal) > 0
            && (needs?[goal.Column] is not { } need || need.IsInDoubt(goal.Upper, reached[goal.Column], proven[goal.Column]));
    }

    public long Gap(Goal goal) => Math.Abs(Proven.Side(goal) - Reached.Side(goal));

    /// <summary>The nearest value that would close an open goal.</summary>
    public long Aim(Goal goal)
    {
        var (lowest, highest) = reached[goal.Column];
        long lack = needs?[goal.Column]?.Lack(lowest, highest, goal.Upper) ?? long.MaxValue;
        return lack >= Gap(goal) ? Proven.Side(goal) : Reached.Side(goal) + (goal.Sign * Math.Max(lack, 1));
    }

    /// <summary>A checked table that goes far towards a goal: the furthest, if tables are kept.</summary>
    public Revision? BestFor(Goal goal) => best[goal.Code] ?? Origin;

    /// <summary>Checks a table, and records what it reaches. False if it does not fit.</summary>
    public bool Offer(Revision table)
    {
        bool isWhole = table.Parent is null || Origin is null;
        var check = isWhole ? CheckWhole(table) : CheckChange(table);
        if (check is null)
        {
            return false;
        }

        if (NoTable)
        {
            throw Contradiction();
        }

        if (Origin is null)
        {
            for (int j = 0; j < reached.Count; j++)
            {
                Reach(j, check[j], table);
            }

            Origin = table;
        }

        foreach (int j in check.Changed.Members)
        {
            Reach(j, check[j], table);
        }

        check.Changed.Clear();
        if (isWhole)
        {
            // The columns that a whole table does not name are zero, which can only close lower bounds.
            openBelow ??= [.. OpenGoals().ToArray().Where(goal => !goal.Upper).Select(goal => goal.Column)];
            openBelow.ForEach(j => Reach(j, check[j], table));
            openBelow.RemoveAll(j => !IsOpen(new Goal(j, false)));
        }

        return true;
    }

    /// <summary>Offers a table that is known to fit, and stops the run as a fault if it does not.</summary>
    public void OfferKnown(Revision table)
    {
        if (!Offer(table))
        {
            throw new InvalidOperationException("A table that was known to fit does not.");
        }
    }

    /// <summary>The component's system, whose combinations this ledger accepts.</summary>
    public ConstraintMatrix Matrix(CancellationToken stop)
    {
        matrix ??= Part.Component!.LooseMatrix(stop);
        sources.Add(matrix);
        return matrix;
    }

    /// <summary>The integer solutions with the columns fixed so far. If there are none, it records that no table fits.</summary>
    /// <exception cref="OverflowException">The entries outgrew 32 bits.</exception>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public IntegerLattice? Lattice(CancellationToken stop)
    {
        var lattice = IntegerLattice.In(Matrix(stop), proven, stop);
        if (lattice is null)
        {
            Refute();
            Notes?.Add([new Deduced(Rule.Modulo)]);
            return null;
        }

        sources.Add(lattice);
        return lattice;
    }

    public bool Owns(ImpliedEquation equation) => equation.Source == (object?)Part.Component || sources.Contains(equation.Source);

    /// <summary>Tightens every bound that an equation does.</summary>
    public void Prove(ImpliedEquation equation) => Prove(equation, notesAnyway: false);

    /// <param name="notesAnyway">Whether to note the equation even if it moves no bound.</param>
    public void Prove(ImpliedEquation equation, bool notesAnyway)
    {
        long before = notesAnyway ? -1 : deductions;
        bool mayFit = !Owns(equation) || equation.Narrow(proven, Narrow);
        if (!mayFit)
        {
            Refute();
        }

        NoteIfMoved(before, () => [equation.Note]);
    }

    /// <summary>Takes the claim of a case split, if it is complete.</summary>
    public void Prove(CaseSplit cases)
    {
        long before = deductions;
        if (cases.Convinces(this))
        {
            Trust(cases.Goal, cases.Value);
            NoteIfMoved(before, () => [.. cases.Notes ?? []]);
        }
    }

    /// <summary>Bounds every column by the ends of a lattice from <see cref="Lattice"/> that is a line or a point.</summary>
    /// <returns>The ends, which have yet to be offered.</returns>
    public long[][] ProveAlong(IntegerLattice line)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(sources.Contains(line) && line.Dimension <= 1, true, nameof(line));
        long[][] ends = FiberLine.Ends(line, proven);
        if (ends.Length == 0)
        {
            Refute();
            return ends;
        }

        for (int j = 0; j < proven.Count; j++)
        {
            Narrow(j, Math.Min(ends[0][j], ends[1][j]), Math.Max(ends[0][j], ends[1][j]));
        }

        return ends;
    }

    /// <summary>Bounds a column by the shuttle on its collapsed table.</summary>
    public void ProveByCollapsing(int column, CancellationToken stop)
    {
        long before = deductions;
        var (lower, upper) = CollapsedTable.Bounds(Part.Problem, Part.BlockOf(column)!, stop) ?? (0, -1);
        Narrow(column, lower - Part.Floor(column), upper - Part.Floor(column));
        NoteIfMoved(before, () => [new Deduced(Rule.Collapse, column)]);
    }

    /// <summary>Bounds a cell of an open part by the small entries that hold it.</summary>
    public void ProveBySubtraction(int column)
    {
        long before = deductions;
        var (lower, upper) = EntryBounds.BySubtraction(Part, Part.Shape.LevelsOf(Part.Cells[column]));
        Narrow(column, lower, upper);
        NoteIfMoved(before, () => [new Deduced(Rule.Subtract, column)]);
    }

    /// <summary>
    /// Takes it that no table has a column at this value or beyond. From outside, that rests on a published figure, an earlier
    /// run, or the word of CP-SAT.
    /// </summary>
    public void Trust(Goal goal, long value)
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

    public LedgerSnapshot Snapshot()
    {
        Goal[] goals = [.. OpenGoals()];
        return new LedgerSnapshot(
            Array.ConvertAll(goals, goal => goal.Code),
            ColumnIntervals.Of(Origin is null ? [] : Array.ConvertAll(goals, goal => goal.Column), reached),
            ColumnIntervals.Of(narrowed.Members.ToArray(), proven));
    }

    /// <summary>Forgets whatever the coordinator has not heard, since a result may be lost, and learns what it has.</summary>
    public void Take(LedgerSnapshot snapshot)
    {
        foreach (int j in narrowed.Members)
        {
            proven[j] = start[j];
        }

        foreach (int code in taken?.Goals ?? [])
        {
            wanted[code] = false;
            best[code] = null;
        }

        narrowed.Clear();
        gained.Clear();
        open.Clear();
        openBelow = null;
        taken = snapshot;
        for (int i = 0; i < snapshot.Reached.Columns.Length; i++)
        {
            var goal = Goal.FromCode(snapshot.Goals[i]);
            open.Add(goal);
            wanted[goal.Code] = true;
            reached[goal.Column] = (snapshot.Reached.Lower[i], snapshot.Reached.Upper[i]);
        }

        Narrow(snapshot.Proven);
    }

    /// <summary>What has been learnt since the last snapshot was taken.</summary>
    /// <param name="shows">Tells the codes of the goals whose tables are wanted.</param>
    public LedgerDelta Delta(Predicate<int> shows)
    {
        int[] goals = gained.Members.ToArray(), shown = Array.FindAll(goals, code => shows(code) && best[code] is not null);
        var (tree, places) = RevisionTree.Of(Array.ConvertAll(shown, code => best[code]!), Origin);

        // The columns of the snapshot come first among the narrowed ones, in its order.
        var (before, lower, upper) = taken!.Proven;
        bool IsAsTaken(int j, int i) => i < before.Length && j == before[i] && proven[j] == (lower[i], upper[i]);
        int[] moved = [.. narrowed.Members.ToArray().Where((j, i) => !IsAsTaken(j, i))];
        long[] values = Array.ConvertAll(goals, code => Reached.Side(Goal.FromCode(code)));
        return new LedgerDelta(NoTable, ColumnIntervals.Of(moved, proven), goals, values, shown, places, tree);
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
            Revision? table = null;
            if (next < delta.Shown.Length && delta.Shown[next] == delta.Goals[i])
            {
                table = delta.Places[next] >= 0 ? tables[delta.Places[next]] : origin;
                next++;
            }

            Reach(Goal.FromCode(delta.Goals[i]).Column, delta.Values[i], table);
        }
    }

    private static InvalidOperationException Contradiction() => new("A checked table contradicts a proof.");

    private void NoteIfMoved(long deductionsBefore, Func<Deduced[]> note)
    {
        if (deductions > deductionsBefore)
        {
            Notes?.Add(note());
        }
    }

    // These two give a check that holds the table, or null if it does not fit.
    private TableCheck? CheckWhole(Revision table)
    {
        fromNothing ??= new TableCheck(Part);
        fromNothing.Reset();
        return fromNothing.Apply(table.Since(null)) && fromNothing.Fits() ? fromNothing : null;
    }

    private TableCheck? CheckChange(Revision table)
    {
        fromOrigin ??= TableCheck.BasedOn(Part, Origin!.Since(null)) ?? throw Contradiction();
        bool continues = table.Parent == held;
        if (!continues)
        {
            fromOrigin.Reset();
        }

        bool applied = fromOrigin.Apply(continues ? table.Step : table.Since(Origin));
        held = applied ? table : null;
        return applied && fromOrigin.Fits() ? fromOrigin : null;
    }

    private void Reach(int column, long value, Revision? table)
    {
        if (value < proven.Lower[column] || value > proven.Upper[column])
        {
            throw Contradiction();
        }

        var goal = new Goal(column, value > reached.Upper[column]);
        bool grew = reached.Include(column, value);
        if (grew && wanted[goal.Code] && Origin is not null)
        {
            gained.Add(goal.Code);
            best[goal.Code] = KeepsTables || IsOpen(goal) ? table ?? best[goal.Code] : null;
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
            deductions++;
        }
    }

    private void Refute()
    {
        if (Origin is not null)
        {
            throw Contradiction();
        }

        NoTable = true;
        deductions++;
    }
}

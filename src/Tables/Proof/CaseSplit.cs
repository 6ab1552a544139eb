namespace Shuttle.Tables.Proof;

/// <summary>
/// A proof by cases that no table takes a column to some value or beyond. A search says where to split and offers an equation
/// for each case; this keeps the cases, depth first, and closes one only if the equation rules out its whole box.
/// </summary>
internal sealed class CaseSplit : IDisposable
{
    private static readonly Deduced Closing = new(Rule.Close);

    // A box that no split uses any more. In a large part, a new one for each split would keep the collector busy.
    [ThreadStatic]
    private static Intervals? spare;

    private readonly Ledger ledger;
    private readonly Stack<(int Column, (long, long) Before)> trail = [];
    private readonly Stack<(int TrailLength, int Column, long Lower, long Upper)> waiting = [];
    private Intervals box;
    private bool skipped;
    private long noted;

    /// <summary>For <see cref="Goal.AnyTable"/>, the claim is that there is no table at all.</summary>
    public CaseSplit(Ledger ledger, Goal goal, long value)
    {
        this.ledger = ledger;
        Goal = goal;
        Value = value;
        box = spare?.Count == ledger.Proven.Count ? spare : Intervals.Empty(ledger.Proven.Count);
        spare = null;
        ledger.Proven.Lower.CopyTo(box.Lower);
        ledger.Proven.Upper.CopyTo(box.Upper);
        Notes = ledger.Notes is null ? null : [];
        if (!goal.IsAnyTable)
        {
            Note(new Deduced(goal.Upper ? Rule.AssumeAtLeast : Rule.AssumeAtMost, goal.Column, value));
            Restrict(goal.Column, goal.Upper ? value : 0, goal.Upper ? long.MaxValue : value);
            if (box.IsEmpty(goal.Column))
            {
                Next();
            }
        }
    }

    public Goal Goal { get; }

    public long Value { get; }

    /// <summary>The case at hand.</summary>
    public Box Box => box;

    /// <summary>Whether no case is left.</summary>
    public bool IsOver { get; private set; }

    /// <summary>Whether the case at hand is the only one there has been.</summary>
    public bool IsRoot { get; private set; } = true;

    /// <summary>What was done, in order; null if the ledger keeps no notes, or they grew too long.</summary>
    public List<Deduced>? Notes { get; private set; }

    /// <summary>Whether every case was closed, for this ledger.</summary>
    public bool Convinces(Ledger reader) => IsOver && !skipped && reader == ledger;

    /// <summary>Splits the case between a value and the next, both of which it must allow.</summary>
    public void Split(int column, long value, bool highFirst)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(value, box.Lower[column]);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(value, box.Upper[column]);
        waiting.Push((trail.Count, column, highFirst ? 0 : value + 1, highFirst ? value : long.MaxValue));
        Restrict(column, highFirst ? value + 1 : 0, highFirst ? long.MaxValue : value);
        Note(highFirst ? new Deduced(Rule.AssumeAtLeast, column, value + 1) : new Deduced(Rule.AssumeAtMost, column, value));
        IsRoot = false;
    }

    /// <summary>Cuts from the case what an equation rules out. False if that was all of it, and the next is at hand.</summary>
    public bool Narrow(ImpliedEquation equation)
    {
        int before = trail.Count;
        bool leavesSome = !ledger.Owns(equation) || equation.Narrow(box, Restrict);
        if (Notes is not null && (!leavesSome || trail.Count > before))
        {
            Note(equation.Note);
        }

        if (!leavesSome)
        {
            Next();
        }

        return leavesSome;
    }

    /// <summary>Goes to the next case. Unless the equation rules this one out, the split will prove nothing.</summary>
    public void Close(ImpliedEquation? equation)
    {
        skipped |= equation is null || !ledger.Owns(equation) || !equation.RulesOut(box);
        if (Notes is not null && equation is not null)
        {
            Note(equation.Note);
        }

        Next();
    }

    public void Dispose()
    {
        spare = box;
        box = Intervals.Empty(0);
        skipped = true;
    }

    private void Note(Deduced step)
    {
        noted += step.Size;
        Notes = noted <= Deduced.MaxWeights ? Notes : null;
        Notes?.Add(step);
    }

    private void Next()
    {
        IsOver = waiting.Count == 0;

        // The search for any table began with no assumption, so its last case has none to close.
        if (!IsOver || !Goal.IsAnyTable)
        {
            Note(Closing);
        }

        if (waiting.TryPop(out var next))
        {
            while (trail.Count > next.TrailLength)
            {
                var (column, before) = trail.Pop();
                box[column] = before;
            }

            Restrict(next.Column, next.Lower, next.Upper);
        }
    }

    private void Restrict(int column, long lower, long upper)
    {
        trail.Push((column, box[column]));
        box.Tighten(column, lower, upper);
    }
}

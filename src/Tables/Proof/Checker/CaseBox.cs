namespace Shuttle.Tables.Proof.Checker;

/// <summary>
/// The interval of each quantity, under the assumptions of the cases that are open. An open side is
/// ±<see cref="Problem.Unbounded"/>.
/// </summary>
internal sealed class CaseBox(Intervals cells)
{
    /// <summary>The most changes that open cases may have to undo.</summary>
    public const int MaxChanges = 1 << 22;

    private readonly Stack<Change> trail = [];
    private readonly Stack<Case> cases = [];
    private Intervals sums = Intervals.Empty(16);
    private int sumCount;

    public Intervals Cells => cells;

    /// <summary>Whether no table meets the assumptions.</summary>
    public bool IsEmpty { get; private set; }

    public int Depth => cases.Count;

    /// <summary>Grows whenever something is learnt.</summary>
    public long Deductions { get; private set; }

    public long Lower(int quantity) => quantity >= 0 ? cells.Lower[quantity] : sums.Lower[~quantity];

    public long Upper(int quantity) => quantity >= 0 ? cells.Upper[quantity] : sums.Upper[~quantity];

    public void AddSum(long lower, long upper)
    {
        if (sumCount == sums.Count)
        {
            sums = new Intervals([.. sums.Lower, .. sums.Lower], [.. sums.Upper, .. sums.Upper]);
        }

        sums[sumCount] = (-Problem.Unbounded, Problem.Unbounded);
        Tighten(~sumCount, lower, upper);
        sumCount++;
    }

    public void Tighten(int quantity, long lower, long upper)
    {
        var intervals = quantity >= 0 ? cells : sums;
        int index = quantity >= 0 ? quantity : ~quantity;
        var before = new Change(quantity, intervals[index]);
        if (intervals.Tighten(index, lower, upper))
        {
            Deductions++;
            IsEmpty |= intervals.IsEmpty(index);
            if (cases.Count > 0)
            {
                trail.Push(before);
                RequireRoom();
            }
        }
    }

    public void Refute()
    {
        IsEmpty = true;
        Deductions++;
    }

    /// <param name="assumption">Its value is at most 2^62 in size.</param>
    public void Open(ProofStep.Assume assumption)
    {
        cases.Push(new Case(assumption, trail.Count, IsEmpty));
        RequireRoom();
        Restrict(assumption.Quantity, assumption.AtLeast, assumption.Value);
    }

    /// <exception cref="ProofException">The case may have a table.</exception>
    public void Close()
    {
        if (cases.Count == 0 || !IsEmpty)
        {
            throw new ProofException(cases.Count == 0 ? "no case is open" : "the case has not been shown to have no table");
        }

        var (quantity, atLeast, value) = Leave();
        Restrict(quantity, !atLeast, atLeast ? value - 1 : value + 1);
    }

    /// <summary>Forgets the innermost case, and gives its assumption.</summary>
    public ProofStep.Assume Leave()
    {
        var left = cases.Pop();
        while (trail.Count > left.TrailLength)
        {
            var (quantity, before) = trail.Pop();
            var intervals = quantity >= 0 ? cells : sums;
            intervals[quantity >= 0 ? quantity : ~quantity] = before;
        }

        IsEmpty = left.WasEmpty;
        return left.Assumption;
    }

    private void Restrict(int quantity, bool atLeast, long value) =>
        Tighten(quantity, atLeast ? value : -Problem.Unbounded, atLeast ? Problem.Unbounded : value);

    private void RequireRoom()
    {
        if (trail.Count + (4 * cases.Count) > MaxChanges)
        {
            throw new ProofException("the open cases are deeper than the limit");
        }
    }

    private readonly record struct Change(int Quantity, (long, long) Before);

    private sealed record Case(ProofStep.Assume Assumption, int TrailLength, bool WasEmpty);
}

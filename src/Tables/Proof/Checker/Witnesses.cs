using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Proof.Checker;

/// <summary>
/// Checks the inner side of a proof. It holds one table, tests each change against the constraints that the change touches, and
/// keeps the range that every quantity has had. Totals have 128 bits, which 2^26 counts and 31-bit coefficients cannot overflow.
/// </summary>
internal sealed class Witnesses
{
    // In levels of the cells that have no number.
    private const int MaxLevels = 1 << 26;

    private readonly ProofScope scope;
    private readonly Problem problem;

    // The constraints are the publication's entries, and after them the written rows.
    private readonly Publication publication;
    private readonly SparseMatrix? written;
    private readonly Intervals allowed;
    private readonly Int128[] totals;
    private readonly int[] blockRows, levels, entries;
    private readonly long[] counts;
    private readonly Dictionary<int[], long> others = new(SequenceComparer<int>.Instance);
    private readonly IndexSet used, changedCells, changedRows;
    private readonly Intervals cellRanges, rowRanges;
    private bool seenOne;

    /// <param name="positiveItems">For <see cref="IfPositive"/>; null for none.</param>
    public Witnesses(ProofScope scope, int[]? positiveItems = null)
    {
        this.scope = scope;
        problem = scope.Problem;
        var shape = problem.Shape;
        LinearRow[] rows = !scope.IsListed ? []
            : [.. scope.Blocks.Select(block => new LinearRow(block.Cells(shape), null, 0, Problem.Unbounded)),
                .. problem.ExplicitRows];
        publication = scope.IsListed ? Publication.OfMargins(problem) : Publication.Of(problem, scope.Blocks);
        var (lower, upper) = publication.Entries;
        allowed = rows.Length == 0 ? publication.Entries
            : new Intervals([.. lower, .. rows.Select(row => row.Lower)], [.. upper, .. rows.Select(row => row.Upper)]);
        written = rows.Length == 0 ? null
            : new SparseMatrix(Array.ConvertAll(rows, row => new Equation(row.Cells, row.Coefficients, 0)), shape.CellCount);
        blockRows = scope.IsListed ? [.. Enumerable.Range(lower.Length, scope.Blocks.Length)] : publication.BlockEntries;
        totals = new Int128[allowed.Count];
        counts = new long[shape.CellCount];
        levels = new int[shape.Rank];
        entries = new int[publication.Tabulations.Length];
        (used, changedCells) = (new IndexSet(counts.Length), new IndexSet(counts.Length));
        changedRows = new IndexSet(totals.Length);
        cellRanges = Intervals.Empty(counts.Length);
        rowRanges = Intervals.Empty(blockRows.Length == 0 ? 0 : totals.Length);
        if (positiveItems is not null)
        {
            IfPositive = new ConditionalRanges(counts.Length + totals.Length + 1, [.. positiveItems.Select(QuantityOf)]);
            IfPositive.Set(counts.Length + totals.Length, 0);
        }
    }

    /// <summary>The ranges over the tables in which some items are all positive, by <see cref="QuantityOf"/>.</summary>
    public ConditionalRanges? IfPositive { get; }

    /// <summary>Numbers the cells, then the rows, and last a quantity that is always 0.</summary>
    public int QuantityOf(int item) => scope.Quantities[item] switch
    {
        ProofScope.Zero => counts.Length + totals.Length,
        >= 0 and var cell => cell,
        var sum => counts.Length + blockRows[~sum],
    };

    /// <summary>The least and greatest values that a claimed item has had.</summary>
    public (long Lower, long Upper) Range(int item) => scope.Quantities[item] switch
    {
        ProofScope.Zero => (0, 0),
        >= 0 and var cell => cellRanges[cell],
        var sum => rowRanges[blockRows[~sum]],
    };

    /// <exception cref="ProofException">The table does not fit. No more may then be given.</exception>
    public void Apply(ProofStep.Witness witness)
    {
        if (witness.IsWhole || !seenOne)
        {
            Empty();
        }

        var (numbered, unnumbered, amounts) = witness.Counts;
        for (int i = 0; i < numbered.Length; i++)
        {
            int cell = numbered[i];
            counts[cell] = Moved(counts[cell], amounts[i], problem.Exists(cell) ? problem.MaxCount : 0);
            used.Add(cell);
            changedCells.Add(cell);
            problem.Shape.ReadLevels(cell, levels);
            Add(levels, written?.Column(cell), amounts[i]);
        }

        for (int i = 0; i < unnumbered.Length; i++)
        {
            long amount = amounts[numbered.Length + i];
            long count = Moved(others.GetValueOrDefault(unnumbered[i]), amount, scope.IsListed ? 0 : problem.MaxCount);
            others.Remove(unnumbered[i]);
            if (count > 0)
            {
                others.Add(unnumbered[i], count);
            }

            Add(unnumbered[i], null, amount);
            if (others.Count > MaxLevels / (levels.Length + 16))
            {
                throw new ProofException("the table has more cells than the limit");
            }
        }

        Settle();
    }

    private static long Moved(long count, long amount, long most) => amount >= -count && amount <= most - count
        ? count + amount
        : throw new ProofException("a count of the table is negative, or more than its cell can hold");

    private void Empty()
    {
        for (int cell = 0; cell < counts.Length && !seenOne; cell++)
        {
            changedCells.Add(cell);
        }

        foreach (int cell in used.Members)
        {
            counts[cell] = 0;
            changedCells.Add(cell);
        }

        for (int row = 0; row < totals.Length; row++)
        {
            totals[row] = 0;
            changedRows.Add(row);
        }

        used.Clear();
        others.Clear();
        seenOne = true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(int[] cell, SparseColumn? column, long amount)
    {
        publication.EntriesOf(cell, entries);
        foreach (int entry in entries)
        {
            totals[entry] += amount;
            changedRows.Add(entry);
        }

        for (int term = 0; term < column?.Rows.Length; term++)
        {
            int row = publication.Entries.Count + column.Value.Rows[term];
            totals[row] += Math.BigMul(amount, column.Value.Coefficient(term));
            changedRows.Add(row);
        }
    }

    private void Settle()
    {
        foreach (int row in changedRows.Members)
        {
            if ((totals[row] < allowed.Lower[row] && allowed.Lower[row] != -Problem.Unbounded)
                || (totals[row] > allowed.Upper[row] && allowed.Upper[row] != Problem.Unbounded))
            {
                throw new ProofException("the table does not meet every constraint");
            }

            if (rowRanges.Count > 0)
            {
                rowRanges.Include(row, long.CreateSaturating(totals[row]));
                IfPositive?.Set(counts.Length + row, long.CreateSaturating(totals[row]));
            }
        }

        foreach (int cell in changedCells.Members)
        {
            cellRanges.Include(cell, counts[cell]);
            IfPositive?.Set(cell, counts[cell]);
        }

        IfPositive?.EndTable();
        changedRows.Clear();
        changedCells.Clear();
    }
}

using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds.Sharp;

/// <summary>
/// A component's ledger with the tables behind it. Every table is a witness for every column; it is kept as long as it is
/// the best one for some goal.
/// </summary>
internal sealed class WitnessPool(long[] ranges, Goal[] wanted, Protection?[]? needs)
{
    private readonly SparseTable?[] best = new SparseTable?[2 * ranges.Length];
    private readonly bool[] isWanted = Mark(wanted, ranges.Length);

    // The columns that no table has had at zero. They soon run out, and then a sparse table costs only its own size.
    private readonly List<int> neverZero = [.. Enumerable.Range(0, ranges.Length)];

    public Ledger Ledger { get; } = Ledger.Open(ranges) with { Needs = needs };

    public Goal[] Wanted => wanted;

    /// <summary>Witnesses of an earlier release that fail this one.</summary>
    public List<SparseTable> Stale { get; } = [];

    /// <summary>The first table, or null if there is none yet.</summary>
    public SparseTable? First { get; private set; }

    public IEnumerable<SparseTable> Tables =>
        best.Prepend(First).OfType<SparseTable>().Distinct<SparseTable>(ReferenceEqualityComparer.Instance);

    /// <summary>The table that comes closest to a wanted goal.</summary>
    public SparseTable? BestFor(Goal goal) => best[Slot(goal)];

    /// <summary>Takes a table that has been checked.</summary>
    public void Add(SparseTable table)
    {
        First ??= table;
        for (int i = 0; i < table.Cells.Length; i++)
        {
            Record(table.Cells[i], table.Counts[i], table);
        }

        neverZero.RemoveAll(column =>
        {
            bool zero = Array.BinarySearch(table.Cells, column) < 0;
            if (zero)
            {
                Record(column, 0, table);
            }

            return zero;
        });
    }

    private static int Slot(Goal goal) => (2 * goal.Column) + (goal.Upper ? 1 : 0);

    private static bool[] Mark(Goal[] goals, int columnCount)
    {
        bool[] marks = new bool[2 * columnCount];
        Array.ForEach(goals, goal => marks[Slot(goal)] = true);
        return marks;
    }

    private void Record(int column, long value, SparseTable table)
    {
        if (value < Ledger.Reached.Lower[column] && isWanted[2 * column])
        {
            best[2 * column] = table;
        }

        if (value > Ledger.Reached.Upper[column] && isWanted[(2 * column) + 1])
        {
            best[(2 * column) + 1] = table;
        }

        Ledger.Reached.Include(column, value);
    }
}

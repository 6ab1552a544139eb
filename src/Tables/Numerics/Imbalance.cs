using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Numerics;

/// <summary>How far a table under local search is from each equation, and which equations it breaks. For one thread.</summary>
internal sealed class Imbalance
{
    // Column by column in one array, since a search touches columns at random.
    private readonly (int Row, int Coefficient)[] entries;
    private readonly int[] starts;
    private readonly IndexSet broken;
    private readonly long[] excess;

    public Imbalance(Equation[] equations, int columnCount)
    {
        var matrix = new SparseMatrix(equations, columnCount);
        List<(int, int)> all = [];
        starts = new int[columnCount + 1];
        for (int j = 0; j < columnCount; j++)
        {
            var column = matrix.Column(j);
            all.AddRange(column.Rows.Select((row, term) => (row, column.Coefficient(term))));
            starts[j + 1] = all.Count;
        }

        Equations = equations;
        entries = [.. all];
        excess = new long[equations.Length];
        broken = new IndexSet(equations.Length);
    }

    public Equation[] Equations { get; }

    /// <summary>The equations that do not hold, in no order.</summary>
    public ReadOnlySpan<int> Broken => broken.Members;

    /// <summary>The equation's left side less its total.</summary>
    public long this[int row] => excess[row];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<(int Row, int Coefficient)> EntriesOf(int column) =>
        entries.AsSpan(starts[column], starts[column + 1] - starts[column]);

    /// <summary>Starts from a table that fits.</summary>
    public void Clear()
    {
        foreach (int row in Broken)
        {
            excess[row] = 0;
        }

        broken.Clear();
    }

    /// <summary>Starts from any table.</summary>
    public void Measure(long[] table)
    {
        Clear();
        for (int row = 0; row < Equations.Length; row++)
        {
            Add(row, -Equations[row].Total);
        }

        for (int j = 0; j < table.Length; j++)
        {
            Change(j, table[j]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Change(int column, long amount)
    {
        foreach (var (row, coefficient) in EntriesOf(column))
        {
            Add(row, amount * coefficient);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(int row, long amount)
    {
        excess[row] += amount;
        broken.Set(row, excess[row] != 0);
    }
}

using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Proof;

/// <summary>
/// Holds a table of one part and tells whether it fits, at the cost of what has changed. Every row's sum is kept in 128 bits,
/// which counts under 2^63 and coefficients under 2^31 cannot overflow. For one thread.
/// </summary>
internal sealed class TableCheck
{
    private readonly Part part;
    private readonly SparseMatrix? written;
    private readonly Intervals rows;

    // The sums' columns, by row. Each is its row's value, less in a component the row's lower end.
    private readonly int[]?[] watchers;

    private readonly long[] values, baseValues;
    private readonly Int128[] sums, baseSums;

    // The counts of the cells that have no column: those that have changed, and those of the base.
    private readonly Dictionary<int[], long> others = new(SequenceComparer<int>.Instance);
    private readonly Dictionary<int[], long> baseOthers = new(SequenceComparer<int>.Instance);
    private readonly IndexSet movedColumns, movedRows, unsettledRows, brokenRows;
    private readonly int[] levels, entries;
    private int cellsOutside;

    // After a large change the rows' sums are not kept up. The component's margins are then summed afresh, all at once.
    private bool sumsAreStale;

    /// <summary>Starts from the empty table.</summary>
    public TableCheck(Part part)
    {
        this.part = part;
        var equations = part.Component?.Equations;
        written = equations is null ? null : part.Component!.EveryRow();
        rows = equations is null ? part.Publication.Entries : Intervals.Empty(equations.Length);
        watchers = new int[rows.Count][];
        for (int row = 0; row < equations?.Length; row++)
        {
            int last = equations[row].Columns[^1];
            long total = equations[row].Total, range = last >= part.Cells.Length ? part.Component!.Ranges[last] : 0;
            watchers[row] = last >= part.Cells.Length ? [last] : null;
            rows[row] = (total, checked(total + range));
        }

        for (int j = part.Cells.Length; j < part.ColumnCount && equations is null; j++)
        {
            int row = part.Publication.BlockEntries[j - part.Cells.Length];
            watchers[row] = [.. watchers[row] ?? [], j];
        }

        (values, baseValues) = (new long[part.ColumnCount], new long[part.ColumnCount]);
        (sums, baseSums) = (new Int128[rows.Count], new Int128[rows.Count]);
        (movedColumns, Changed) = (new IndexSet(values.Length), new IndexSet(values.Length));
        (movedRows, unsettledRows, brokenRows) = (new IndexSet(rows.Count), new IndexSet(rows.Count), new IndexSet(rows.Count));
        levels = new int[part.Shape.Rank];
        entries = new int[written is null ? part.Publication.Tabulations.Length : 0];
        for (int row = 0; row < rows.Count; row++)
        {
            unsettledRows.Add(row);
        }
    }

    /// <summary>Holds every column that has changed since the last reset, or since the caller emptied it.</summary>
    public IndexSet Changed { get; }

    private MarginMatrix Margins => field ??= new MarginMatrix(part.Component!.Margins!);

    /// <summary>A column's value, once the table is known to fit.</summary>
    public long this[int column] => values[column];

    /// <summary>Checks one whole table against a problem as it was given.</summary>
    public static bool Fits(Problem problem, Difference table)
    {
        if (problem.Shape.IsGrid)
        {
            return table.Unnumbered.Length == 0 && problem.IsSatisfiedBy(table.ToDense(problem.CellCount));
        }

        var check = new TableCheck(new Part(problem, CellSelection.All(problem)));
        return check.Apply(table) && check.Fits();
    }

    /// <summary>Whether every cell is within its limits and every row holds.</summary>
    public bool Fits()
    {
        if (sumsAreStale)
        {
            // No count is negative and their total fits in 64 bits, so no margin overflows.
            return cellsOutside == 0 && Total() <= long.MaxValue && !Margins.Residual(values).ContainsAnyExcept(0);
        }

        foreach (int row in unsettledRows.Members)
        {
            if (sums[row] < rows.Lower[row] || sums[row] > rows.Upper[row])
            {
                brokenRows.Add(row);
                continue;
            }

            brokenRows.Remove(row);
            foreach (int column in watchers[row] ?? [])
            {
                values[column] = (long)(sums[row] - (written is null ? 0 : rows.Lower[row]));
                Changed.Add(column);
            }
        }

        unsettledRows.Clear();
        return brokenRows.Count == 0 && cellsOutside == 0;
    }

    /// <summary>Changes the table. False, with nothing changed, if the step names what is no cell of this part.</summary>
    public bool Apply(Difference step) => Apply(step, keepsSums: part.Component?.Margins is null
        || (long)step.Numbered.Length * part.Problem.Margins.Length < part.Shape.CellCount / 4);

    private bool Apply(Difference step, bool keepsSums)
    {
        var (columns, unnumbered, amounts) = step;
        if (amounts.Length != columns.Length + unnumbered.Length || !Array.TrueForAll(unnumbered, HasNoColumn)
            || Array.Exists(columns, j => (uint)j >= (uint)part.Cells.Length))
        {
            return false;
        }

        sumsAreStale |= !keepsSums;
        for (int i = 0; i < columns.Length; i++)
        {
            int j = columns[i];
            long most = part.Component?.Ranges[j] ?? part.Problem.MaxCount;
            values[j] = Move(values[j], amounts[i], most);
            movedColumns.Add(j);
            Changed.Add(j);
            if (sumsAreStale)
            {
                continue;
            }

            if (written is null)
            {
                part.Shape.ReadLevels(part.Cells[j], levels);
                AddToEntries(levels, amounts[i]);
                continue;
            }

            var column = written.Column(j);
            for (int term = 0; term < column.Rows.Length; term++)
            {
                AddToRow(column.Rows[term], column.Coefficients is { } each ? Math.BigMul(amounts[i], each[term]) : amounts[i]);
            }
        }

        foreach (var (cell, amount) in unnumbered.Zip(amounts[columns.Length..]))
        {
            long count = others.TryGetValue(cell, out long changed) ? changed : baseOthers.GetValueOrDefault(cell);
            others[cell] = Move(count, amount, part.Problem.MaxCount);
            AddToEntries(cell, amount);
        }

        return true;
    }

    /// <summary>A check that <see cref="Reset"/> returns to the given table. Null if that table does not fit.</summary>
    public static TableCheck? BasedOn(Part part, Difference table)
    {
        var check = new TableCheck(part);
        if (!check.Apply(table, keepsSums: true) || !check.Fits())
        {
            return null;
        }

        check.values.CopyTo(check.baseValues, 0);
        check.sums.CopyTo(check.baseSums, 0);
        foreach (var (cell, count) in check.others)
        {
            check.baseOthers[cell] = count;
        }

        check.Reset();
        return check;
    }

    public void Reset()
    {
        foreach (int j in movedColumns.Members)
        {
            values[j] = baseValues[j];
        }

        foreach (int row in movedRows.Members)
        {
            sums[row] = baseSums[row];
            unsettledRows.Add(row);
        }

        cellsOutside = 0;
        sumsAreStale = false;
        others.Clear();
        movedColumns.Clear();
        movedRows.Clear();
        Changed.Clear();
    }

    private Int128 Total()
    {
        Int128 total = 0;
        foreach (long value in values)
        {
            total += value;
        }

        return total;
    }

    private long Move(long count, long amount, long most)
    {
        long moved = checked(count + amount);
        cellsOutside += (moved < 0 || moved > most ? 1 : 0) - (count < 0 || count > most ? 1 : 0);
        return moved;
    }

    private bool HasNoColumn(int[] cell) => part.Component is null && cell.Length == levels.Length
        && cell.Index().All(level => (uint)level.Item < (uint)part.Shape.LevelCount(level.Index)) && !part.TryColumn(cell, out _);

    private void AddToEntries(int[] cell, long amount)
    {
        part.Publication.EntriesOf(cell, entries);
        foreach (int entry in entries)
        {
            AddToRow(entry, amount);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddToRow(int row, Int128 amount)
    {
        sums[row] += amount;
        unsettledRows.Add(row);
        movedRows.Add(row);
    }
}

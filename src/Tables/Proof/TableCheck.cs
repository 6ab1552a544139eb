using System.Runtime.CompilerServices;
using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;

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
    private readonly Dictionary<int[], long> others = new(SequenceComparer<int>.Instance), baseOthers =
        new(SequenceComparer<int>.Instance);
    private readonly IndexSet movedColumns, movedRows, unsettledRows, brokenRows;
    private readonly int[] levels, entries;
    private int cellsOutside;

    /// <summary>Starts from the empty table.</summary>
    public TableCheck(Part part)
    {
        this.part = part;
        var equations = part.Component?.Equations;
        (written, rows) = equations is null
            ? (null, part.Publication.Entries)
            : (part.Component!.EveryRow(), Intervals.Empty(equations.Length));
        watchers = new int[rows.Count][];
        for (int row = 0; row < equations?.Length; row++)
        {
            var (last, total) = (equations[row].Columns[^1], equations[row].Total);
            watchers[row] = last >= part.Cells.Length ? [last] : null;
            (rows.Lower[row], rows.Upper[row]) =
                (total, checked(total + (last >= part.Cells.Length ? part.Component!.Ranges[last] : 0)));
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
        (levels, entries) = (new int[part.Shape.Rank], new int[written is null ? part.Publication.Tabulations.Length : 0]);
        for (int row = 0; row < rows.Count; row++)
        {
            unsettledRows.Add(row);
        }
    }

    /// <summary>Holds every column that has changed since the last reset, or since the caller emptied it.</summary>
    public IndexSet Changed { get; }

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

    /// <summary>
    /// Changes the table. False, with nothing changed, if the step names something that is no cell of this part.
    /// </summary>
    public bool Apply(Difference step)
    {
        var (columns, unnumbered, amounts) = step;
        if (amounts.Length != columns.Length + unnumbered.Length || !Array.TrueForAll(unnumbered, HasNoColumn)
            || Array.Exists(columns, j => (uint)j >= (uint)part.Cells.Length))
        {
            return false;
        }

        for (int i = 0; i < columns.Length; i++)
        {
            int j = columns[i];
            long most = part.Component?.Ranges[j] ?? part.Problem.MaxCount;
            values[j] = Move(values[j], amounts[i], most);
            movedColumns.Add(j);
            Changed.Add(j);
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

        for (int i = 0; i < unnumbered.Length; i++)
        {
            ref long count = ref System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(
                others, unnumbered[i], out bool moved);
            count = Move(
                moved ? count : baseOthers.GetValueOrDefault(unnumbered[i]), amounts[columns.Length + i], part.Problem.MaxCount);
            AddToEntries(unnumbered[i], amounts[columns.Length + i]);
        }

        return true;
    }

    /// <summary>Makes the table, which fits, the one that <see cref="Reset"/> returns to.</summary>
    public void Rebase()
    {
        values.CopyTo(baseValues, 0);
        sums.CopyTo(baseSums, 0);
        foreach (var (cell, count) in others)
        {
            baseOthers[cell] = count;
        }

        Reset();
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
        others.Clear();
        movedColumns.Clear();
        movedRows.Clear();
        Changed.Clear();
    }

    private long Move(long count, long amount, long most)
    {
        long moved = checked(count + amount);
        cellsOutside += (moved < 0 || moved > most ? 1 : 0) - (count < 0 || count > most ? 1 : 0);
        return moved;
    }

    private bool HasNoColumn(int[] cell)
    {
        bool valid = part.Component is null && cell.Length == levels.Length;
        for (int v = 0; valid && v < cell.Length; v++)
        {
            valid = (uint)cell[v] < (uint)part.Shape.LevelCount(v);
        }

        return valid && !part.TryColumn(cell, out _);
    }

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

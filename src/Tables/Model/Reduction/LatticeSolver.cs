namespace Shuttle.Tables.Model.Reduction;

/// <summary>Solves <c>A·x = b</c> in integers, signs aside.</summary>
internal static class LatticeSolver
{
    /// <summary>
    /// Integer elimination on ±1 pivots, taking columns in order. Rows that never offer one (the basis is not unimodular)
    /// are then met by Euclid's algorithm on the moves, which makes a few leads advance in steps above one.
    /// </summary>
    /// <param name="rows">Dense rows of A, which are overwritten.</param>
    /// <param name="keepsSmall">
    /// Whether to pass over a column that has no ±1 until no other has one. That keeps the entries of a dense system small.
    /// </param>
    /// <returns>Null if there is no integer solution.</returns>
    /// <exception cref="OverflowException">The entries outgrew 32 bits. Nothing is then known.</exception>
    public static IntegerLattice? Solve(int[][] rows, long[] totals, int columnCount, bool keepsSmall, CancellationToken stop)
    {
        List<IntegerRow> open = [.. rows.Select((row, i) => new IntegerRow(row, totals[i]))];
        var pivotRows = new IntegerRow?[columnCount];
        List<IntegerRow> pivoted = [];
        for (bool goesOn = true; goesOn && open.Count > 0;)
        {
            int before = pivoted.Count;
            for (int column = 0; column < columnCount && open.Count > 0; column++)
            {
                stop.ThrowIfCancellationRequested();
                if (pivotRows[column] is null && UnitPivot(open, column, makesOne: !keepsSmall) is { } pivot)
                {
                    open.Remove(pivot);
                    foreach (var list in (ReadOnlySpan<List<IntegerRow>>)[open, pivoted])
                    {
                        foreach (var row in list)
                        {
                            row.AddMultiple(pivot, -(long)row.Entries[column] * pivot.Entries[column]);
                        }
                    }

                    pivoted.Add(pivotRows[column] = pivot);
                }
            }

            if (!open.All(row => row.Normalize()))
            {
                return null;
            }

            open.RemoveAll(row => row.Largest == 0);
            goesOn = pivoted.Count > before || keepsSmall;
            keepsSmall &= pivoted.Count > before;
        }

        return new TableauMoves(pivotRows, open).Finish();
    }

    // Euclid's algorithm down the column finds a ±1 whenever the entries have no common factor.
    private static IntegerRow? UnitPivot(List<IntegerRow> open, int column, bool makesOne)
    {
        while (true)
        {
            IntegerRow? least = null;
            int nonzero = 0;
            foreach (var row in open)
            {
                if (row.Entries[column] != 0)
                {
                    nonzero++;
                    int order = least is null ? -1 : Math.Abs(row.Entries[column]).CompareTo(Math.Abs(least.Entries[column]));
                    least = order < 0 || (order == 0 && row.Largest < least!.Largest) ? row : least;
                }
            }

            if (least is null || Math.Abs(least.Entries[column]) == 1)
            {
                return least;
            }

            if (nonzero == 1 || !makesOne)
            {
                return least.Normalize() && Math.Abs(least.Entries[column]) == 1 ? least : null;
            }

            foreach (var row in open.Where(row => row != least))
            {
                row.AddMultiple(least, -(row.Entries[column] / least.Entries[column]));
            }
        }
    }
}

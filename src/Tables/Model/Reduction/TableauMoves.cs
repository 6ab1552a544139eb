namespace Shuttle.Tables.Model.Reduction;

/// <summary>
/// Reads a lattice off an eliminated system. A move changes its own lead and a few shared columns, so each is kept over
/// slots: the basic columns, the leads that Euclid's algorithm has mixed into other moves, and the rows still to be met.
/// </summary>
internal sealed class TableauMoves
{
    private readonly int columnCount;
    private readonly int firstLeftover;
    private readonly List<int> slotColumns;
    private readonly Int128[] origin;
    private readonly List<Move> moves;

    /// <param name="pivotRows">For each basic column, the row in which it alone of them has ±1.</param>
    /// <param name="leftover">Rows over the other columns that offered no such pivot.</param>
    public TableauMoves(IntegerRow?[] pivotRows, List<IntegerRow> leftover)
    {
        columnCount = pivotRows.Length;
        slotColumns = [.. Enumerable.Range(0, columnCount).Where(column => pivotRows[column] is not null)];
        int[] leads = [.. Enumerable.Range(0, columnCount).Where(column => pivotRows[column] is null)];
        firstLeftover = slotColumns.Count + (leftover.Count == 0 ? 0 : Math.Min(leads.Length, 32 + (4 * leftover.Count)));
        origin = new Int128[firstLeftover + leftover.Count];
        int[][] vectors = Array.ConvertAll(leads, _ => new int[origin.Length]);
        for (int slot = 0; slot < origin.Length; slot++)
        {
            if ((slot < slotColumns.Count ? pivotRows[slotColumns[slot]]
                : slot >= firstLeftover ? leftover[slot - firstLeftover] : null) is { } row)
            {
                int sign = slot < firstLeftover ? -row.Entries[slotColumns[slot]] : 1;
                origin[slot] = -sign * row.Total;
                for (int i = 0; i < vectors.Length; i++)
                {
                    vectors[i][slot] = sign * row.Entries[leads[i]];
                }
            }
        }

        moves = [.. leads.Select((lead, i) => new Move(lead) { Row = new IntegerRow(vectors[i]) })];
    }

    /// <summary>Null if the leftover rows have no integer solution.</summary>
    public IntegerLattice? Finish()
    {
        for (int slot = firstLeftover; slot < origin.Length; slot++)
        {
            if (!Meet(slot))
            {
                return null;
            }
        }

        // Brings the origin and the later moves near zero on the mixed leads, which Euclid's algorithm may have sent far away.
        for (int i = moves.Count - 1; i >= 0; i--)
        {
            if (moves[i] is { Slot: >= 0 and var slot, Row: var row })
            {
                Shift(row, -(origin[slot] / row.Entries[slot]));
                foreach (var later in moves.Skip(i + 1))
                {
                    later.Row.AddMultiple(row, -(long)Math.Round((double)later.Row.Entries[slot] / row.Entries[slot]));
                }
            }
        }

        long[] start = new long[columnCount];
        for (int slot = 0; slot < slotColumns.Count; slot++)
        {
            start[slotColumns[slot]] = checked((long)origin[slot]);
        }

        return new IntegerLattice(start, [.. moves.Select(Sparse)], [.. moves.Select(move => move.Lead)]);
    }

    private (int Index, int Value)[] Sparse(Move move)
    {
        ReadOnlySpan<int> entries = move.Row.Entries.AsSpan(0, slotColumns.Count);
        var terms = new (int, int)[entries.Length - entries.Count(0) + (move.Slot < 0 ? 1 : 0)];
        terms[^1] = (move.Lead, 1);
        for (int slot = 0, next = 0; slot < entries.Length; slot++)
        {
            if (entries[slot] != 0)
            {
                terms[next++] = (slotColumns[slot], entries[slot]);
            }
        }

        return terms;
    }

    // Makes a slot zero in the origin and in every move, at the price of one move.
    private bool Meet(int slot)
    {
        int first = moves.FindIndex(move => move.Row.Entries[slot] != 0);
        if (first < 0)
        {
            return origin[slot] == 0;
        }

        var carrier = Shared(moves[first]);
        moves.RemoveAt(first);
        foreach (var move in moves.Skip(first))
        {
            while (move.Row.Entries[slot] != 0)
            {
                move.Row.AddMultiple(carrier, -(long)Math.Round((double)move.Row.Entries[slot] / carrier.Entries[slot]));
                if (move.Row.Entries[slot] != 0)
                {
                    (carrier, move.Row) = (Shared(move), carrier);
                }
            }
        }

        Shift(carrier, -(origin[slot] / carrier.Entries[slot]));
        return origin[slot] == 0;
    }

    // A move that is about to be added to others needs a slot for its lead.
    private IntegerRow Shared(Move move)
    {
        if (move.Slot < 0)
        {
            move.Slot = slotColumns.Count < firstLeftover ? slotColumns.Count : throw new OverflowException();
            slotColumns.Add(move.Lead);
            move.Row.Entries[move.Slot] = 1;
            move.Row = new IntegerRow(move.Row.Entries);
        }

        return move.Row;
    }

    private void Shift(IntegerRow move, Int128 times)
    {
        for (int slot = 0; slot < origin.Length && times != 0; slot++)
        {
            origin[slot] = checked(origin[slot] + (times * move.Entries[slot]));
        }
    }

    private sealed class Move(int lead)
    {
        public int Lead { get; } = lead;

        /// <summary>The lead's slot; −1 while no other move touches the lead, and this one adds 1 to it.</summary>
        public int Slot { get; set; } = -1;

        public required IntegerRow Row { get; set; }
    }
}

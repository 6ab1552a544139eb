using System.Numerics;

namespace Shuttle.Tables.Numerics;

/// <summary>
/// Shows why <c>A·x = b</c> has no integer solution. There are then multipliers that make every coefficient a multiple of some
/// number, and the total not (Kronecker's theorem). They are found by bringing A to diagonal form.
/// </summary>
internal static class Divisibility
{
    private const long MaxEntries = 1 << 22;

    /// <summary>For the columns that a box leaves free. Null if there is a solution, or the numbers are too large.</summary>
    public static (long[] Multipliers, long Modulus)? Refutation(ConstraintMatrix matrix, Box box, CancellationToken stop)
    {
        int[] free = Array.FindAll(matrix.AllColumns, j => box.Lower[j] < box.Upper[j]);
        int n = free.Length, m = matrix.RowCount;
        if ((long)m * (n + m) > MaxEntries)
        {
            return null;
        }

        // Each row is its entries, its total, and the multipliers that make it.
        long[] totals = matrix.Residual(box.Lower);
        List<BigInteger[]> rows = [.. matrix.DenseRows(free).Select((entries, i) => (BigInteger[])[
            .. entries.Select(entry => (BigInteger)entry), totals[i], .. totals.Select((_, k) => (BigInteger)(k == i ? 1 : 0))])];
        while (rows.Count > 0 && !stop.IsCancellationRequested)
        {
            var row = Isolate(rows, n);
            var divisor = row.Take(n).Aggregate(BigInteger.Zero, BigInteger.GreatestCommonDivisor);
            if (divisor.IsZero ? !row[n].IsZero : !(row[n] % divisor).IsZero)
            {
                var multipliers = row[(n + 1)..];
                var modulus = divisor.IsZero ? BigInteger.Abs(row[n]) + 1 : divisor;
                return modulus > long.MaxValue
                    ? null
                    : (Array.ConvertAll(multipliers, y => (long)(y % modulus)), (long)modulus);
            }

            rows.Remove(row);
        }

        return null;
    }

    // Euclid's algorithm on rows and columns in turn, until some row has at most one entry, and no other row has one there.
    private static BigInteger[] Isolate(List<BigInteger[]> rows, int n)
    {
        for (var row = rows[0]; ;)
        {
            int column = -1;
            for (int j = 0; j < n; j++)
            {
                column = !row[j].IsZero && (column < 0 || BigInteger.Abs(row[j]) < BigInteger.Abs(row[column])) ? j : column;
            }

            if (column < 0)
            {
                return row;
            }

            foreach (var other in rows.Where(other => other != row && !other[column].IsZero))
            {
                var times = other[column] / row[column];
                for (int j = 0; j < row.Length; j++)
                {
                    other[j] -= row[j].IsZero ? 0 : times * row[j];
                }
            }

            if (rows.Find(other => other != row && !other[column].IsZero) is { } smaller)
            {
                row = smaller;
                continue;
            }

            // No other row is left in this column, so taking it from other columns changes only this row.
            bool alone = true;
            for (int j = 0; j < n; j++)
            {
                row[j] = j == column ? row[j] : row[j] % row[column];
                alone &= j == column || row[j].IsZero;
            }

            if (alone)
            {
                return row;
            }
        }
    }
}

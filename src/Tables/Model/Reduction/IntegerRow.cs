using Shuttle.Kernels;

namespace Shuttle.Tables.Model.Reduction;

/// <summary>A dense row of integers and its right-hand side, under operations that throw rather than overflow.</summary>
internal sealed class IntegerRow
{
    public IntegerRow(int[] entries, Int128 total = default)
    {
        (Entries, Total) = (entries, total);
        Largest = Dense.AddMultiple(entries, entries, 0);
    }

    public int[] Entries { get; }

    public Int128 Total { get; private set; }

    /// <summary>The largest magnitude among the entries.</summary>
    public int Largest { get; private set; }

    /// <exception cref="OverflowException">An entry might not fit in 32 bits.</exception>
    public void AddMultiple(IntegerRow source, long factor)
    {
        if (factor != 0)
        {
            if (checked(Largest + (Math.Abs(factor) * source.Largest)) > int.MaxValue)
            {
                throw new OverflowException();
            }

            Largest = Dense.AddMultiple(Entries, source.Entries, (int)factor);
            Total = checked(Total + (source.Total * factor));
        }
    }

    /// <summary>
    /// Divides by the entries' common factor. False if it does not divide the total, so that no integers solve the row.
    /// </summary>
    public bool Normalize()
    {
        int divisor = 0;
        for (int i = 0; i < Entries.Length && divisor != 1 && Largest > 0; i++)
        {
            for (int rest = Math.Abs(Entries[i]); rest != 0;)
            {
                (divisor, rest) = (rest, divisor % rest);
            }
        }

        if (divisor <= 1 || Total % divisor != 0)
        {
            return divisor == 1 || Total == 0;
        }

        for (int i = 0; i < Entries.Length; i++)
        {
            Entries[i] /= divisor;
        }

        (Total, Largest) = (Total / divisor, Largest / divisor);
        return true;
    }
}

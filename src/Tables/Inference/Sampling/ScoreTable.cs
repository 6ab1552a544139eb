using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary><see cref="Scoring.Excess"/> with the terms of small counts looked up.</summary>
internal sealed class ScoreTable(Scoring scoring, int[] cells)
{
    private const int Width = 16, MaxCells = 4096; // Counts tabulated in each cell; cells.

    private readonly double[] terms = cells.Length > MaxCells
        ? []
        : [.. cells.SelectMany(cell => Enumerable.Range(0, Width).Select(count => scoring.Term(cell, count)))];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Excess(long[] table)
    {
        if (terms.Length == 0)
        {
            return scoring.Excess(table, cells);
        }

        double sum = 0;
        for (int place = 0; place < cells.Length; place++)
        {
            long count = table[cells[place]];
            sum += count < Width ? terms[(place * Width) + count] : scoring.Term(cells[place], count);
        }

        return scoring.Folded(sum);
    }
}

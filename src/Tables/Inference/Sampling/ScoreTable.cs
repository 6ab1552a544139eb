using System.Runtime.CompilerServices;
using Shuttle.Tables.Inference.Testing;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>A whole table's statistic less the observed one's, with the terms of small counts looked up.</summary>
/// <param name="cells">Those that can differ from the observed table.</param>
internal sealed class ScoreTable(Problem problem, Scoring scoring, int[] cells, CancellationToken stop)
{
    private const int Width = 16, MaxCells = 4096; // Counts tabulated in each cell; cells.

    private readonly DevianceDrop? drop = scoring.Added is null ? null : new DevianceDrop(problem, scoring, stop);
    private readonly double[] terms = cells.Length > MaxCells
        ? []
        : [.. cells.SelectMany(cell => Enumerable.Range(0, Width).Select(count => scoring.Term(cell, count)))];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Excess(long[] table, CancellationToken stopping)
    {
        if (drop is not null)
        {
            return drop.Of(table, stopping) - drop.Observed;
        }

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

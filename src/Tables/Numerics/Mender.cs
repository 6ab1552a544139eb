using System.Runtime.CompilerServices;
using Shuttle.Kernels;

namespace Shuttle.Tables.Numerics;

/// <summary>
/// Makes a table of a large sparse component out of a near miss, by focused Metropolis search (Seitz, Alava and Orponen
/// 2005): a cell of a broken equation is moved towards mending it, always if that does no harm, and otherwise now and then.
/// It proves nothing when it fails.
/// </summary>
/// <remarks>
/// An equation that is off by e costs its weight times 1 + 3|e|. Short equations weigh more, since they have fewer ways to be
/// mended. The constants were tuned on three-way releases, where half as much noise again makes errors multiply.
/// </remarks>
internal sealed class Mender
{
    // The harm of breaking an equation of the usual length by one, and the chance that a step which does so is taken.
    private const int UsualHarm = 64;
    private const double Noise = 0.02;

    // By harm, as a share of 2^16.
    private static readonly int[] Chances =
        [.. Enumerable.Range(0, 3 * UsualHarm).Select(harm => (int)((1 << 16) * Math.Pow(Noise, (double)harm / UsualHarm)))];

    private readonly Imbalance imbalance;
    private readonly int[] weights, starts;
    private readonly (int Column, int Sign)[] terms;

    public Mender(Imbalance imbalance)
    {
        var equations = (this.imbalance = imbalance).Equations;
        weights = Array.ConvertAll(equations, equation => Weight(equation.Columns.Length));
        terms = [.. equations.SelectMany(
            equation => equation.Columns.Select((column, term) => (column, Math.Sign(equation.Coefficient(term)))))];
        starts = new int[equations.Length + 1];
        for (int row = 0; row < equations.Length; row++)
        {
            starts[row + 1] = starts[row] + equations[row].Columns.Length;
        }
    }

    /// <summary>A rounded real table, by proportional fitting of the equations that are plain sums.</summary>
    public long[] Guess(Intervals box, RandomStream random)
    {
        double[] x = [.. box.Upper.Select(_ => 1.0)];
        for (int pass = 0; pass < 100; pass++)
        {
            foreach (var equation in imbalance.Equations.Where(equation => equation.Coefficients is null))
            {
                double factor = equation.Total / (equation.Columns.Sum(j => x[j]) + 1e-12);
                Array.ForEach(equation.Columns, j => x[j] = Math.Min(box.Upper[j], x[j] * factor));
            }
        }

        return [.. x.Select((value, j) => Math.Clamp((long)(value + random.NextDouble()), box.Lower[j], box.Upper[j]))];
    }

    /// <summary>Changes a table inside the box until every equation holds or the tries run out.</summary>
    /// <param name="wished">Inside the box. A cell leaves it only as reluctantly as an equation is broken.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Mend(long[] table, Intervals box, Intervals wished, long tries, RandomStream random, CancellationToken stop)
    {
        imbalance.Measure(table);
        for (; imbalance.Broken.Length > 0 && tries > 0 && ((tries & 0xFFFF) != 0 || !stop.IsCancellationRequested); tries--)
        {
            // One draw picks the equation (24 bits) and the cell (24), and decides (16).
            ulong bits = random.NextBits();
            int row = imbalance.Broken[(int)(((bits >> 40) * (ulong)imbalance.Broken.Length) >> 24)];
            var (j, sign) = terms[starts[row]
                + (int)((((bits >> 16) & 0xFFFFFF) * (ulong)(starts[row + 1] - starts[row])) >> 24)];
            long way = -sign * Math.Sign(imbalance[row]), value = table[j] + way, harm = 0;
            if (value < wished.Lower[j] || value > wished.Upper[j])
            {
                if (value < box.Lower[j] || value > box.Upper[j])
                {
                    continue;
                }

                harm = (value < wished.Lower[j] ? -way : way) * UsualHarm;
            }

            foreach (var (other, coefficient) in imbalance.EntriesOf(j))
            {
                harm += weights[other] * (Cost(imbalance[other] + (way * coefficient)) - Cost(imbalance[other]));
            }

            if ((int)(bits & 0xFFFF) < Chances[Math.Clamp(harm, 0, Chances.Length - 1)])
            {
                table[j] = value;
                imbalance.Change(j, way);
            }
        }

        return imbalance.Broken.Length == 0;
    }

    private static int Weight(int length) => (int)Math.Round(UsualHarm / 4 * Math.Pow(Math.Clamp(length, 1, 7) / 4.0, -0.3));

    // Without branches, which could not be predicted.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Cost(long excess) => (3 * ((excess ^ (excess >> 63)) - (excess >> 63))) + ((excess | -excess) >>> 63);
}

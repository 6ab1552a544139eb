using System.Numerics;
using System.Runtime.CompilerServices;
using Shuttle.Kernels;

namespace Shuttle.Tables.Model.Reduction;

/// <summary>
/// The kernel of some equations modulo a prime, with the totals as a last column. Each direction is 1 in a column where the
/// others are 0. A dependent row costs only one product with a random vector of the kernel.
/// </summary>
internal sealed class ModularKernel
{
    private const ulong Prime = int.MaxValue;

    // A fraction is fixed by its residue when both its terms are under √(Prime / 2) (Wang 1981).
    private const long LargestTerm = 32_767;
    private const int LargestEntry = 1 << 18;

    // kernel[j] holds coordinate j of each direction.
    private readonly uint[][] kernel;
    private readonly ulong[] probe, images;
    private int dimension;

    public ModularKernel(int columnCount)
    {
        var random = new RandomStream(1);
        dimension = columnCount + 1;
        (kernel, probe, images) = (new uint[dimension][], new ulong[dimension], new ulong[dimension]);
        for (int j = 0; j < dimension; j++)
        {
            kernel[j] = new uint[dimension];
            kernel[j][j] = 1;
            probe[j] = (ulong)random.Next((long)Prime - 1) + 1;
        }
    }

    /// <summary>Removes the direction that an equation forbids. False if it seems to forbid none.</summary>
    public bool Restrict(Equation equation)
    {
        ulong product = Residue(equation.Total % (long)Prime) * probe[^1] % Prime;
        for (int term = 0; term < equation.Columns.Length; term++)
        {
            product += Residue(equation.Coefficient(term)) * probe[equation.Columns[term]] % Prime;
        }

        if (product % Prime != 0)
        {
            Remove(equation, images.AsSpan(0, dimension--), product % Prime);
        }

        return product % Prime != 0;
    }

    /// <summary>Whether the directions, read as small integer vectors, solve the equations exactly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Solves(Equation[] equations, CancellationToken stop)
    {
        if (Lifted() is not { } lifted)
        {
            return false;
        }

        // Entries are at most 2^18, coefficients under 2^31 and columns under 2^13, so only the total's term needs 128 bits.
        long[] sums = new long[dimension];
        int last = kernel.Length - 1;
        foreach (var equation in equations)
        {
            for (int term = 0; term < equation.Columns.Length; term++)
            {
                long coefficient = equation.Coefficient(term);
                foreach (var (k, entry) in lifted[equation.Columns[term]])
                {
                    sums[k] += coefficient * entry;
                }
            }

            foreach (var (k, entry) in lifted[last])
            {
                sums[k] = sums[k] + Math.BigMul(equation.Total, entry) == 0 ? 0 : 1;
            }

            if (sums.AsSpan().ContainsAnyExcept(0) || stop.IsCancellationRequested)
            {
                return false;
            }
        }

        return true;
    }

    private static ulong Residue(long value) => (ulong)(value < 0 ? value + (long)Prime : value);

    private static long Signed(ulong residue) => residue > Prime / 2 ? (long)residue - (long)Prime : (long)residue;

    private static long Denominator(ulong residue)
    {
        long before = (long)Prime, rest = (long)residue, earlier = 0, factor = 1;
        while (rest > LargestTerm)
        {
            (before, rest, earlier, factor) = (rest, before % rest, factor, earlier - (before / rest * factor));
        }

        return Math.Abs(factor);
    }

    // Each column's nonzero entries once the directions are cleared of fractions; null if they do not come out small.
    private (int Direction, int Entry)[][]? Lifted()
    {
        ulong[] scales = new ulong[dimension];
        Array.Fill(scales, 1UL);
        foreach (uint[] coordinates in kernel)
        {
            for (int k = 0; k < dimension; k++)
            {
                if (coordinates[k] != 0 && (scales[k] *= (ulong)Denominator(coordinates[k] * scales[k] % Prime)) > LargestTerm)
                {
                    return null;
                }
            }
        }

        var lifted = new (int, int)[kernel.Length][];
        List<(int Direction, int Entry)> entries = [];
        for (int j = 0; j < kernel.Length; j++, entries.Clear())
        {
            for (int k = 0; k < dimension; k++)
            {
                if (kernel[j][k] != 0)
                {
                    entries.Add((k, (int)Signed(kernel[j][k] * scales[k] % Prime)));
                }
            }

            if (entries.Exists(term => Math.Abs(term.Entry) > LargestEntry))
            {
                return null;
            }

            lifted[j] = [.. entries];
        }

        return lifted;
    }

    private void Remove(Equation equation, Span<ulong> image, ulong product)
    {
        ulong total = Residue(equation.Total % (long)Prime);
        for (int k = 0; k < image.Length; k++)
        {
            image[k] = total * kernel[^1][k] % Prime;
        }

        for (int term = 0; term < equation.Columns.Length; term++)
        {
            ulong coefficient = Residue(equation.Coefficient(term));
            uint[] coordinates = kernel[equation.Columns[term]];
            for (int k = 0; k < image.Length; k++)
            {
                image[k] += coefficient == 1 ? coordinates[k] : coefficient * coordinates[k] % Prime;
            }
        }

        List<int> support = [];
        for (int k = 0; k < image.Length; k++)
        {
            if ((image[k] %= Prime) != 0)
            {
                support.Add(k);
            }
        }

        int pivot = support[^1];
        ulong inverse = (ulong)BigInteger.ModPow(image[pivot], Prime - 2, Prime);
        for (int j = 0; j < kernel.Length; j++)
        {
            uint[] coordinates = kernel[j];
            if (coordinates[pivot] != 0)
            {
                ulong factor = Prime - (coordinates[pivot] * inverse % Prime);
                probe[j] = (probe[j] + (factor * product)) % Prime;
                foreach (int k in support)
                {
                    coordinates[k] = (uint)((coordinates[k] + (factor * image[k])) % Prime);
                }
            }

            coordinates[pivot] = coordinates[image.Length - 1];
        }
    }
}

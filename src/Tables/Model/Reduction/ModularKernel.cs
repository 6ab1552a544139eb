using System.Numerics;
using Shuttle.Kernels;

namespace Shuttle.Tables.Model.Reduction;

/// <summary>
/// The kernel of some equations modulo a prime, with the totals as a last column. A dependent row costs only one product
/// with a random vector of the kernel.
/// </summary>
internal sealed class ModularKernel
{
    private const ulong Prime = int.MaxValue;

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

    private static ulong Residue(long value) => (ulong)(value < 0 ? value + (long)Prime : value);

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

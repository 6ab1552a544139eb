using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Shuttle.Kernels.PanelProduct;

namespace Shuttle.Kernels;

/// <summary>
/// The factor L·Lᵀ of a symmetric matrix that may be singular, as the Gram matrix of dependent margins is. A direction
/// with no weight left is dropped, and solutions are zero along it.
/// </summary>
/// <remarks>
/// Rows are factored 24 at a time. They are copied into a panel, solved there against the finished rows by
/// <see cref="PanelProduct"/>, and copied back. A finished column of the panel holds −L, so that every update is an addition.
/// </remarks>
internal sealed class Cholesky(int size)
{
    // The panels that share one pass over the finished rows, and the columns of each that fit in the first-level cache together.
    private const int Panels = 2, Depth = 96;

    // Kept for the thread, since most factors are small and short-lived.
    [ThreadStatic]
    private static Memory<double> scratch;

    public VectorWidth Width { get; init; } = VectorWidths.Native;

    /// <summary>Row-major. Fill its lower triangle, then call <see cref="Factor"/>, which overwrites it with L.</summary>
    public double[] Matrix { get; } = new double[size * size];

    /// <summary>1 / L[i, i], or 0 for a dropped direction.</summary>
    public double[] InverseDiagonal { get; } = new double[size];

    public int Size => size;

    public Span<double> Row(int row) => Matrix.AsSpan(row * size, size);

    /// <param name="tolerance">A pivot is dropped when it has shrunk to this share of its diagonal entry.</param>
    /// <param name="stop">Leaves the factor unfinished, and of no use.</param>
    /// <returns>The number of directions kept.</returns>
    public int Factor(double tolerance = 1e-12, CancellationToken stop = default)
    {
        int length = (size + Height) * Height;
        scratch = scratch.Length >= Panels * length ? scratch : Dense.Aligned(2 * Panels * length);
        for (int start = 0; start < size && !stop.IsCancellationRequested; start += Panels * Height)
        {
            int count = Math.Min(Panels, (size - start + Height - 1) / Height);
            var panels = scratch.Span[..(count * length)];
            for (int p = 0, first = start; p < count; p++, first += Height)
            {
                int rows = Math.Min(Height, size - first);
                panels.Slice(p * length, rows < Height ? length : 0).Clear();
                Transposer<double>.Copy(Matrix.AsSpan(first * size), size, panels[(p * length)..], Height, rows, first + rows);
            }

            SolveAgainstFinishedRows(panels, length, 0, start);
            for (int p = 0, first = start; p < count; p++, first += Height)
            {
                int rows = Math.Min(Height, size - first);
                var panel = panels.Slice(p * length, length);
                SolveAgainstFinishedRows(panel, length, start, first);
                Transposer<double>.Copy(panel, Height, Matrix.AsSpan(first * size), size, first, rows);
                FactorDiagonalBlock(panel, first, rows, tolerance);
            }
        }

        return size - InverseDiagonal.AsSpan().Count(0);
    }

    public void Solve(Span<double> vector)
    {
        SolveLower(vector);
        SolveUpper(vector);
    }

    /// <summary>Replaces v by L⁻¹v.</summary>
    public void SolveLower(Span<double> vector)
    {
        for (int i = 0; i < size; i++)
        {
            vector[i] = (vector[i] - Dense.Dot(Row(i)[..i], vector[..i])) * InverseDiagonal[i];
        }
    }

    /// <summary>Replaces v by L⁻ᵀv.</summary>
    public void SolveUpper(Span<double> vector)
    {
        for (int i = size - 1; i >= 0; i--)
        {
            vector[i] *= InverseDiagonal[i];
            Dense.AddMultiple(vector[..i], Row(i)[..i], -vector[i]);
        }
    }

    private static Span<double> Columns(Span<double> panel, int from, int to) => panel[(from * Height)..(to * Height)];

    // column = scale · (column + Σ factors[k] · the k-th of the columns just before it).
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Finish(Span<double> panel, int column, ReadOnlySpan<double> factors, double scale)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(Columns(panel, column - factors.Length, column + 1));
        int count = Height / Vector<double>.Count;
        for (int v = 0; v < count; v++)
        {
            var sum = vectors[(factors.Length * count) + v];
            for (int k = 0; k < factors.Length; k++)
            {
                sum = Vector.MultiplyAddEstimate(vectors[(k * count) + v], new Vector<double>(factors[k]), sum);
            }

            vectors[(factors.Length * count) + v] = sum * scale;
        }
    }

    // Each stretch of columns is finished, and then taken off all later ones while it is in the cache.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveAgainstFinishedRows(Span<double> panels, int length, int start, int end)
    {
        for (int from = 0; from < end && start < end; from += Depth)
        {
            int to = Math.Min(from + Depth, end);
            for (int j = Math.Max(from, start); j < end; j += Targets)
            {
                for (var panel = panels; !panel.IsEmpty; panel = panel[length..])
                {
                    var finished = Columns(panel, from, Math.Min(j, to));
                    Add(Columns(panel, j, j + Targets), finished, Matrix.AsSpan((j * size) + from), size, 1, Width);
                    for (int column = j; column < j + Targets && j < to; column++)
                    {
                        Finish(panel, column, Row(column)[j..column], -InverseDiagonal[column]);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FactorDiagonalBlock(Span<double> panel, int first, int rows, double tolerance)
    {
        // The rows were copied back as −L.
        for (int i = first; i < first + rows; i++)
        {
            Dense.AddMultiple(Row(i)[..first], Row(i)[..first], -2);
        }

        // Both operands are −L here, so the products are gathered apart and then subtracted.
        Span<double> products = stackalloc double[Height * Height];
        for (int j = 0; j < rows; j += Targets)
        {
            Add(Columns(products, j, j + Targets), Columns(panel, 0, first), panel[j..], 1, Height, Width);
        }

        Dense.AddMultiple(Columns(panel, first, first + Height), products, -1);
        for (int j = first; j < first + rows; j++)
        {
            Span<double> row = Row(j), column = Columns(panel, j, j + 1);
            for (int k = first; k < j; k++)
            {
                row[k] = -panel[(k * Height) + j - first];
            }

            Finish(panel, j, row[first..j], 1);
            double pivot = column[j - first];
            bool kept = pivot > tolerance * row[j] && pivot > 1e-200;
            row[j] = kept ? Math.Sqrt(pivot) : 0;
            InverseDiagonal[j] = kept ? 1 / row[j] : 0;

            // The lanes above the diagonal came from the matrix's upper triangle, which may hold anything.
            column[..(j - first)].Clear();
            Finish(panel, j, [], -InverseDiagonal[j]);
        }
    }
}

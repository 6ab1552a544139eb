using System.Runtime.CompilerServices;
using Shuttle.Kernels;

namespace Shuttle.Tables.Numerics;

/// <summary>Some rows of a sparse system, as many of its columns, and the dense inverse of the square that they make.</summary>
internal sealed class GrowingBasis(SparseMatrix matrix, Equation[] equations)
{
    /// <summary>Stands for the column of a row that has just been added: the row's own residual.</summary>
    public const int Unfilled = -1;

    // 50 MB of inverse.
    private const int MaxRows = 2500;

    // Each row's and column's place, plus one.
    private readonly int[] rowPlaces = new int[equations.Length], columnPlaces = new int[matrix.ColumnCount];
    private readonly int[] rows = new int[MaxRows], columns = new int[MaxRows];
    private readonly double[] norms = new double[MaxRows], product = new double[MaxRows];
    private double[] inverse = [];
    private int stride;

    public int Size { get; private set; }

    public ReadOnlySpan<int> Rows => rows.AsSpan(0, Size);

    public ReadOnlySpan<int> Columns => columns.AsSpan(0, Size);

    public bool Holds(int column) => columnPlaces[column] != 0;

    public bool HoldsRow(int row) => rowPlaces[row] != 0;

    /// <summary>The squared length of a row of the inverse.</summary>
    public double Norm(int place) => norms[place];

    /// <summary>The weights of the rows that give the column in a place.</summary>
    public Span<double> InverseRow(int place) => inverse.AsSpan(place * stride, Size);

    public void Clear()
    {
        for (; Size > 0; Size--)
        {
            (rowPlaces[rows[Size - 1]], columnPlaces[columns[Size - 1]]) = (0, 0);
        }
    }

    /// <summary>Borders the inverse. False if it has no more room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryAddRow(int row)
    {
        if (Size == stride && !TryGrow())
        {
            return false;
        }

        for (int place = 0; place < Size; place++)
        {
            inverse[(place * stride) + Size] = 0;
        }

        (rows[Size], columns[Size], rowPlaces[row]) = (row, Unfilled, ++Size);
        Span<double> last = InverseRow(Size - 1);
        last.Clear();
        last[^1] = 1;
        var equation = equations[row];
        for (int term = 0; term < equation.Columns.Length; term++)
        {
            if (columnPlaces[equation.Columns[term]] is not 0 and var place)
            {
                Dense.AddMultiple(last, InverseRow(place - 1), -equation.Coefficient(term));
            }
        }

        return true;
    }

    /// <summary>Takes back the last row, if no column was found for it.</summary>
    public void DropUnfilledRow()
    {
        if (columns[Size - 1] == Unfilled)
        {
            rowPlaces[rows[--Size]] = 0;
        }
    }

    /// <summary>Starts the product of the inverse with a sparse vector over the rows.</summary>
    public Span<double> BeginProduct()
    {
        Array.Clear(product, 0, Size);
        return product.AsSpan(0, Size);
    }

    /// <returns>The work that it took.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int AddToProduct(int row, double amount)
    {
        int size = HoldsRow(row) ? Size : 0;
        double[] entries = inverse, sums = product;
        for (int place = 0, at = rowPlaces[row] - 1; place < size; place++, at += stride)
        {
            sums[place] += amount * entries[at];
        }

        return size;
    }

    /// <returns>The work that it took.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Replace(int place, int column)
    {
        Span<double> image = BeginProduct(), pivotRow = InverseRow(place);
        var entries = matrix.Column(column);
        long work = 0;
        for (int term = 0; term < entries.Rows.Length; term++)
        {
            work += 2 * AddToProduct(entries.Rows[term], entries.Coefficient(term));
        }

        System.Numerics.Tensors.TensorPrimitives.Divide(pivotRow, image[place], pivotRow);
        norms[place] = Dense.Dot(pivotRow, pivotRow);
        for (int other = 0; other < Size; other++)
        {
            if (other != place && Math.Abs(image[other]) > 1e-11)
            {
                var (before, after) = Dense.AddMultipleAndDot(InverseRow(other), pivotRow, -image[other], pivotRow);
                norms[other] = Math.Max(1e-4, norms[other] - (image[other] * (before + after)));
                work += Size / 2;
            }
        }

        if (columns[place] != Unfilled)
        {
            columnPlaces[columns[place]] = 0;
        }

        (columns[place], columnPlaces[column]) = (column, place + 1);
        return work;
    }

    /// <summary>The rows that give the column in a place, and their weights times a sign.</summary>
    public (int[] Rows, double[] Multipliers) Combination(int place, int sign)
    {
        int[] used = [.. Enumerable.Range(0, Size).Where(i => Math.Abs(InverseRow(place)[i]) > 1e-11)];
        return (Array.ConvertAll(used, i => rows[i]), Array.ConvertAll(used, i => sign * InverseRow(place)[i]));
    }

    // Strides are odd multiples of a cache line, so that a column does not records into one set of the cache.
    private bool TryGrow()
    {
        int wider = Math.Min(MaxRows, (2 * stride) + 24 + (stride == 0 ? 32 : 0));
        double[] larger = wider > stride ? new double[wider * wider] : inverse;
        for (int place = 0; place < Size && wider > stride; place++)
        {
            InverseRow(place).CopyTo(larger.AsSpan(place * wider));
        }

        inverse = larger;
        stride = wider;
        return Size < stride;
    }
}

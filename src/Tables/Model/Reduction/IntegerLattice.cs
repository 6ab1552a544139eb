namespace Shuttle.Tables.Model.Reduction;

/// <summary>
/// All integer solutions of <c>A·x = b</c>, signs aside: the origin plus any integer combination of the moves. The
/// coefficients of the moves are the fiber's own coordinates. Immutable.
/// </summary>
internal sealed class IntegerLattice(long[] origin, (int Index, int Value)[][] moves, int[] leads)
{
    public long[] Origin { get; } = origin;

    /// <summary>The columns that each move changes, and by how much.</summary>
    public (int Index, int Value)[][] Moves { get; } = moves;

    /// <summary>
    /// A column for each move that no earlier move changes. Choosing coefficients from the last move to the first therefore
    /// fixes one more lead each time.
    /// </summary>
    public int[] Leads { get; } = leads;

    /// <summary>What each move does to its own lead.</summary>
    public int[] Steps { get; } = [.. moves.Select((move, i) => Array.FindLast(move, term => term.Index == leads[i]).Value)];

    /// <summary>The moves that change each column, in order, and by how much.</summary>
    public (int Index, int Value)[][] ByColumn => field ??= Transposed();

    /// <summary>For each move, its terms in the columns that no earlier move changes.</summary>
    public (int Index, int Value)[][] Settled =>
        field ??= [.. Moves.Select((move, i) => Array.FindAll(move, term => ByColumn[term.Index][0].Index == i))];

    /// <summary>The columns that were not held at their floors.</summary>
    public int[] Free { get; private init; } = [];

    public int Dimension => Leads.Length;

    /// <summary>The lattice of some columns, with all others held at their floors. Null if it is empty.</summary>
    /// <param name="free">Those first in it are basic where they can be, and the last to be leads.</param>
    /// <exception cref="OverflowException">The entries outgrew 32 bits.</exception>
    public static IntegerLattice? Of(ConstraintMatrix matrix, int[] free, long[] floors, CancellationToken stop)
    {
        if (LatticeSolver.Solve(matrix.DenseRows(free), matrix.Residual(floors), free.Length, false, stop) is not { } lattice)
        {
            return null;
        }

        long[] origin = [.. floors];
        for (int place = 0; place < free.Length; place++)
        {
            origin[free[place]] = checked(origin[free[place]] + lattice.Origin[place]);
        }

        return new IntegerLattice(
            origin,
            Array.ConvertAll(lattice.Moves, move => Array.ConvertAll(move, term => (free[term.Index], term.Value))),
            Array.ConvertAll(lattice.Leads, lead => free[lead]))
        {
            Free = free,
        };
    }

    /// <summary>The lattice of the columns that a box leaves free, with the widest of them basic.</summary>
    public static IntegerLattice? In(ConstraintMatrix matrix, Box box, CancellationToken stop)
    {
        int[] free = Array.FindAll(matrix.AllColumns, j => box.Lower[j] < box.Upper[j]);
        Array.Sort(Array.ConvertAll(free, j => box.Lower[j] - box.Upper[j] + ((double)j / matrix.ColumnCount)), free);
        return Of(matrix, free, [.. box.Lower], stop);
    }

    /// <summary>x += times · move.</summary>
    public void Apply(int move, long times, Span<long> x)
    {
        foreach (var (column, value) in Moves[move])
        {
            x[column] = checked(x[column] + (times * value));
        }
    }

    private (int Index, int Value)[][] Transposed()
    {
        int[] lengths = new int[Origin.Length];
        foreach (var move in Moves)
        {
            Array.ForEach(move, term => lengths[term.Index]++);
        }

        var columns = Array.ConvertAll(lengths, length => new (int Index, int Value)[length]);
        for (int i = Moves.Length - 1; i >= 0; i--)
        {
            foreach (var (column, value) in Moves[i])
            {
                columns[column][--lengths[column]] = (i, value);
            }
        }

        return columns;
    }
}

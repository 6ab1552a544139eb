namespace Shuttle.Tables.Inference.Walking;

/// <summary>Lays out a <see cref="FiberWalk"/>: which columns each coordinate settles, and which bounds confine it.</summary>
internal sealed class WalkBuilder
{
    // Remainders make intervals tighter and let paths merge, but each costs time at every level that touches it.
    private const long MaxTrackedTerms = 300_000;
    private const long MaxTableauEntries = 100_000_000; // Constraints times columns.
    private const int BytesPerEntry = 8; // Of the tableau, with the moves that are read off it.
    private const int BytesPerTerm = 80; // Of a move: in the lattice by row and by column, and as a check and a change.
    private const int MaxThresholds = 64; // Extra equations for one weighted sum.
    private const double Safe = 1e18; // No state may pass this, so sums of a few cannot overflow.

    private readonly long[] ranges;
    private readonly IntegerLattice lattice;
    private readonly Equation[] equations;

    private WalkBuilder(long[] ranges, IntegerLattice lattice, Equation[] equations) =>
        (this.ranges, this.lattice, this.equations) = (ranges, lattice, equations);

    /// <summary>Whether walks of this component track remainders, without which paths cannot be merged.</summary>
    public static bool TracksRemainders(Component component) =>
        component.Equations?.Sum(equation => (long)equation.Columns.Length) <= MaxTrackedTerms;

    /// <summary>The walk that settles the cells of least range first; null if the component has no table.</summary>
    public static FiberWalk? NarrowestFirst(Component component, CancellationToken stop, long memory = long.MaxValue) =>
        Build(component, CellOrders.ByKey(component, j => component.Ranges[j]), stop, memory);

    /// <exception cref="TooLargeException">The elimination that every walk starts from would not fit.</exception>
    public static void RequireRoom(Component component, long memory)
    {
        // Finding the independent rows would itself take such memory, so their number is bounded without that.
        double rows = component.Margins?.Corners.Length ?? Math.Min(component.Equations!.Length, component.ColumnCount);
        TooLargeException.ThrowIfNeeds(
            "eliminating its constraints", BytesPerEntry * Math.Min(MaxTableauEntries, rows * component.ColumnCount), memory);
    }

    /// <summary>Null if the component has no table.</summary>
    /// <param name="order">All columns. They are settled in this order, but for those that earlier ones determine.</param>
    /// <exception cref="TooLargeException">The numbers or the tableau would not fit.</exception>
    public static FiberWalk? Build(
        Component component, int[] order, CancellationToken stop, long memory = long.MaxValue)
    {
        RequireRoom(component, memory);
        var matrix = component.Matrix(stop);
        TooLargeException.ThrowIf(
            (long)matrix.RowCount * matrix.ColumnCount > MaxTableauEntries,
            $"{matrix.ColumnCount:N0} linked cells under {matrix.RowCount:N0} constraints are too many to eliminate");
        try
        {
            if (IntegerLattice.Of(matrix, [.. Enumerable.Reverse(order)], new long[order.Length], stop) is not { } lattice)
            {
                return null;
            }

            TooLargeException.ThrowIfNeeds("its moves", BytesPerTerm * lattice.Moves.Sum(move => (double)move.Length), memory);
            Equation[] tracked = TracksRemainders(component)
                ? [.. component.Equations!, .. Thresholds(component.Equations!)]
                : [];
            return new WalkBuilder(component.Ranges, lattice, tracked)
                .Build(TracksRemainders(component) ? component.Equations!.Length : 0, stop);
        }
        catch (OverflowException)
        {
            throw new TooLargeException("the constraints' integer solutions need numbers too large to work with");
        }
    }

    /// <summary>
    /// For a weighted sum and a plain count over the same columns, the sum less t times the count, for each weight t. Their
    /// ranges are those of filling from the left and from the right, so for logistic regression they give the closed-form
    /// intervals of Chen, Dinwoodie, Dobra and Huber (2005, section 4).
    /// </summary>
    private static IEnumerable<Equation> Thresholds(Equation[] equations)
    {
        foreach (var weighted in equations.Where(equation => equation.Coefficients?.All(a => a > 0) ?? false).Take(4))
        {
            if (Array.Find(
                equations, plain => plain.Coefficients is null && !weighted.Columns.Except(plain.Columns).Any()) is { } count)
            {
                int[] values = [.. weighted.Coefficients!.Distinct().Order()];
                foreach (int t in values.Where((_, i) => i % (1 + (values.Length / MaxThresholds)) == 0))
                {
                    var terms = count.Columns.Select(j => (
                        j,
                        a: (Array.BinarySearch(weighted.Columns, j) is >= 0 and var term ? weighted.Coefficient(term) : 0) - t))
                        .Where(term => term.a != 0).ToArray();
                    yield return new Equation(
                        [.. terms.Select(term => term.j)],
                        [.. terms.Select(term => term.a)],
                        checked(weighted.Total - (t * count.Total)));
                }
            }
        }
    }

    /// <param name="independent">How many of the equations are the component's own. The others follow from them.</param>
    private FiberWalk? Build(int independent, CancellationToken stop)
    {
        int columns = ranges.Length, depth = lattice.Dimension;
        var uses = new SparseMatrix(equations, columns);
        long[] start = [.. lattice.Origin, .. equations.Select(equation => equation.Total)];
        int[] unsettled = Array.ConvertAll(equations, equation => equation.Columns.Count(j => lattice.ByColumn[j].Length > 0));
        for (int j = 0; j < columns; j++)
        {
            if (lattice.ByColumn[j].Length == 0 && (start[j] < 0 || start[j] > ranges[j]))
            {
                return null;
            }

            for (int term = 0; lattice.ByColumn[j].Length == 0 && term < uses.Column(j).Rows.Length; term++)
            {
                start[columns + uses.Column(j).Rows[term]] -= checked(uses.Column(j).Coefficient(term) * start[j]);
            }
        }

        // What the levels still to come can add to each column, or must take from each remainder. Filled from the last level up.
        long[] min = new long[start.Length], max = new long[start.Length];

        // A coordinate whose lead other moves change has no fixed span once paths are merged, and so bounds nothing ahead of it.
        bool[] adrift = new bool[columns];
        var spans = CoordinateSpans();
        var levels = new WalkLevel[depth];
        for (int move = 0; move < depth; move++)
        {
            stop.ThrowIfCancellationRequested();
            var settled = lattice.Settled[move];
            (int To, int From, int Factor)[] transfers = [.. settled.SelectMany(term =>
                uses.Column(term.Index).Rows.Select(
                    (row, i) => (columns + row, term.Index, uses.Column(term.Index).Coefficient(i))))];
            Dictionary<int, long> remainders = [];
            foreach (var (to, from, factor) in transfers)
            {
                remainders[to] = remainders.GetValueOrDefault(to) - ((long)factor * lattice.ByColumn[from][0].Value);
            }

            Check[] checks = [
                .. lattice.Moves[move].Where(term => !adrift[term.Index])
                    .Select(term => new Check(term.Index, term.Value, -max[term.Index], ranges[term.Index] - min[term.Index])),
                .. remainders.Where(pair => min[pair.Key] < max[pair.Key])
                    .Select(pair => new Check(pair.Key, pair.Value, min[pair.Key], max[pair.Key]))];
            (int, long)[] changes = [
                .. lattice.Moves[move].Select(term => (term.Index, (long)term.Value)),
                .. remainders.Where(pair => pair.Value != 0).Select(pair => (pair.Key, pair.Value))];
            levels[depth - 1 - move] = new WalkLevel(lattice.Leads[move], settled, transfers, changes, checks, []);
            foreach (var (j, value) in lattice.Moves[move])
            {
                min[j] += Math.Min(value * spans[move].First, value * spans[move].Last);
                max[j] += Math.Max(value * spans[move].First, value * spans[move].Last);
                adrift[j] |= independent > 0 && lattice.ByColumn[lattice.Leads[move]].Length > 1;
            }

            foreach (var (to, from, factor) in transfers)
            {
                (factor < 0 ? min : max)[to] += factor * ranges[from];
            }
        }

        SortedSet<int> open = [];
        for (int level = 0; level < depth; level++)
        {
            foreach (var (to, _, _) in levels[level].Transfers)
            {
                unsettled[to - columns]--;
                open.Add(to);
            }

            open.RemoveWhere(slot => unsettled[slot - columns] == 0 || slot >= columns + independent);

            // Nothing reads the remainder of an equation that is finished.
            levels[level] = levels[level] with
            {
                Open = [.. open],
                Transfers = Array.FindAll(levels[level].Transfers, transfer => unsettled[transfer.To - columns] > 0),
            };
        }

        return new FiberWalk(start, levels, columns, lattice);
    }

    // Bounds on each coordinate from its lead's range, and the proof that states stay far from overflow.
    private (long First, long Last)[] CoordinateSpans()
    {
        var spans = new (long First, long Last)[lattice.Dimension];
        double[] reach = [.. lattice.Origin.Select((value, j) => Math.Abs((double)value) + ranges[j])];
        for (int move = spans.Length - 1; move >= 0; move--)
        {
            int lead = lattice.Leads[move], step = Math.Abs(lattice.Steps[move]);
            long low = -lattice.Origin[lead], high = low + ranges[lead];
            foreach (var (later, value) in lattice.ByColumn[lead].AsSpan(1))
            {
                (low, high) = (
                    low - Math.Max(value * spans[later].First, value * spans[later].Last),
                    high - Math.Min(value * spans[later].First, value * spans[later].Last));
            }

            (low, high) = lattice.Steps[move] > 0 ? (low, high) : (-high, -low);
            spans[move] = (Integers.Floor(low, step), Integers.Ceiling(high, step));
            foreach (var (j, value) in lattice.Moves[move])
            {
                reach[j] += Math.Abs((double)value) * Math.Max(Math.Abs(spans[move].First), Math.Abs(spans[move].Last));
                if (!(reach[j] < Safe))
                {
                    throw new OverflowException();
                }
            }
        }

        return Array.TrueForAll(
            equations, e => e.Columns.Select((j, term) => reach[j] * Math.Abs(e.Coefficient(term))).Sum() < Safe)
            ? spans
            : throw new OverflowException();
    }
}

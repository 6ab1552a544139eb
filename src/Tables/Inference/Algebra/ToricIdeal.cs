using Shuttle.Tables.Inference.Walking;
using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;

namespace Shuttle.Tables.Inference.Algebra;

/// <summary>
/// The toric ideal of a problem's constraint matrix. Its generators are a Markov basis: moves that connect every fiber of
/// that matrix (Diaconis and Sturmfels 1998). Its variables are the cells in a chosen order, less the structural zeros,
/// and then a slack for each side of each interval.
/// </summary>
internal sealed class ToricIdeal
{
    private const int MostVariables = 3000;
    private const int MostFiberPoints = 200_000;

    private readonly Equation[] equations;
    private readonly Effort effort;

    /// <param name="order">Every existing cell.</param>
    public ToricIdeal(Problem problem, int[] order, Effort effort)
    {
        this.effort = effort;
        var zeros = problem.StructuralZeros();
        Cells = Array.FindAll(order, cell => !zeros.Contains(cell));
        if (Cells.Length > MostVariables || (long)Cells.Length * problem.Margins.Length > 1e7)
        {
            throw new TooLargeException($"it has {Cells.Length:N0} cells under {problem.Margins.Length:N0} margins, and the "
                + $"limit for algebra is {MostVariables:N0} cells");
        }

        List<Equation> rows = [];
        for (int margin = 0; margin < problem.Margins.Length; margin++)
        {
            var indexer = problem.Indexer(margin);
            rows.AddRange(Enumerable.Range(0, Cells.Length)
                .GroupBy(j => indexer[Cells[j]], (_, columns) => new Equation([.. columns], null, 0)));
        }

        VariableCount = Cells.Length;
        var columnOf = Cells.Index().ToDictionary(item => item.Item, item => item.Index);
        var caps = problem.MaxCount == Problem.Unbounded
            ? []
            : Cells.Select(cell => new LinearRow([cell], null, 0, problem.MaxCount));
        foreach (var row in problem.ExplicitRows.Concat(caps))
        {
            var terms = row.Cells.Select((cell, term) => (
                Column: columnOf.GetValueOrDefault(cell, -1),
                Value: row.Coefficient(term))).Where(term => term.Column >= 0).Order().ToArray();
            bool floored = row.Lower > 0 || (row.Lower != -Problem.Unbounded && terms.Any(term => term.Value < 0));
            int[] slacks = row.Lower == row.Upper
                ? [0]
                : [.. floored ? [-1] : Array.Empty<int>(), .. row.Upper != Problem.Unbounded ? [1] : Array.Empty<int>()];
            foreach (int slack in terms.Length == 0 ? [] : slacks)
            {
                var all = slack == 0 ? terms : [.. terms, (VariableCount++, slack)];
                rows.Add(new Equation([.. all.Select(term => term.Column)], [.. all.Select(term => term.Value)], 0));
            }
        }

        equations = VariableCount <= 2 * MostVariables
            ? [.. rows]
            : throw new TooLargeException($"it has {VariableCount - Cells.Length:N0} sides of intervals");
    }

    /// <summary>The cell of each of the first variables.</summary>
    public int[] Cells { get; }

    public int VariableCount { get; }

    /// <summary>Moves whose integer combinations are all moves, and which need not connect any fiber.</summary>
    public List<int[]> LatticeBasis()
    {
        var matrix = new SparseMatrix(IndependentRows.Of(equations, VariableCount), VariableCount);
        List<int[]> moves = [];
        try
        {
            var lattice = FiberLattice.Of(matrix, matrix.AllColumns, new long[VariableCount], default)!;
            foreach (var sparse in lattice.Moves)
            {
                moves.Add(new int[VariableCount]);
                Array.ForEach(sparse, term => moves[^1][term.Index] = term.Value);
            }
        }
        catch (OverflowException)
        {
            throw new TooLargeException("its moves need numbers too large to work with");
        }

        return moves;
    }

    public bool IsMove(int[] move) =>
        Array.ConvertAll(move, entry => (long)entry) is var x && Array.TrueForAll(equations, equation => equation.Holds(x));

    /// <summary>Saturates the lattice ideal, by as few variables as will do (Hemmecke and Malkin 2009, section 3).</summary>
    public List<Binomial> Generators()
    {
        List<Binomial> generators = [.. LatticeBasis().Select(Binomial.Of)];
        bool[] done = [.. Enumerable.Range(0, VariableCount).Select(i => generators.TrueForAll(f => f.Lead[i] + f.Tail[i] == 0))];
        while (true)
        {
            // Once one side of a generator is invertible, so is every variable on its other side.
            for (bool grew = true; grew;)
            {
                grew = false;
                foreach (var f in generators.Where(f => (Missing(f.Lead, done) == 0) != (Missing(f.Tail, done) == 0)))
                {
                    grew = true;
                    for (int i = 0; i < done.Length; i++)
                    {
                        done[i] |= f.Lead[i] + f.Tail[i] > 0;
                    }
                }
            }

            if (generators.SelectMany(f => new[] { f.Lead, f.Tail }).Where(side => Missing(side, done) > 0)
                .MinBy(side => Missing(side, done)) is not { } nearest)
            {
                return generators;
            }

            int variable = Enumerable.Range(0, done.Length).First(i => nearest[i] > 0 && !done[i]);
            generators = Complete(generators, TermOrder.Saturating(variable), toric: false);
            done[variable] = true;
        }
    }

    /// <summary>The reduced Gröbner basis of a toric ideal from its generators.</summary>
    public List<Binomial> Groebner(IEnumerable<Binomial> generators, TermOrder order) => Complete(generators, order, toric: true);

    /// <summary>
    /// Drops each move whose two sides the moves of lower or equal degree already connect. That is minimal where the degree is
    /// positive on every cell, as it is for any nonnegative matrix.
    /// </summary>
    public (List<Binomial> Moves, bool IsMinimal) Minimal(List<Binomial> generators)
    {
        long[] degrees = new long[VariableCount];
        foreach (var equation in equations.Where(equation => equation.Coefficients?.All(a => a > 0) ?? true))
        {
            for (int term = 0; term < equation.Columns.Length; term++)
            {
                degrees[equation.Columns[term]] += equation.Coefficient(term);
            }
        }

        List<Binomial> kept = [], bothWays = [];
        bool minimal = !degrees.Contains(0);
        foreach (var f in generators.OrderBy(f => f.Lead.Zip(degrees, (exponent, degree) => exponent * degree).Sum()))
        {
            bool? connected = Connects(bothWays, f);
            minimal &= connected is not null;
            if (connected != true)
            {
                kept.Add(f);
                bothWays.AddRange(f, new Binomial(f.Tail, f.Lead));
            }
        }

        return (kept, minimal);
    }

    private static int Missing(int[] side, bool[] done)
    {
        int count = 0;
        for (int i = 0; i < side.Length; i++)
        {
            count += side[i] > 0 && !done[i] ? 1 : 0;
        }

        return count;
    }

    private List<Binomial> Complete(IEnumerable<Binomial> generators, TermOrder order, bool toric) =>
        new Buchberger(order, [.. Enumerable.Repeat(true, VariableCount)], toric, effort).Complete(generators);

    // Null if the fiber is too large to search.
    private bool? Connects(List<Binomial> moves, Binomial f)
    {
        HashSet<int[]> seen = new([f.Lead], SequenceComparer<int>.Instance);
        for (Queue<int[]> open = new([f.Lead]); open.TryDequeue(out int[]? point) && !seen.Contains(f.Tail);)
        {
            effort.Spend(moves.Count);
            ulong absent = ~Monomials.Support(point);
            foreach (var move in moves.Where(move => (move.Support & absent) == 0 && Monomials.Divides(move.Lead, point)))
            {
                int[] next = [.. point.Select((count, i) => count - move.Lead[i] + move.Tail[i])];
                if (seen.Add(next))
                {
                    open.Enqueue(next);
                }
            }

            if ((long)seen.Count * VariableCount > 100L * MostFiberPoints)
            {
                return null;
            }
        }

        return seen.Contains(f.Tail);
    }
}

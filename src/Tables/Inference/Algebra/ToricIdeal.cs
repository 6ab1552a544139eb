namespace Shuttle.Tables.Inference.Algebra;

/// <summary>
/// The toric ideal of a problem's <see cref="StandardForm"/>. Its generators are a Markov basis: moves that connect every fiber
/// of that matrix (Diaconis and Sturmfels 1998).
/// </summary>
internal sealed class ToricIdeal
{
    private const int MaxToShorten = 200; // Variables up to which a lattice basis is LLL-reduced.
    private const int BytesPerEntry = 24; // The equations and a lattice basis together make a square, held in a few copies.

    private readonly StandardForm form;
    private readonly Equation[] equations;
    private readonly long[] grading;
    private readonly WorkBudget budget;

    /// <param name="order">Every existing cell.</param>
    /// <exception cref="InputException">Its fibers are not finite.</exception>
    public ToricIdeal(Problem problem, int[] order, WorkBudget budget)
    {
        (form, this.budget) = (StandardForm.Of(problem, order), budget);
        budget.RequireMemory("its dense algebra", (double)BytesPerEntry * VariableCount * VariableCount);
        var homogeneous = Array.ConvertAll(form.Equations, equation => equation with { Total = 0 });
        equations = IndependentRows.Of(homogeneous, VariableCount, budget.Stop);
        budget.Stop.ThrowIfCancellationRequested();
        var weights = Grading.Of(form, problem.Shape, budget).Weights;
        var divisor = weights.Aggregate(System.Numerics.BigInteger.Zero, System.Numerics.BigInteger.GreatestCommonDivisor);
        grading = Array.ConvertAll(
            weights, weight => weight / divisor < 1L << 50 ? (long)(weight / divisor) : throw Completion.Overflow());
    }

    /// <inheritdoc cref="StandardForm.Cells"/>
    public int[] Cells => form.Cells;

    public int VariableCount => form.VariableCount;

    /// <summary>Moves whose integer combinations are all moves, and which need not connect any fiber.</summary>
    public List<int[]> LatticeBasis() => LatticeBasis(grading, WorkBudget.Unlimited(budget.Stop));

    /// <summary>
    /// By project-and-lift (Hemmecke and Malkin 2009). A Gröbner basis whose moves never lower some further variable connects
    /// the fibers with that variable nonnegative too, so each is lifted by an order that prefers it large.
    /// </summary>
    /// <param name="report">Hears how many variables have been lifted, and of how many.</param>
    public List<Binomial> Generators(Action<int, int>? report = null)
    {
        var projection = Projection.Of(Array.ConvertAll(equations, form.Dense), grading, budget);
        var moves = Saturated(LatticeBasis(projection.Weights, budget), projection.Weights);
        List<int> waiting = [.. projection.Definitions.Keys.Order()], lifted = [];
        while (waiting.Count > 0 && moves.Count > 0)
        {
            report?.Invoke(lifted.Count, projection.Definitions.Count);
            int next = waiting.MinBy(variable => moves.Count(move => move[variable] > 0));
            moves = new Completion(projection.GradingWith(lifted), TermOrder.Saturating(next), isMarkov: true, budget)
                .Basis(moves);
            lifted.AddRange(waiting.Where(variable => moves.TrueForAll(move => move[variable] <= 0)));
            waiting.RemoveAll(lifted.Contains);
            LastOrder = TermOrder.Saturating(next);
        }

        return [.. moves.Select(Binomial.Of)];
    }

    /// <summary>The reduced Gröbner basis of a toric ideal from its generators, greatest lead first.</summary>
    public List<Binomial> Groebner(IEnumerable<Binomial> generators, TermOrder order) => [
        .. new Completion(grading, order, isMarkov: true, budget).Basis([.. generators.Select(f => f.Move)]).Select(Binomial.Of)
            .OrderByDescending(f => f.Lead, Comparer<int[]>.Create(order.Compare))];

    /// <summary>A Markov basis from which no move can be left out, by increasing degree.</summary>
    public List<Binomial> Minimal(List<Binomial> generators) =>
        [.. new Completion(grading, LastOrder, isMarkov: true, budget)
            .Minimal([.. generators.Select(f => f.Move)]).Select(Binomial.Of)];

    // The generators are nearly a Gröbner basis for it, so a further run under it adds few moves.
    private TermOrder LastOrder { get; set; } = TermOrder.Saturating(0);

    // Dividing a variable out of a Gröbner basis whose leads avoid it saturates the ideal by it (Sturmfels 1996, lemma 12.1).
    // Once one side of a move is invertible, so is its other side, and all is done when every variable is invertible for the
    // moves of some round, given the variables of that round and the later ones.
    private List<int[]> Saturated(List<int[]> moves, long[] weights)
    {
        bool[] Unconstrained() => [.. weights.Select((weight, j) => weight == 0 || moves.TrueForAll(move => move[j] == 0))];
        List<(List<int[]> Moves, bool[] Invertible)> rounds = [(moves, Unconstrained())];
        while (true)
        {
            rounds.ForEach(round => Spread(round.Moves, round.Invertible));
            var (roundMoves, invertible) = rounds.MinBy(round => round.Invertible.Count(done => !done));
            if (!invertible.Contains(false))
            {
                return moves;
            }

            int variable = roundMoves.SelectMany(move => new[] { Missing(move, 1, invertible), Missing(move, -1, invertible) })
                .Where(side => side.Count > 0).MinBy(side => side.Count).First;
            moves = new Completion(weights, LastOrder = TermOrder.Saturating(variable), isMarkov: false, budget).Basis(moves);
            rounds.Add((moves, Unconstrained()));
            rounds.ForEach(round => round.Invertible[variable] = true);
        }
    }

    private void Spread(List<int[]> moves, bool[] invertible)
    {
        for (bool grew = true; grew;)
        {
            budget.Spend((long)moves.Count * invertible.Length / 4);
            grew = false;
            foreach (int[] move in moves.Where(
                move => (Missing(move, 1, invertible).Count == 0) != (Missing(move, -1, invertible).Count == 0)))
            {
                grew = true;
                for (int j = 0; j < move.Length; j++)
                {
                    invertible[j] |= move[j] != 0;
                }
            }
        }
    }

    private static (int Count, int First) Missing(int[] move, int sign, bool[] invertible)
    {
        var (count, first) = (0, -1);
        for (int j = move.Length - 1; j >= 0; j--)
        {
            (count, first) = sign * move[j] > 0 && !invertible[j] ? (count + 1, j) : (count, first);
        }

        return (count, first);
    }

    // Short where the weights are positive: the other variables are made basic, or count for nothing in a length.
    private List<int[]> LatticeBasis(long[] weights, WorkBudget work)
    {
        try
        {
            if (VariableCount <= MaxToShorten
                && equations.Any(equation => equation.Coefficients?.Any(a => Math.Abs(a) > 2) ?? false))
            {
                return ShortKernel.Of(Array.ConvertAll(equations, form.Dense), weights, work).ConvertAll(move =>
                    Array.ConvertAll(
                        move, entry => Math.Abs(entry) <= Completion.MaxEntry ? (int)entry : throw new OverflowException()));
            }

            var matrix = new SparseMatrix(equations, VariableCount);
            int[] order = [.. matrix.AllColumns.OrderBy(j => Math.Sign(weights[j]))];
            return [.. IntegerLattice.Of(matrix, order, new long[VariableCount], work.Stop)!.Moves.Select(sparse =>
            {
                int[] move = new int[VariableCount];
                Array.ForEach(sparse, term => move[term.Index] = term.Value);
                return move;
            })];
        }
        catch (OverflowException)
        {
            throw Completion.Overflow();
        }
    }
}

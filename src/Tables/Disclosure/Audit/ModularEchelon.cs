using Shuttle.Tables.Model;

namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>
/// Sparse equations in echelon form modulo a prime. Its answers only suggest: each is proven, or checked in integers, by its
/// user.
/// </summary>
internal sealed class ModularEchelon
{
    public const long Prime = int.MaxValue;

    private readonly List<Pivot> pivots = [];
    private readonly int[] pivotOf, uses;
    private readonly long[] values;
    private readonly IndexSet touched;
    private long budget;

    private ModularEchelon(int columns, long budget)
    {
        (pivotOf, uses, values, touched, this.budget) = (new int[columns], new int[columns], new long[columns],
            new IndexSet(columns), budget);
        Array.Fill(pivotOf, -1);
    }

    /// <summary>Null if it takes more steps than the budget, which is reduced by those taken.</summary>
    /// <param name="equations">Each equals its lower end.</param>
    public static ModularEchelon? Of(IReadOnlyList<LinearRow> equations, int columns, ref long budget)
    {
        var echelon = new ModularEchelon(columns, budget);
        foreach (var row in equations)
        {
            Array.ForEach(row.Cells, cell => echelon.uses[cell]++);
        }

        foreach (int row in Enumerable.Range(0, equations.Count).OrderBy(row => equations[row].Cells.Length)
            .TakeWhile(_ => echelon.budget > 0))
        {
            echelon.Add(row, equations[row]);
        }

        budget = echelon.budget;
        return budget > 0 ? echelon : null;
    }

    public static long Mod(long value) => ((value % Prime) + Prime) % Prime;

    public static long Inverse(long value) => value is 1 or Prime - 1 ? value
        : (long)System.Numerics.BigInteger.ModPow(value, Prime - 2, Prime);

    /// <summary>A solution whose free columns are drawn at random.</summary>
    public long[] Solution(Random random)
    {
        long[] solution = Array.ConvertAll(pivotOf, _ => random.NextInt64(Prime));
        for (int i = pivots.Count - 1; i >= 0; i--)
        {
            var (column, others, factors, rest, _, _, _) = pivots[i];
            for (int term = 0; term < others.Length; term++)
            {
                rest = (rest + ((Prime - factors[term]) * solution[others[term]])) % Prime;
            }

            solution[column] = rest;
        }

        return solution;
    }

    /// <summary>The multiples of the equations that add up to the sum of some columns; null if none do.</summary>
    public Dictionary<int, long>? Express(int[] columns)
    {
        var weights = new SortedDictionary<int, long>(Reduce(new LinearRow(columns, null, 0, 0), out _)
            .ToDictionary(step => -step.Pivot, step => step.Factor));
        Dictionary<int, long> multiples = [];
        bool isSum = Rest().Length == 0;
        while (isSum && weights.Count > 0)
        {
            var (place, weight) = weights.First();
            var pivot = pivots[-place];
            weights.Remove(place);
            weight = multiples[pivot.Equation] = weight * pivot.Scale % Prime;
            foreach (var (earlier, factor) in weight == 0 ? [] : pivot.Steps)
            {
                weights[-earlier] = (weights.GetValueOrDefault(-earlier) + ((Prime - factor) * weight)) % Prime;
            }
        }

        return isSum ? multiples : null;
    }

    private int[] Rest() => Array.FindAll(touched.Members.ToArray(), column => values[column] != 0);

    // The pivot is the column that the fewest equations still to come have, which keeps rows short.
    private void Add(int number, LinearRow equation)
    {
        Array.ForEach(equation.Cells, cell => uses[cell]--);
        var steps = Reduce(equation, out long rest);
        if (Rest() is [_, ..] left)
        {
            int column = left.MinBy(cell => uses[cell]);
            long scale = Inverse(values[column]);
            int[] others = Array.FindAll(left, cell => cell != column);
            pivotOf[column] = pivots.Count;
            pivots.Add(new Pivot(column, others, Array.ConvertAll(others, cell => values[cell] * scale % Prime),
                rest * scale % Prime, number, scale, steps));
        }
    }

    // A pivot's row has no earlier pivot's column, so they are taken off in order.
    private List<(int Pivot, long Factor)> Reduce(LinearRow row, out long rest)
    {
        foreach (int column in touched.Members)
        {
            values[column] = 0;
        }

        touched.Clear();
        PriorityQueue<int, int> due = new();
        void AddTo(int column, long amount)
        {
            values[column] = (values[column] + amount) % Prime;
            if (touched.Add(column) && pivotOf[column] >= 0)
            {
                due.Enqueue(pivotOf[column], pivotOf[column]);
            }
        }

        for (int term = 0; term < row.Cells.Length; term++)
        {
            AddTo(row.Cells[term], Mod(row.Coefficient(term)));
        }

        List<(int, long)> steps = [];
        for (rest = Mod(row.Lower); due.TryDequeue(out int next, out _);)
        {
            var pivot = pivots[next];
            (long factor, values[pivot.Column]) = (values[pivot.Column], 0);
            for (int term = 0; factor != 0 && term < pivot.Others.Length; term++)
            {
                AddTo(pivot.Others[term], (Prime - factor) * pivot.Factors[term] % Prime);
            }

            if (factor != 0)
            {
                (rest, budget) = ((rest + ((Prime - factor) * pivot.Rest)) % Prime, budget - pivot.Others.Length - 4);
                steps.Add((next, factor));
            }
        }

        return steps;
    }

    /// <summary>
    /// Its column plus the others times their factors is the rest. It is its equation less its steps, times its scale.
    /// </summary>
    private sealed record Pivot(int Column, int[] Others, long[] Factors, long Rest, int Equation, long Scale,
        List<(int Pivot, long Factor)> Steps);
}

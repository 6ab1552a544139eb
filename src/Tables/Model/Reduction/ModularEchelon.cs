using System.Numerics;

namespace Shuttle.Tables.Model.Reduction;

/// <summary>
/// Sparse equations in echelon form modulo a prime. Its answers only suggest: each is proven, or checked in integers, by its
/// user.
/// </summary>
internal sealed class ModularEchelon(int columnCount)
{
    public const long Prime = int.MaxValue;

    private readonly List<Pivot> pivots = [];
    private readonly int[] pivotOf = [.. Enumerable.Repeat(-1, columnCount)];
    private readonly int[] laterUses = new int[columnCount];

    // The row that is being reduced, and the pivots that are still to be taken off it.
    private readonly long[] values = new long[columnCount];
    private readonly IndexSet touched = new(columnCount);
    private readonly PriorityQueue<int, int> due = new();
    private long work, terms;

    /// <summary>The numbers of the equations that do not follow from earlier ones, and of one that contradicts them.</summary>
    public List<int> Independent { get; } = [];

    /// <summary>Eliminates the shortest equations first. Null if the budget runs out, or it is told to stop.</summary>
    public static ModularEchelon? Of(IReadOnlyList<Equation> equations, int columnCount, WorkBudget budget)
    {
        var echelon = new ModularEchelon(columnCount);
        foreach (var equation in equations)
        {
            Array.ForEach(equation.Columns, column => echelon.laterUses[column]++);
        }

        // An equation that holds at a random solution of earlier ones all but surely follows from them, and that test costs
        // one product. The solution is drawn anew when as much work has gone into dependent equations as drawing it takes.
        var random = new Random(1);
        long[] solution = echelon.Solution(random);
        long wasted = 0;
        foreach (int number in Enumerable.Range(0, equations.Count).OrderBy(number => equations[number].Columns.Length))
        {
            Array.ForEach(equations[number].Columns, column => echelon.laterUses[column]--);
            echelon.work = 0;
            if (!Holds(equations[number], solution) && !echelon.Add(number, equations[number]))
            {
                wasted += echelon.work;
            }

            if (wasted > echelon.terms + columnCount)
            {
                solution = echelon.Solution(random);
                wasted = 0;
            }

            if (!budget.TrySpend(echelon.work) || budget.Stop.IsCancellationRequested)
            {
                return null;
            }
        }

        return echelon;
    }

    public static long Mod(long value) => ((value % Prime) + Prime) % Prime;

    /// <summary>Whether the equation joins the <see cref="Independent"/> ones.</summary>
    public bool Add(int number, Equation equation)
    {
        var steps = Reduce(equation, out long total);
        int[] left = Remainder();
        if (left.Length > 0)
        {
            // The pivot is the column that the fewest equations still to come have, which keeps rows short.
            int column = left.MinBy(j => laterUses[j]);
            long scale = Inverse(values[column]);
            int[] others = Array.FindAll(left, j => j != column);
            pivotOf[column] = pivots.Count;
            int[] factors = Array.ConvertAll(others, j => Times(values[j], scale));
            pivots.Add(new Pivot(column, others, factors, Times(total, scale), number, scale, steps));
            terms += left.Length;
        }
        else if (total == 0 || Independent.Count > pivots.Count)
        {
            return false;
        }

        Independent.Add(number);
        return true;
    }

    /// <summary>A solution whose free columns are drawn at random.</summary>
    public long[] Solution(Random random)
    {
        long[] solution = Array.ConvertAll(pivotOf, _ => random.NextInt64(Prime));
        foreach (var pivot in Enumerable.Reverse(pivots))
        {
            long value = pivot.Total;
            for (int term = 0; term < pivot.Others.Length; term++)
            {
                value -= Times(pivot.Factors[term], solution[pivot.Others[term]]);
            }

            solution[pivot.Column] = Mod(value);
        }

        return solution;
    }

    /// <summary>The multiples of the equations whose left sides add up to that of another; null if none do.</summary>
    public Dictionary<int, long>? Express(Equation equation)
    {
        var steps = Reduce(equation, out _);
        if (Remainder().Length > 0)
        {
            return null;
        }

        // Each pivot's row is made of earlier ones, so the latest is taken apart first.
        var weights = new SortedDictionary<int, long>(steps.ToDictionary(step => -step.Pivot, step => (long)step.Factor));
        Dictionary<int, long> multiples = [];
        while (weights.Count > 0)
        {
            var (key, weight) = weights.First();
            var pivot = pivots[-key];
            weights.Remove(key);
            long multiple = multiples[pivot.Equation] = Times(weight, pivot.Scale);
            foreach (var (earlier, factor) in multiple == 0 ? [] : pivot.Steps)
            {
                weights[-earlier] = Mod(weights.GetValueOrDefault(-earlier) - Times(factor, multiple));
            }
        }

        return multiples;
    }

    private static int Times(long a, long b) => (int)((ulong)(a * b) % Prime);

    private static long Inverse(long value) => value is 1 or Prime - 1 ? value : (long)BigInteger.ModPow(value, Prime - 2, Prime);

    private static bool Holds(Equation equation, long[] solution)
    {
        long sum = 0;
        for (int term = 0; term < equation.Columns.Length; term++)
        {
            sum += equation.Coefficient(term) * solution[equation.Columns[term]] % Prime;
        }

        return Mod(sum) == Mod(equation.Total);
    }

    private int[] Remainder() => Array.FindAll(touched.Members.ToArray(), column => values[column] != 0);

    // A pivot's row has no earlier pivot's column, so they are taken off in order.
    private List<(int Pivot, int Factor)> Reduce(Equation equation, out long total)
    {
        touched.Clear();
        for (int term = 0; term < equation.Columns.Length; term++)
        {
            AddTo(equation.Columns[term], Mod(equation.Coefficient(term)));
        }

        List<(int, int)> steps = [];
        total = Mod(equation.Total);
        while (due.TryDequeue(out int next, out _))
        {
            var pivot = pivots[next];
            long factor = values[pivot.Column];
            if (factor != 0)
            {
                values[pivot.Column] = 0;
                for (int term = 0; term < pivot.Others.Length; term++)
                {
                    AddTo(pivot.Others[term], (Prime - factor) * pivot.Factors[term]);
                }

                total = Mod(total - Times(factor, pivot.Total));
                work += pivot.Others.Length + 4;
                steps.Add((next, (int)factor));
            }
        }

        return steps;
    }

    private void AddTo(int column, long amount)
    {
        bool isNew = touched.Add(column);
        values[column] = (long)((ulong)(amount + (isNew ? 0 : values[column])) % Prime);
        if (isNew && pivotOf[column] >= 0)
        {
            due.Enqueue(pivotOf[column], pivotOf[column]);
        }
    }

    /// <summary>
    /// Its column plus the others times their factors is the total. It is its equation less its steps, times its scale.
    /// </summary>
    private sealed record Pivot(
        int Column, int[] Others, int[] Factors, long Total, int Equation, long Scale, List<(int Pivot, int Factor)> Steps);
}

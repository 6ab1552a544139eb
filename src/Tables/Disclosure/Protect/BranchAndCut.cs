using Shuttle.Kernels;
using Shuttle.Tables.Numerics;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// Bounds the weight of every safe pattern from below, and given the work, finds the lightest. Fractional patterns also guide
/// the search for covers.
/// </summary>
/// <param name="best">The weight of a safe pattern.</param>
internal sealed class BranchAndCut(SuppressionTable table, double best, RandomStream random, CancellationToken stop) : IDisposable
{
    private readonly CoveringProgram program = new(table.Weights);
    private readonly Separator separator = new(table, stop);
    private readonly MoveFinder finder = new(table);
    private readonly int[] candidates = [.. Enumerable.Range(0, table.CellCount).Where(table.IsCandidate)];

    // What branching on each cell has added to the bound, down and up, for each unit that it moved.
    private readonly Dictionary<(int Cell, bool Value), (double Gain, int Times)> history = [];
    private readonly PriorityQueue<Node, double> waiting = new();
    private double work, guessing, undecided = double.PositiveInfinity;

    /// <summary>The lightest pattern found, if any beat the one given.</summary>
    public Pattern? Found { get; private set; }

    /// <summary>The cuts worth starting from next time.</summary>
    public Cut[] Cuts => [.. program.Cuts];

    /// <summary>Arithmetic operations so far, roughly.</summary>
    public double Spent => program.Spent + separator.Spent + finder.Spent;

    private bool GoesOn => Spent < work && !stop.IsCancellationRequested;

    private double Cutoff => best - Math.Max(table.WeightStep / 2, 1e-11 * best);

    /// <summary>A quick bound for a table of any size: each cut is paid for from what is left of its cells' weights.</summary>
    public static double DualAscent(SuppressionTable table)
    {
        double[] left = [.. table.Weights];
        double bound = 0;
        foreach (var (cells, shares, _) in new Separator(table, default).FromRelations(new double[table.CellCount]))
        {
            double dual = cells.Select((cell, term) => left[cell] / shares[term]).DefaultIfEmpty().Min();
            bound += dual;
            for (int term = 0; term < cells.Length; term++)
            {
                left[cells[term]] = Math.Max(0, left[cells[term]] - (dual * shares[term]));
            }
        }

        return bound * (1 - 1e-9);
    }

    /// <returns>A weight that no safe pattern goes below, and whether more work would raise it.</returns>
    public (double Bound, bool CanRise) Run(Cut[] known, double budget)
    {
        work = budget;
        Array.ForEach(known, program.Add);
        waiting.Enqueue(new Node([], 0), 0);
        while (GoesOn && waiting.TryDequeue(out var node, out double bound) && bound < Cutoff)
        {
            Visit(node, bound);
        }

        double open = Math.Min(undecided, waiting.TryPeek(out _, out double least) ? least : best);
        return (Math.Min(open, Cutoff), open < Cutoff);
    }

    public void Dispose() => program.Dispose();

    private void Visit(Node node, double inherited)
    {
        program.Fix(node.Fixings);
        double[] y = program.Solution;
        double bound = inherited, latest = 0;
        for (int slow = 0; ;)
        {
            if (!GoesOn || program.Solve(stop) is not { } solved)
            {
                undecided = Math.Min(undecided, bound);
                return;
            }

            // Cuts go on while they pay: at the root for long, and below it briefly.
            slow = solved - latest > 0.01 * (best - solved) ? 0 : slow + 1;
            (bound, latest) = (Math.Max(bound, solved), solved);
            bool isWhole = Array.TrueForAll(candidates, cell => y[cell] is < 1e-6 or > 1 - 1e-6);
            if (bound >= Cutoff || (!isWhole && slow > (node.Fixings.Length == 0 ? 20 : 1)))
            {
                break;
            }

            // The cheaper kinds of cut go first.
            Cut[] cuts = [.. separator.FromRelations(y)];
            cuts = cuts.Length > 0 ? cuts : [.. separator.FromFlows(y, work - Spent)];
            cuts = cuts.Length > 0 || !isWhole ? cuts : Check(y);
            if (cuts.Length == 0)
            {
                break;
            }

            var alike = cuts.GroupBy(cut => cut.Columns, SequenceComparer<int>.Instance);
            Array.ForEach([.. alike.Select(group => group.MaxBy(cut => cut.Shortfall(y))!)], program.Add);
        }

        Learn(node, bound - inherited);
        if (bound < Cutoff && guessing <= Spent / 4)
        {
            Guess(y);
        }

        if (bound < Cutoff)
        {
            Branch(node, bound, latest);
        }
    }

    // Covers every requirement within a whole pattern, or gives the cuts that it breaks.
    private Cut[] Check(double[] y)
    {
        Array.ForEach(candidates, cell => finder.Allow(cell, y[cell] > 0.5));
        var pattern = new Pattern(table, []);
        var builder = new CoverBuilder(table, new MoveChooser(table, finder, random, stop) { Retries = 3 });
        Shortfall[] shortfalls = [.. table.Requirements.Select((_, need) => builder.Cover(pattern, need)).OfType<Shortfall>()];
        Array.ForEach(candidates, cell => finder.Allow(cell, true));
        Keep(shortfalls.Length == 0 ? pattern : null);
        return [.. shortfalls.Select(shortfall => separator.Against(shortfall, y)).OfType<Cut>()
            .Where(cut => cut.Shortfall(y) > 0.5)];
    }

    // Covers every requirement at prices that favour the cells of a fractional pattern, and gives back what it can.
    private void Guess(double[] y)
    {
        double before = finder.Spent;
        var pattern = new Pattern(table, []);
        var chooser = new MoveChooser(table, finder, random, stop) { Retries = 2 };
        double[] prices = chooser.Prices;
        chooser.Prices = [.. prices.Select((price, cell) => price * Math.Pow(1.01 - y[cell], 2))];
        if (new CoverBuilder(table, chooser).CoverAll(pattern, Enumerable.Range(0, table.Requirements.Length), need => need.Size))
        {
            chooser.Prices = prices;
            new LocalSearch(table, pattern, finder, chooser, random).Prune(pattern.Secondaries(), work, stop);
            Keep(pattern);
        }

        guessing += finder.Spent - before;
    }

    private void Keep(Pattern? pattern)
    {
        if (pattern?.Weight < Cutoff)
        {
            Found = pattern;
            best = pattern.Weight;
        }
    }

    private void Learn(Node node, double gain)
    {
        if (node.Fixings is [.., var last])
        {
            var (total, times) = history.GetValueOrDefault(last);
            history[last] = (total + (Math.Min(gain, best) / node.Distance), times + 1);
        }
    }

    /// <param name="solved">The bound that the reduced costs belong to.</param>
    private void Branch(Node node, double bound, double solved)
    {
        var (y, reduced) = (program.Solution, program.ReducedCosts);
        double Expected(int cell, bool value) => (value ? 1 - y[cell] : y[cell])
            * (history.TryGetValue((cell, value), out var past) ? (past.Gain / past.Times) + 1e-3 : table.Weights[cell] + 1e-3);
        int[] free = [.. candidates.Except(node.Fixings.Select(fixing => fixing.Cell))];
        int[] fractional = Array.FindAll(free, cell => y[cell] is > 1e-6 and < 1 - 1e-6);
        if (fractional.Length == 0)
        {
            // A whole pattern that could be neither covered nor cut off.
            undecided = Math.Min(undecided, bound);
            return;
        }

        int chosen = fractional.MaxBy(cell => Expected(cell, false) * Expected(cell, true));
        var implied = free.Where(cell => cell != chosen && solved + Math.Abs(reduced[cell]) >= Cutoff)
            .Select(cell => (cell, reduced[cell] < 0));
        (int, bool)[] fixings = [.. node.Fixings, .. implied];
        waiting.Enqueue(new Node([.. fixings, (chosen, true)], 1 - y[chosen]), bound);
        waiting.Enqueue(new Node([.. fixings, (chosen, false)], y[chosen]), bound);
    }

    /// <param name="Distance">How far the last fixing moved its cell.</param>
    private sealed record Node((int Cell, bool Value)[] Fixings, double Distance);
}

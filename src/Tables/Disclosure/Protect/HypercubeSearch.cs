using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>What a search for a hypercube is to find.</summary>
/// <param name="Starts">The cells that must move, all by the amount.</param>
/// <param name="Width">How many partial moves are kept at each step.</param>
/// <param name="Penalty">For each broken relation, at first. It grows with each step, so that the search ends.</param>
/// <param name="Limit">A move that costs more is of no use.</param>
internal readonly record struct HypercubeGoal(
    int[] Starts, long Amount, MoveCosts Costs, int Width, double Penalty, double Limit);

/// <summary>
/// Looks for a cheap move in which every cell rises or falls by the same amount. In a plain table those are the hypercubes of
/// Repsilber's method. This search needs no axes, only relations, so it also serves hierarchies and linked tables.
/// </summary>
/// <remarks>
/// It is a beam search. A partial move breaks some relations. Each step mends the oldest with a cell of its choice, and then adds
/// every corner that follows. Finding nothing proves nothing.
/// </remarks>
/// <param name="box">How far each cell may move.</param>
internal sealed class HypercubeSearch(SuppressionTable table, Intervals box)
{
    // The partial move in hand: its cells, how far each relation is off, and the cell that broke each.
    private readonly List<Step> steps = [];
    private readonly bool[] isMoved = new bool[table.CellCount];
    private readonly int[] excess = new int[table.Relations.Length], brokenBy = new int[table.Relations.Length];
    private readonly PriorityQueue<Step[], double> worstFirst = new();
    private HypercubeGoal goal;
    private Step[]? best;
    private int faults;

    /// <summary>Arithmetic operations in the last search, roughly.</summary>
    public double Spent { get; private set; }

    private double Cost => steps.Count == 0 ? 0 : steps[^1].CostSoFar;

    public Move? Find(HypercubeGoal wanted)
    {
        goal = wanted;
        best = null;
        Spent = 0;
        Step[] first = Array.ConvertAll(goal.Starts, cell => new Step(cell, Math.Sign(goal.Amount), 0));
        Array.ForEach(first, Add);
        Keep();
        for (int choices = 0, branches = 0; worstFirst.Count > 0 && choices < Tuning.MaxHypercubeChoices; choices++)
        {
            Step[][] beam = [.. worstFirst.UnorderedItems.Select(item => item.Element)];
            worstFirst.Clear();
            foreach (var partial in beam.Where(partial => partial[^1].CostSoFar < goal.Limit))
            {
                UndoTo(0);
                Array.ForEach(partial, Add);
                Branch();
                branches++;
            }

            // Long relations make each branch dear, and the beam narrows to make up for it.
            int width = (int)Math.Clamp(wanted.Width * Tuning.BranchWork * branches / Spent, 2, wanted.Width);
            goal = goal with { Penalty = goal.Penalty * Tuning.PenaltyGrowth, Width = width };
            while (worstFirst.Count > width)
            {
                worstFirst.Dequeue();
            }
        }

        UndoTo(0);
        worstFirst.Clear();
        return best is null ? null
            : Move.Along(Array.ConvertAll(best, step => step.Cell), Array.ConvertAll(best, step => (long)step.Sign), table);
    }

    // Tries each way of mending the oldest broken relation.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Branch()
    {
        int size = steps.Count, row = OldestBroken();
        var relation = table.Relations[row];
        for (int term = 0; term < relation.Columns.Length; term++)
        {
            int cell = relation.Columns[term], sign = MendingSign(row, relation.Coefficient(term));
            if (CanMove(cell, sign) && Cost < goal.Limit)
            {
                Add(cell, sign);
                AddCorners(size);
                Keep();
                UndoTo(size);
            }
        }
    }

    private int OldestBroken()
    {
        foreach (var step in steps)
        {
            foreach (int row in table.Matrix.Column(step.Cell).Rows)
            {
                if (excess[row] != 0)
                {
                    return row;
                }
            }
        }

        throw new InvalidOperationException("A finished move was kept as a partial one.");
    }

    private void Keep()
    {
        double score = Cost + (goal.Penalty * faults);
        if (Cost >= goal.Limit || steps.Count > Tuning.MaxHypercubeCells)
        {
            return;
        }

        if (faults == 0)
        {
            best = [.. steps];

            // A move that hides nothing new cannot be bettered, so it ends the search.
            goal = goal with { Limit = steps.TrueForAll(step => goal.Costs.IsFree(step.Cell)) ? 0 : Cost };
        }
        else if (worstFirst.Count < goal.Width)
        {
            worstFirst.Enqueue([.. steps], -score);
        }
        else if (worstFirst.TryPeek(out _, out double worst) && -score > worst)
        {
            worstFirst.DequeueEnqueue([.. steps], -score);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddCorners(int firstNew)
    {
        for (int i = firstNew; i < steps.Count && steps.Count <= Tuning.MaxHypercubeCells && Cost < goal.Limit; i++)
        {
            foreach (int row in table.Matrix.Column(steps[i].Cell).Rows)
            {
                if (excess[row] != 0 && CornerOf(row) is var (cell, sign))
                {
                    Add(cell, sign);
                }
            }
        }
    }

    // The cell that mends a relation and most others that were broken by other cells. It closes a face of the hypercube.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Cell, int Sign)? CornerOf(int row)
    {
        var relation = table.Relations[row];
        (int, int)? corner = null;
        int most = 0;
        for (int term = 0; term < relation.Columns.Length; term++)
        {
            int cell = relation.Columns[term], sign = MendingSign(row, relation.Coefficient(term)), mended = 0;
            var (rows, coefficients) = CanMove(cell, sign) ? table.Matrix.Column(cell) : new([], null);
            for (int i = 0; i < rows.Length; i++)
            {
                int off = excess[rows[i]];
                if (off != 0 && brokenBy[rows[i]] != brokenBy[row])
                {
                    mended += MendingSign(rows[i], coefficients?[i] ?? 1) == sign ? 1 : -1;
                }
            }

            Spent += 8 + (3 * rows.Length);
            if (mended > most)
            {
                most = mended;
                corner = (cell, sign);
            }
        }

        return corner;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int MendingSign(int row, int coefficient) => excess[row] > 0 == coefficient > 0 ? -1 : 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool CanMove(int cell, int sign) =>
        Math.Abs(goal.Amount) <= (sign > 0 ? box.Upper[cell] : -box.Lower[cell]) && !isMoved[cell];

    private void Add(int cell, int sign) => Add(new Step(cell, sign, Cost + goal.Costs.Of(cell, sign > 0)));

    private void Add(Step step)
    {
        steps.Add(step);
        isMoved[step.Cell] = true;
        Shift(step.Cell, step.Sign, isNew: true);
    }

    private void UndoTo(int size)
    {
        while (steps.Count > size)
        {
            isMoved[steps[^1].Cell] = false;
            Shift(steps[^1].Cell, -steps[^1].Sign, isNew: false);
            steps.RemoveAt(steps.Count - 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Shift(int cell, int sign, bool isNew)
    {
        var column = table.Matrix.Column(cell);
        for (int term = 0; term < column.Rows.Length; term++)
        {
            int row = column.Rows[term], before = excess[row];
            excess[row] += sign * column.Coefficient(term);
            faults += Math.Abs(excess[row]) - Math.Abs(before);
            brokenBy[row] = isNew && before == 0 ? cell : brokenBy[row];
        }

        Spent += 10 + (4 * column.Rows.Length);
    }

    private readonly record struct Step(int Cell, int Sign, double CostSoFar);
}

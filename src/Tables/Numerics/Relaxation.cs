using Google.OrTools.LinearSolver;
using Variable = Google.OrTools.LinearSolver.Variable;

namespace Shuttle.Tables.Numerics;

/// <summary>
/// The linear relaxation of <c>A·x = b</c> in a box, solved by GLOP and kept warm from one objective to the next. Where
/// columns far outnumber rows, the model holds a few of them and prices in the rest. Each row has penalised slack, so the
/// model is always feasible and its duals are multipliers for a proof either way.
/// </summary>
internal sealed class Relaxation(ConstraintMatrix matrix) : IDisposable
{
    // The cost of slack, which rises a thousandfold while the solution needs any.
    private const double FirstPenalty = 1e3, LastPenalty = 1e9;

    private readonly bool generates = matrix.ColumnCount > Math.Max(600, 8 * matrix.RowCount);
    private readonly Variable?[] variables = new Variable?[matrix.ColumnCount];
    private readonly Intervals modelled = Intervals.Filled(matrix.ColumnCount, 0, 0);
    private readonly List<int> columns = [];
    private readonly double[] duals = new double[matrix.RowCount];
    private readonly double[] prices = new double[matrix.ColumnCount];
    private readonly int[] lastUseful = new int[matrix.ColumnCount];
    private Solver? solver;
    private Constraint[] rows = [];
    private Variable[] slacks = [];
    private int objectiveColumn = -1;
    private int problems;
    private double penalty;
    private bool dualSimplex;

    /// <summary>The last solution; null if it needed slack, or the solver failed or was stopped.</summary>
    public double[]? Solution { get; private set; }

    /// <summary>Pushes a column as far as it goes, or with column −1 looks for any solution.</summary>
    /// <returns>Integer multipliers for the rows; null if the solver gave no duals.</returns>
    public long[]? Solve(Box box, int column, bool upper, CancellationToken stop)
    {
        problems++;
        Solution = null;
        if (solver is null || (generates && columns.Count > 5 * matrix.RowCount))
        {
            Rebuild();
        }

        bool boundsMoved = Synchronize(box, column);
        UseDualSimplex(boundsMoved && column == objectiveColumn && !generates);
        var objective = solver!.Objective();
        if (objectiveColumn >= 0 && variables[objectiveColumn] is { } previous)
        {
            objective.SetCoefficient(previous, 0);
        }

        objectiveColumn = column;
        if (column >= 0)
        {
            objective.SetCoefficient(variables[column], upper ? 1 : -1);
        }

        using var interruption = stop.Register(() => solver.InterruptSolve());
        long largest = box.Largest;
        for (SetPenalty(FirstPenalty); Optimize(box, stop); SetPenalty(1000 * penalty))
        {
            long[] multipliers = Multipliers.Rounded(duals, matrix.LargestEntry, matrix.ColumnCount, largest);
            if (slacks.Sum(slack => slack.SolutionValue()) <= 1e-6 + (1e-13 * largest))
            {
                ReadSolution();
                return multipliers;
            }

            if (penalty >= LastPenalty || SeemsEmpty(box))
            {
                return multipliers;
            }
        }

        // A failed or interrupted solve leaves no basis worth keeping.
        interruption.Dispose();
        Dispose();
        return null;
    }

    public void Dispose()
    {
        solver?.Dispose();
        solver = null;
    }

    // GLOP cannot drop a column, so a model that has collected too many starts again from those of its latest solutions.
    private void Rebuild()
    {
        int[] kept = generates ? [.. columns.OrderByDescending(j => lastUseful[j]).Take(2 * matrix.RowCount)] : [];
        Dispose();
        Array.Clear(variables);
        columns.Clear();
        solver = Solver.CreateSolver("GLOP");
        objectiveColumn = -1;
        penalty = 0;
        dualSimplex = true;
        UseDualSimplex(false);
        solver.Objective().SetMaximization();
        rows = Array.ConvertAll(matrix.Totals, total => solver.MakeConstraint(total, total));
        slacks = solver.MakeNumVarArray(2 * rows.Length, 0, double.PositiveInfinity);
        for (int i = 0; i < slacks.Length; i++)
        {
            rows[i / 2].SetCoefficient(slacks[i], i % 2 == 0 ? 1 : -1);
        }

        Array.ForEach(kept, j => Add(j, modelled));
    }

    private void UseDualSimplex(bool dual)
    {
        if (dual != dualSimplex)
        {
            dualSimplex = dual;

            // With coefficients of very different sizes, GLOP can cycle for ever.
            solver!.SetSolverSpecificParametersAsString(string.Create(
                CultureInfo.InvariantCulture,
                $"use_preprocessing:false use_scaling:false use_dual_simplex:{(dual ? "true" : "false")} "
                    + $"max_number_of_iterations:{1000 + (100L * (matrix.RowCount + matrix.ColumnCount))}"));
        }
    }

    private void SetPenalty(double value)
    {
        var objective = solver!.Objective();
        for (int i = 0; i < slacks.Length && value != penalty; i++)
        {
            objective.SetCoefficient(slacks[i], -value);
        }

        penalty = value;
    }

    private bool Synchronize(Box box, int column)
    {
        bool moved = false;
        for (int j = 0; j < variables.Length; j++)
        {
            if (variables[j] is not { } variable)
            {
                if (!generates || box.Lower[j] > 0 || j == column)
                {
                    Add(j, box);
                }
            }
            else if (box.Lower[j] != modelled.Lower[j] || box.Upper[j] != modelled.Upper[j])
            {
                variable.SetBounds(modelled.Lower[j] = box.Lower[j], modelled.Upper[j] = box.Upper[j]);
                moved = true;
            }
        }

        return moved;
    }

    private void Add(int j, Box box)
    {
        var variable = variables[j] = solver!.MakeNumVar(modelled.Lower[j] = box.Lower[j], modelled.Upper[j] = box.Upper[j], "");
        var entries = matrix.Column(j);
        for (int term = 0; term < entries.Rows.Length; term++)
        {
            rows[entries.Rows[term]].SetCoefficient(variable, entries.Coefficient(term));
        }

        columns.Add(j);
    }

    private bool Optimize(Box box, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            if (solver!.Solve() != Solver.ResultStatus.OPTIMAL)
            {
                return false;
            }

            for (int row = 0; row < rows.Length; row++)
            {
                duals[row] = rows[row].DualValue();
            }

            if (!generates || !AddBestColumns(box))
            {
                return true;
            }
        }

        return false;
    }

    // The best column of each stretch of the table, rather than the best overall, which would be near copies of each other.
    private bool AddBestColumns(Box box)
    {
        matrix.Price(duals, matrix.AllColumns, prices);
        int stretch = Math.Max(1, prices.Length / matrix.RowCount), before = columns.Count;
        for (int start = 0; start < prices.Length; start += stretch)
        {
            var (best, lowest) = (-1, -1e-9);
            for (int j = start; j < Math.Min(start + stretch, prices.Length); j++)
            {
                if (prices[j] < lowest && variables[j] is null && box.Upper[j] > 0)
                {
                    (best, lowest) = (j, prices[j]);
                }
            }

            if (best >= 0)
            {
                Add(best, box);
            }
        }

        return columns.Count > before;
    }

    // Whether the duals look like a Farkas certificate, so that a higher penalty would be wasted.
    private bool SeemsEmpty(Box box)
    {
        matrix.Price(duals, matrix.AllColumns, prices);
        double slack = duals.Zip(matrix.Totals, (dual, total) => dual * total).Sum();
        for (int j = 0; j < prices.Length; j++)
        {
            slack -= prices[j] * (prices[j] > 0 ? box.Lower[j] : box.Upper[j]);
        }

        return slack < -0.01 - (1e-9 * penalty * box.Largest);
    }

    private void ReadSolution()
    {
        Solution = new double[variables.Length];
        foreach (int j in columns)
        {
            Solution[j] = variables[j]!.SolutionValue();
            lastUseful[j] = Solution[j] > 1e-9 ? problems : lastUseful[j];
        }
    }
}

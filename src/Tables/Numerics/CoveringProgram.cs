using Google.OrTools.LinearSolver;
using Variable = Google.OrTools.LinearSolver.Variable;

namespace Shuttle.Tables.Numerics;

/// <summary>The inequality <c>Σ coefficient·y ≥ Least</c>.</summary>
internal sealed record Cut(int[] Columns, double[] Coefficients, double Least)
{
    public double Shortfall(double[] y)
    {
        double rest = Least;
        for (int term = 0; term < Columns.Length; term++)
        {
            rest -= Coefficients[term] * y[Columns[term]];
        }

        return rest;
    }
}

/// <summary>
/// The least cost of y between 0 and 1 under some cuts, by GLOP. Its bound is worked out again from the duals, and so holds
/// whatever the solver did. Each cut has a dear slack, so there are duals even where no y fits.
/// </summary>
internal sealed class CoveringProgram(double[] costs) : IDisposable
{
    // A cut that has not been binding for this many solves goes when the model is next built.
    private const int Patience = 12;

    private readonly Variable?[] variables = new Variable?[costs.Length];
    private readonly List<int> columns = [];
    private readonly List<Row> rows = [];
    private readonly Dictionary<int, bool> fixings = [];
    private readonly double scale = costs.Where(cost => cost > 0).Order().ToArray() is [_, ..] sorted
        ? Math.Max(1, sorted[sorted.Length / 2])
        : 1;
    private readonly double penalty = 4 * (1 + costs.Sum());
    private Solver? solver;
    private int rowsWhenBuilt;

    public double[] Solution { get; } = new double[costs.Length];

    /// <summary>What the bound rises by if a column is made 1, or if negative, falls by if it is made 0.</summary>
    public double[] ReducedCosts { get; } = new double[costs.Length];

    public IEnumerable<Cut> Cuts => rows.Select(row => row.Cut);

    /// <summary>Arithmetic operations so far, roughly.</summary>
    public double Spent { get; private set; }

    public void Add(Cut cut) => rows.Add(new Row(cut));

    /// <summary>Fixes these columns at 1 or 0, and frees all others.</summary>
    public void Fix(IEnumerable<(int Column, bool Value)> chosen)
    {
        fixings.Clear();
        foreach (var (column, value) in chosen)
        {
            fixings[column] = value;
        }
    }

    /// <returns>A cost that no y goes below; null if the solver failed or was stopped.</returns>
    public double? Solve(CancellationToken stop)
    {
        Build();
        using (stop.Register(() => solver!.InterruptSolve()))
        {
            if (stop.IsCancellationRequested || solver!.Solve() != Solver.ResultStatus.OPTIMAL)
            {
                return null;
            }
        }

        costs.CopyTo(ReducedCosts, 0);
        double bound = 0, size = 0, terms = 0;
        foreach (var row in rows)
        {
            double dual = Math.Max(0, row.Constraint!.DualValue() * scale);
            (bound, size, terms) = (bound + (dual * row.Cut.Least), size + dual, terms + row.Cut.Columns.Length);
            row.Idle = dual > 0 ? 0 : row.Idle + 1;
            for (int term = 0; term < row.Cut.Columns.Length && dual > 0; term++)
            {
                ReducedCosts[row.Cut.Columns[term]] -= dual * row.Cut.Coefficients[term];
            }
        }

        for (int j = 0; j < costs.Length; j++)
        {
            bool isFixed = fixings.TryGetValue(j, out bool value);
            bound += isFixed ? value ? ReducedCosts[j] : 0 : Math.Min(0, ReducedCosts[j]);
            Solution[j] = isFixed ? value ? 1 : 0 : Math.Clamp(variables[j]?.SolutionValue() ?? 0, 0, 1);
        }

        Spent += 2e5 + (20.0 * costs.Length) + (300 * terms) + (solver.Iterations() * (terms + (20.0 * rows.Count)));

        // The margin is far above what rounding can add up to.
        return bound - (1e-12 * size);
    }

    public void Dispose() => solver?.Dispose();

    // GLOP cannot drop a row, so a model that has doubled starts again without its idle ones.
    private void Build()
    {
        if (solver is null || rows.Count > 200 + (2 * rowsWhenBuilt))
        {
            Dispose();
            solver = Solver.CreateSolver("GLOP");
            solver.SetSolverSpecificParametersAsString(
                "use_preprocessing:false use_dual_simplex:true max_number_of_iterations:200000");
            solver.Objective().SetMinimization();
            Array.Clear(variables);
            columns.Clear();
            rows.RemoveAll(row => row.Idle > Patience);
            rows.ForEach(row => row.Constraint = null);
            rowsWhenBuilt = rows.Count;
        }

        var objective = solver.Objective();
        foreach (var row in rows.Where(row => row.Constraint is null))
        {
            row.Constraint = solver.MakeConstraint(row.Cut.Least, double.PositiveInfinity);
            var slack = solver.MakeNumVar(0, 2, "");
            row.Constraint.SetCoefficient(slack, 1);
            objective.SetCoefficient(slack, penalty / scale);
            foreach (var (j, coefficient) in row.Cut.Columns.Zip(row.Cut.Coefficients))
            {
                if (variables[j] is null)
                {
                    objective.SetCoefficient(variables[j] = solver.MakeNumVar(0, 1, ""), costs[j] / scale);
                    columns.Add(j);
                }

                row.Constraint.SetCoefficient(variables[j], coefficient);
            }
        }

        foreach (int j in columns)
        {
            bool isFixed = fixings.TryGetValue(j, out bool value);
            variables[j]!.SetBounds(value ? 1 : 0, isFixed && !value ? 0 : 1);
        }
    }

    private sealed class Row(Cut cut)
    {
        public Cut Cut => cut;

        public Constraint? Constraint { get; set; }

        public int Idle { get; set; }
    }
}

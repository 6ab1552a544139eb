using Google.OrTools.LinearSolver;
using Variable = Google.OrTools.LinearSolver.Variable;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// The cheapest real move as one linear program over the whole table, by GLOP. It is slower than a search near the cell where
/// moves are short, and quicker where they cross most of the table.
/// </summary>
internal static class WholeTableProgram
{
    /// <returns>Whether the move changes each cell, or null if none was found; and the arithmetic operations, roughly.</returns>
    public static (bool[]? Moved, double Spent) Solve(SuppressionTable table, Box box, MoveCosts costs, CancellationToken stop)
    {
        using var solver = Solver.CreateSolver("GLOP");
        solver.SetSolverSpecificParametersAsString("use_dual_simplex:true");
        var objective = solver.Objective();
        Variable?[] rises = new Variable[table.CellCount], falls = new Variable[table.CellCount];
        for (int cell = 0; cell < table.CellCount; cell++)
        {
            if (box.Upper[cell] > 0)
            {
                rises[cell] = solver.MakeNumVar(Math.Max(0, box.Lower[cell]), box.Upper[cell], "");
                objective.SetCoefficient(rises[cell], costs.Of(cell, above: true));
            }

            if (box.Lower[cell] < 0)
            {
                falls[cell] = solver.MakeNumVar(Math.Max(0, -box.Upper[cell]), -box.Lower[cell], "");
                objective.SetCoefficient(falls[cell], costs.Of(cell, above: false));
            }
        }

        foreach (var relation in table.Relations)
        {
            var row = solver.MakeConstraint(0, 0);
            foreach (var (term, cell) in relation.Columns.Index())
            {
                if (rises[cell] is { } rise)
                {
                    row.SetCoefficient(rise, relation.Coefficient(term));
                }

                if (falls[cell] is { } fall)
                {
                    row.SetCoefficient(fall, -relation.Coefficient(term));
                }
            }
        }

        using var interruption = stop.Register(() => solver.InterruptSolve());
        bool isSolved = !stop.IsCancellationRequested && solver.Solve() == Solver.ResultStatus.OPTIMAL;
        double spent = (solver.NumVariables() + solver.NumConstraints()) * (2000.0 + (isSolved ? 10 * solver.Iterations() : 0));
        bool Moves(Variable? variable) => variable?.SolutionValue() > 1e-7;
        return (isSolved ? [.. rises.Zip(falls, (rise, fall) => Moves(rise) || Moves(fall))] : null, spent);
    }
}

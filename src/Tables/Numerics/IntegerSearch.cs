using Google.OrTools.Sat;

namespace Shuttle.Tables.Numerics;

/// <param name="Best">The best solution found, not yet checked; null if none.</param>
/// <param name="Finished">
/// Whether the search was complete, so that nothing better exists (or, with no solution, nothing at all).
/// </param>
internal readonly record struct SearchOutcome(long[]? Best, bool Finished);

/// <summary>Complete search for integer solutions of <c>A·x = b</c> in a box, by CP-SAT on one thread.</summary>
internal static class IntegerSearch
{
    /// <summary>Pushes a column as far as it goes, or with column −1 looks for any solution.</summary>
    public static SearchOutcome Run(
        ConstraintMatrix matrix, Intervals box, int column, bool upper, double seconds, int seed, CancellationToken stop)
    {
        var model = new CpModel();
        long[] totals = matrix.Residual(box.Lower);
        var rows = Array.ConvertAll(totals, total => new LinearConstraintProto { Domain = { total, total } });
        int[] free = [.. Enumerable.Range(0, matrix.ColumnCount).Where(j => box.Lower[j] < box.Upper[j])];
        for (int v = 0; v < free.Length && !stop.IsCancellationRequested; v++)
        {
            model.Model.Variables.Add(new IntegerVariableProto { Domain = { 0, box.Upper[free[v]] - box.Lower[free[v]] } });
            var entries = matrix.Column(free[v]);
            for (int term = 0; term < entries.Rows.Length; term++)
            {
                rows[entries.Rows[term]].Vars.Add(v);
                rows[entries.Rows[term]].Coeffs.Add(entries.Coefficient(term));
            }

            if (free[v] == column)
            {
                model.Model.Objective = new CpObjectiveProto { Vars = { v }, Coeffs = { upper ? -1 : 1 } };
            }
        }

        model.Model.Constraints.AddRange(rows.Select(row => new ConstraintProto { Linear = row }));

        // With presolve, this version has returned false optima and false INFEASIBLEs (or-tools issues 5274 and 5293).
        // The gap limits are zero because the defaults compare doubles, which large counts outrun.
        using var solver = new CpSolver
        {
            StringParameters = string.Create(
                CultureInfo.InvariantCulture,
                $"num_workers:1 max_deterministic_time:{seconds:F3} random_seed:{seed} absolute_gap_limit:0 "
                    + $"catch_sigint_signal:false cp_model_presolve:false"),
        };

        // A stop that comes before the search has begun is lost, so it is repeated.
        using var repeater = new Timer(_ => solver.StopSearch());
        using var watch = stop.Register(() => repeater.Change(0, 10));
        var status = stop.IsCancellationRequested ? CpSolverStatus.Unknown : solver.Solve(model);
        long[]? best = status is CpSolverStatus.Optimal or CpSolverStatus.Feasible ? [.. box.Lower] : null;
        for (int v = 0; v < free.Length && best is not null; v++)
        {
            best[free[v]] += solver.Response!.Solution[v];
        }

        return new SearchOutcome(
            best, status is CpSolverStatus.Optimal or CpSolverStatus.Infeasible && !stop.IsCancellationRequested);
    }
}

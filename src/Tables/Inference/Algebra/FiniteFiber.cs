using System.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Inference.Algebra;

/// <summary>The reduction for methods that go through tables one by one.</summary>
internal static class FiniteFiber
{
    /// <summary>Null if no table fits. Where signs are mixed and no row alone bounds a cell, a combination of rows may.</summary>
    /// <exception cref="InputException">If any table fits, infinitely many do.</exception>
    public static ReducedProblem? Reduce(Problem problem, CancellationToken stop)
    {
        try
        {
            return ReducedProblem.Finite(problem, stop);
        }
        catch (InputException) when (problem.Rows.Any(row => row.Coefficients?.Any(a => a < 0) ?? false))
        {
            var form = StandardForm.Of(problem, problem.Cells);
            var (weights, total) = Grading.Of(form, problem.Shape, WorkBudget.Unlimited(stop));
            if (total < 0)
            {
                return null;
            }

            var bounds = CellBox.Widest(problem);
            foreach (var (cell, weight) in form.Cells.Zip(weights))
            {
                bounds.Tighten(cell, 0, (long)BigInteger.Min(total / weight, Limits.Count + 1));
                if (bounds.Upper[cell] > Limits.Count)
                {
                    throw new InputException($"cell {SuperCell.NameOf(problem.Shape, cell)} may pass the limit of 10^15; "
                        + "give upper bounds, or use --max-count");
                }
            }

            bool fits = CellBox.Propagate(problem, bounds, whole: true, stop) && !bounds.Upper.Contains(Problem.Unbounded);
            stop.ThrowIfCancellationRequested();
            return fits ? ReducedProblem.Of(problem, new CellBox(bounds, []), null, stop) : null;
        }
    }
}

using Shuttle.Tables.Bounds;
using Shuttle.Tables.Disclosure.Audit;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// Checks witnesses for amounts, which may move by any fraction. Each is a direction from a table that fits. How far it can be
/// followed, and where that takes each figure, is worked out in integers from the problem's own constraints.
/// </summary>
internal static class RealWitnesses
{
    /// <summary>Whether they show that every item of an audit meets its goal. False proves nothing.</summary>
    /// <param name="state">As <see cref="ProtectResult.StateFor"/> makes it, in the order of the audit's levels.</param>
    public static bool ShowSafe(AuditQuestion audit, SavedBounds? state)
    {
        var problem = audit.Problem;
        if (problem.Amounts is null || audit.Insiders || state?.Tree?.Steps is not [var origin, .. var directions])
        {
            return false;
        }

        long[] table = origin.ToDense(problem.CellCount);
        if (!problem.IsSatisfiedBy(table))
        {
            return false;
        }

        // The items come first, as sums that nothing bounds.
        int items = audit.Hidden.Count;
        LinearRow[] rows =
        [
            .. Enumerable.Range(0, items)
                .Select(item => new LinearRow(audit.Hidden.CellsOf(item, problem.Shape), null, 0, Problem.Unbounded)),
            .. problem.ExplicitRows,
            .. OpenCells.MarginRows(problem),
            .. Enumerable.Range(0, table.Length).Select(cell => new LinearRow([cell], null, 0, problem.MaxCount)),
        ];
        var matrix = new SparseMatrix(Array.ConvertAll(rows, row => new Equation(row.Cells, row.Coefficients, 0)), table.Length);
        long[] values = Array.ConvertAll(rows, row => checked((long)row.Evaluate(table)));
        var reached = new Intervals(values[..items], values[..items]);
        foreach (var direction in directions)
        {
            var slopes = Slopes(matrix, direction);

            // The longest step is room / slope, for the row that stops it first.
            Int128 room = Limits.Count, slope = 1;
            foreach (var (row, rate) in slopes.Where(pair => pair.Value != 0))
            {
                Int128 slack = rate > 0 ? (Int128)rows[row].Upper - values[row] : (Int128)values[row] - rows[row].Lower;
                if (checked(slack * slope < room * Math.Abs(rate)))
                {
                    (room, slope) = (slack, Math.Abs(rate));
                }
            }

            foreach (var (item, rate) in slopes.Where(pair => pair.Key < items))
            {
                reached.Include(item, checked(values[item] + (long)(room * rate / slope)));
            }
        }

        return Enumerable.Range(0, items).All(item =>
            audit.Protections[item] is null || audit.GoalOf(item).IsMetBy(reached.Lower[item], reached.Upper[item]));
    }

    // How fast each row's sum changes along a direction.
    private static Dictionary<int, long> Slopes(SparseMatrix matrix, Difference direction)
    {
        Dictionary<int, long> slopes = [];
        foreach (var (cell, amount) in direction.Numbered.Zip(direction.Amounts))
        {
            var column = matrix.Column(cell);
            foreach (var (term, row) in column.Rows.Index())
            {
                slopes[row] = checked(slopes.GetValueOrDefault(row) + (amount * column.Coefficient(term)));
            }
        }

        return slopes;
    }
}

namespace Shuttle.Tables.Inference.Algebra;

/// <summary>
/// A problem as equations on nonnegative variables: the cells in a chosen order, less the structural zeros, and then a slack
/// for each side of each interval.
/// </summary>
/// <param name="Cells">The cell of each of the first variables.</param>
internal sealed record StandardForm(int[] Cells, int VariableCount, Equation[] Equations)
{
    private const int MaxCells = 3000; // Dense algebra on more would not finish.

    /// <param name="order">Every existing cell.</param>
    /// <exception cref="TooLargeException">It is too large for algebra.</exception>
    public static StandardForm Of(Problem problem, int[] order)
    {
        var zeros = problem.StructuralZeros();
        int[] cells = Array.FindAll(order, cell => !zeros.Contains(cell));
        if (cells.Length > MaxCells || (long)cells.Length * problem.Margins.Length > 1e7)
        {
            throw new TooLargeException($"it has {cells.Length:N0} cells under {problem.Margins.Length:N0} margins, and the "
                + $"limit for algebra is {MaxCells:N0} cells");
        }

        List<Equation> rows = [];
        for (int margin = 0; margin < problem.Margins.Length; margin++)
        {
            var (indexer, totals) = (problem.Indexer(margin), problem.MarginCounts(margin));
            rows.AddRange(Enumerable.Range(0, cells.Length)
                .GroupBy(j => indexer[cells[j]], (entry, columns) => new Equation([.. columns], null, totals[entry])));
        }

        int variables = cells.Length;
        var columnOf = cells.Index().ToDictionary(item => item.Item, item => item.Index);
        var caps = problem.MaxCount == Problem.Unbounded
            ? []
            : cells.Select(cell => new LinearRow([cell], null, 0, problem.MaxCount));
        foreach (var row in problem.ExplicitRows.Concat(caps))
        {
            var terms = row.Cells.Select((cell, term) => (
                Column: columnOf.GetValueOrDefault(cell, -1),
                Value: row.Coefficient(term))).Where(term => term.Column >= 0).Order().ToArray();
            bool floored = row.Lower > 0 || (row.Lower != -Problem.Unbounded && terms.Any(term => term.Value < 0));
            int[] slacks = row.Lower == row.Upper
                ? [0]
                : [.. floored ? [-1] : Array.Empty<int>(), .. row.Upper != Problem.Unbounded ? [1] : Array.Empty<int>()];
            foreach (int slack in terms.Length == 0 ? [] : slacks)
            {
                var all = slack == 0 ? terms : [.. terms, (variables++, slack)];
                rows.Add(new Equation(
                    [.. all.Select(term => term.Column)],
                    [.. all.Select(term => term.Value)], slack < 0 ? row.Lower : row.Upper));
            }
        }

        return variables <= 2 * MaxCells
            ? new StandardForm(cells, variables, [.. rows])
            : throw new TooLargeException($"it has {variables - cells.Length:N0} sides of intervals");
    }

    public long[] Dense(Equation equation)
    {
        long[] row = new long[VariableCount];
        for (int term = 0; term < equation.Columns.Length; term++)
        {
            row[equation.Columns[term]] = equation.Coefficient(term);
        }

        return row;
    }
}

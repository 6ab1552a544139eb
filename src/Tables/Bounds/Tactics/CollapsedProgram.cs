using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// The linear program of one cell's collapsed table, in which each variable only says whether it has the cell's level. It has a
/// row for each set of variables inside a margin, however many levels they have, so it is solved in milliseconds. Each of its
/// rows is a sum of the component's equations, which is how its dual becomes a proof.
/// </summary>
/// <remarks>
/// A set of variables is a mask, with the last variable lowest. It is a cell of the collapsed table, and a corner.
/// </remarks>
internal sealed class CollapsedProgram(TacticContext context) : ITactic
{
    /// <summary>The collapsed table has 2 to the power of this many cells at most, and this many rows.</summary>
    public const int MaxVariables = 16, MaxRows = 1000;

    private readonly int[][] levels = context.Grid.Levels;

    // For each set of variables inside a margin, one margin that has them.
    private readonly OrderedDictionary<int, int> corners = Corners(context.Part.Problem);

    // For each margin, the equations that are its entries.
    private readonly int[][] entries = EntryEquations(context);

    public Outcome Pursue(Attempt attempt)
    {
        var (goal, component) = (attempt.Goal, context.Part.Component!);
        if (corners.Count > MaxRows)
        {
            return Outcome.Unsuited;
        }

        if (goal.Column >= context.Part.Cells.Length)
        {
            return Outcome.Exhausted;
        }

        int[] masks = new int[context.Part.Cells.Length];
        foreach (int[] level in levels)
        {
            for (int j = 0; j < masks.Length; j++)
            {
                masks[j] = (2 * masks[j]) + (level[j] == level[goal.Column] ? 1 : 0);
            }
        }

        long[] multipliers = new long[component.Equations!.Length];
        foreach (var ((corner, margin), multiplier) in corners.Zip(Solve(masks, goal.Upper, attempt.Stop)))
        {
            foreach (int row in entries[margin].Where(row => (masks[component.Equations[row].Columns[0]] & corner) == corner))
            {
                multipliers[row] += multiplier;
            }
        }

        int[] rows = [.. Enumerable.Range(0, multipliers.Length).Where(row => multipliers[row] != 0)];
        if (ImpliedEquation.Of(component, rows, Array.ConvertAll(rows, row => multipliers[row])) is { } equation)
        {
            context.Ledger.Prove(equation);
        }

        return context.Conclude(attempt, Outcome.Exhausted);
    }

    private long[] Solve(int[] masks, bool upper, CancellationToken stop)
    {
        long[] table = new long[1 << levels.Length], origin = context.Columns(context.Ledger.Origin);
        for (int j = 0; j < masks.Length; j++)
        {
            table[masks[j]] += origin[j];
        }

        int[] cells = [.. masks.Distinct().Order()];
        long[] counts = Array.ConvertAll(cells, cell => table[cell]);
        int[] twos = Array.ConvertAll(levels, _ => 2);
        Kernels.MarginTransform<long>.Gather(table, twos);
        var matrix = new MarginMatrix(new MarginSystem(twos, cells, [.. corners.Keys], [.. corners.Keys.Select(c => table[c])]));
        var program = new InteriorPoint(matrix, Array.ConvertAll(cells, _ => table[0]), rangesFollow: true, counts);
        context.Count("linearPrograms");
        double[] duals = program.Solve(new Goal(cells.Length - 1, upper), stop) ?? [];
        return Multipliers.Rounded(duals, entries.Max(rows => rows.Length), masks.Length, table[0]);
    }

    private static OrderedDictionary<int, int> Corners(Problem problem)
    {
        OrderedDictionary<int, int> corners = new() { [0] = 0 };
        foreach (var (m, margin) in problem.Margins.Index())
        {
            int all = margin.Variables.Sum(v => 1 << (problem.Shape.Rank - 1 - v));
            for (int subset = all; subset > 0; subset = (subset - 1) & all)
            {
                corners.TryAdd(subset, m);
            }
        }

        return corners;
    }

    // An entry is found among the equations by its columns, since two entries with the same columns share one equation.
    private static int[][] EntryEquations(TacticContext context)
    {
        Dictionary<int[], int> byColumns = new(SequenceComparer<int>.Instance);
        foreach (var (row, equation) in context.Part.Component!.Equations!.Index().Where(row => row.Item.Coefficients is null))
        {
            byColumns.TryAdd(equation.Columns, row);
        }

        int[] cells = context.Part.Cells;
        return [.. context.Part.Problem.Margins.Select((_, m) => context.Part.Problem.Indexer(m)).Select(indexer =>
            Enumerable.Range(0, cells.Length).GroupBy(j => indexer[cells[j]])
                .Select(entry => byColumns.GetValueOrDefault([.. entry], -1)).Where(row => row >= 0).ToArray())];
    }
}

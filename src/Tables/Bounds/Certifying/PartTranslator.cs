namespace Shuttle.Tables.Bounds.Certifying;

/// <summary>Turns notes on one part's columns and equations into steps on the problem's own cells and constraints.</summary>
/// <param name="division">Unless it is open, it is of the draft's problem.</param>
internal sealed class PartTranslator(ProofDraft draft, Schedule.ProblemParts division, Part part)
{
    private readonly Problem problem = division.Problem;
    private readonly Dictionary<Equation, int> sums = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<int, int[]> corners = [];

    /// <exception cref="ProofException">The draft has no room for the sums.</exception>
    public void Replay(Deduced[] notes) => draft.Try(Array.ConvertAll(notes, Step));

    public int Quantity(int column) =>
        column < part.Cells.Length ? draft.Scope.Problem.Shape.NumberOf(part.Shape.LevelsOf(part.Cells[column]))
        : part.Component is { } component ? ~SumOf(component.Sums[column - part.Cells.Length])
        : ~draft.Sum(part.BlockOf(column)!);

    private ProofStep Step(Deduced note) => note.Rule switch
    {
        Rule.Combine or Rule.Modulo => Combination(note),
        Rule.AssumeAtLeast or Rule.AssumeAtMost => new ProofStep.Assume(
            Quantity(note.Column), note.Rule == Rule.AssumeAtLeast, long.CreateSaturating(note.Value + Floor(note.Column))),
        Rule.Close => new ProofStep.Close(),
        Rule.Collapse => new ProofStep.Collapse(Quantity(note.Column)),
        _ => new ProofStep.Subtract(Quantity(note.Column)),
    };

    private ProofStep.Combine Combination(Deduced note)
    {
        var all = new List<int>();
        var multipliers = new List<long>();
        for (int i = 0; i < note.Places.Length; i++)
        {
            var equation = note.Places[i] < 0 ? null : part.Component!.Equations![note.Places[i]];
            foreach (int sum in equation is null ? Corner(~note.Places[i])
                : equation.Origin is (EquationKind.Corner, var row) ? Corner(row)
                : [SumOf(equation)])
            {
                all.Add(sum);
                multipliers.Add(note.Weights[i]);
            }
        }

        return note.Rule == Rule.Modulo
            ? new ProofStep.Combine([.. all], [.. multipliers], note.Value)
            : ProofDraft.Combination(all, multipliers);
    }

    // What a column is counted from.
    private Int128 Floor(int column)
    {
        if (column < part.Cells.Length)
        {
            return part.Floor(column);
        }

        var equation = part.Component!.Sums[column - part.Cells.Length];
        return equation.Total + RowOf(equation).Evaluate(division.Box!.Lower);
    }

    private LinearRow RowOf(Equation equation) => equation.Origin is (EquationKind.ExplicitRow, var row)
        ? problem.ExplicitRows[row]
        : new LinearRow(Array.ConvertAll(equation.Columns[..^1], j => part.Cells[j]), null, 0, 0);

    private int SumOf(Equation equation)
    {
        if (!sums.TryGetValue(equation, out int sum))
        {
            sums[equation] = sum = equation.Origin switch
            {
                (EquationKind.Entry, var margin) => draft.Sum(EntryOf(margin, part.Cells[equation.Columns[0]])),
                (EquationKind.ExplicitRow, var row) when row < problem.Figures.Length => draft.Sum(problem.Figures[row].Block),
                _ => draft.Sum(RowOf(equation)),
            };

            // A sum's column starts from the range that its cells give it.
            if (equation.Columns[^1] >= part.Cells.Length)
            {
                draft.Combine([sum], [1]);
            }
        }

        return sum;
    }

    private SuperCell EntryOf(int margin, int cell) => SuperCell.Around(problem.Shape, cell, problem.Margins[margin].Variables);

    // A corner is a super-cell. Where other components have cells in it, it is only the entries that hold this one's.
    private int[] Corner(int row)
    {
        if (!corners.TryGetValue(row, out int[]? found))
        {
            var shape = problem.Shape;
            var corner = part.Component!.Corners![row];
            var block = SuperCell.Around(shape, corner, Enumerable.Range(0, shape.Rank).Where(v => shape.LevelOf(corner, v) > 0));
            int margin = problem.MarginHolding(block)!.Value;
            var indexer = problem.Indexer(margin);
            corners[row] = found = division.Components.Length == 1 ? [draft.Sum(block)] : [.. block.Cells(shape)
                .Where(cell => Array.BinarySearch(part.Cells, cell) >= 0).DistinctBy(cell => indexer[cell])
                .Select(cell => draft.Sum(EntryOf(margin, cell)))];
        }

        return found;
    }
}

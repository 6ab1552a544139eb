namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>
/// Writes a sum of unknown figures in terms of known ones, by adding and subtracting the equations that join them.
/// </summary>
internal sealed class Elimination
{
    private const long MaxFactor = 100; // A sum with larger factors explains nothing to a reader.
    private const long MaxSteps = 20_000_000; // Over all parts. Each may take a quarter of what is left.

    private readonly Intervals known;
    private readonly Dictionary<int, (OpenPart Part, int Place)> homes = [];
    private readonly Dictionary<OpenPart, (List<LinearRow> Whole, ModularEchelon? Echelon)> solved = [];
    private readonly ILookup<int, LinearRow> byFirstUnknown;
    private readonly WorkBudget budget = new(MaxSteps);

    /// <param name="rows">Over the figures, of which those with one value are known.</param>
    public Elimination(List<LinearRow> rows, Intervals known)
    {
        this.known = known;
        LinearRow[] equations =
            [.. rows.Where(row => row is { Lower: 0, Upper: 0 } && !Array.TrueForAll(row.Cells, known.IsExact))];
        byFirstUnknown = equations.ToLookup(row => row.Cells.First(figure => !known.IsExact(figure)));
        foreach (var part in OpenCells.Of(equations, known, []))
        {
            foreach (var (place, figure) in part.Cells.Index())
            {
                homes[figure] = (part, place);
            }
        }
    }

    /// <summary>
    /// The known figures and their factors, checked in integers; null if no whole multiples were found in time.
    /// </summary>
    public List<(int Node, long Factor)>? Express(int[] figures)
    {
        if (!Array.TrueForAll(figures, figure => homes.ContainsKey(figure) && homes[figure].Part == homes[figures[0]].Part))
        {
            return null;
        }

        var (whole, echelon) = Solve(homes[figures[0]].Part);
        var factors = figures.ToDictionary(figure => figure, _ => 1L);
        var sum = new Equation(Array.ConvertAll(figures, figure => homes[figure].Place), null, 0);
        foreach (var (row, residue) in echelon?.Express(sum) ?? [])
        {
            long multiple = residue > ModularEchelon.Prime / 2 ? residue - ModularEchelon.Prime : residue;
            foreach (var (term, figure) in whole[row].Cells.Index())
            {
                factors[figure] = factors.GetValueOrDefault(figure) - (multiple * whole[row].Coefficient(term));
            }
        }

        List<(int Node, long Factor)> terms = [.. factors.Where(term => term.Value != 0).Select(term => (term.Key, term.Value))];
        return terms.TrueForAll(term => known.IsExact(term.Node) && Math.Abs(term.Factor) <= MaxFactor) ? terms : null;
    }

    private (List<LinearRow> Whole, ModularEchelon? Echelon) Solve(OpenPart part)
    {
        if (solved.TryGetValue(part, out var earlier))
        {
            return earlier;
        }

        List<LinearRow> whole = [.. part.Cells.SelectMany(figure => byFirstUnknown[figure])];
        var share = new WorkBudget(budget.Left / 4);
        solved[part] = (whole, ModularEchelon.Of(whole.ConvertAll(OnUnknowns), part.Cells.Length, share));
        budget.TrySpend(share.Limit - share.Left);
        return solved[part];
    }

    private Equation OnUnknowns(LinearRow row)
    {
        int[] terms = [.. Enumerable.Range(0, row.Cells.Length).Where(term => !known.IsExact(row.Cells[term]))];
        return new Equation([.. terms.Select(term => homes[row.Cells[term]].Place)], [.. terms.Select(row.Coefficient)], 0);
    }
}

using Shuttle.Tables.Model;

namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>
/// Writes a sum of unknown figures in terms of known ones, by adding and subtracting the equations that join them.
/// </summary>
internal sealed class Elimination
{
    private const long LargestFactor = 100;

    private readonly Intervals known;
    private readonly Dictionary<int, (OpenPart Part, int Place)> homes = [];
    private readonly Dictionary<OpenPart, (List<LinearRow> Whole, ModularEchelon? Echelon)> solved = [];
    private readonly ILookup<int, LinearRow> byFirstUnknown;
    private long budget = 20_000_000;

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
        foreach (var (row, residue) in echelon?.Express(Array.ConvertAll(figures, figure => homes[figure].Place)) ?? [])
        {
            long multiple = residue > ModularEchelon.Prime / 2 ? residue - ModularEchelon.Prime : residue;
            foreach (var (term, figure) in whole[row].Cells.Index())
            {
                factors[figure] = factors.GetValueOrDefault(figure) - (multiple * whole[row].Coefficient(term));
            }
        }

        List<(int Node, long Factor)> terms = [.. factors.Where(term => term.Value != 0).Select(term => (term.Key, term.Value))];
        return terms.TrueForAll(term => known.IsExact(term.Node) && Math.Abs(term.Factor) <= LargestFactor) ? terms : null;
    }

    private (List<LinearRow> Whole, ModularEchelon? Echelon) Solve(OpenPart part)
    {
        if (!solved.TryGetValue(part, out var own))
        {
            List<LinearRow> whole = [.. part.Cells.SelectMany(figure => byFirstUnknown[figure])];
            LinearRow Unknowns(LinearRow row) =>
                Enumerable.Range(0, row.Cells.Length).Where(term => !known.IsExact(row.Cells[term])).ToList() is var terms
                ? new LinearRow([.. terms.Select(term => homes[row.Cells[term]].Place)], [.. terms.Select(row.Coefficient)], 0, 0)
                : row;
            long allowed = budget / 4, left = allowed;
            solved[part] = own = (whole, ModularEchelon.Of(whole.ConvertAll(Unknowns), part.Cells.Length, ref left));
            budget -= allowed - left;
        }

        return own;
    }
}

namespace Shuttle.Tables.Inference.Imputation;

/// <summary>
/// Makes the <see cref="RateModel"/> of a log-linear model. Its default prior treats all levels alike, and has two parts.
/// The main effects and the interactions within known margins are well determined. Their prior is the likelihood of a small
/// pseudo-count in every cell (Diaconis and Ylvisaker 1979). The known margins say little of any other interaction, so each entry
/// of its margin has a gamma random effect, which draws that interaction towards none.
/// </summary>
internal sealed class LogLinearModel
{
    private const long MaxIncidences = 20_000_000; // Pairs of a parameter and a cell that it enters.
    private const int MaxReported = 5000; // A model with more parameters reports none.
    private const double PseudoPeople = 0.5; // Added to the smallest entry of the well-determined margins.
    private const double ContrastVariance = 1.6; // Of a log odds ratio, or its like of higher order, under the random effects.
    private const string TooLarge = "the model to fit has too many parameters for this many cells";

    private readonly Problem problem;
    private readonly TableShape shape;
    private readonly Predicate<int> canOccur;

    // A parameter is known by the cell that has its levels, and the first level of every other variable.
    private readonly int[] corners;

    private LogLinearModel(Problem problem, Margin[] fit)
    {
        (this.problem, shape, canOccur) = (problem, problem.Shape, problem.CanOccur());
        corners = [.. fit.SelectMany(margin => SuperCell.Corners(shape, margin.Variables)).Distinct().Order()];
    }

    /// <param name="prior">For every multiplicative parameter; null for the default.</param>
    public static RateModel Of(Problem problem, Margin[] fit, Prior? prior, long memory = long.MaxValue)
    {
        var shape = problem.Shape;
        double Incidences(Margin margin) =>
            margin.Variables.Aggregate((double)shape.CellCount, (count, v) => count * (2 - (1.0 / shape.LevelCount(v))));
        TooLargeException.ThrowIf(fit.Sum(Incidences) > 20.0 * MaxIncidences, TooLarge);

        var model = new LogLinearModel(problem, fit);
        double incidences = model.corners.Sum(corner => (double)model.Block(corner, model.TermOf(corner)).CellCount(shape));
        TooLargeException.ThrowIf(incidences > MaxIncidences, TooLarge);
        TooLargeException.ThrowIfNeeds("the model to fit", 8 * (incidences + ((double)fit.Length * shape.CellCount)), memory);

        var factors = Array.ConvertAll(model.corners, corner =>
            new RateFactor(model.Cells(corner, model.TermOf(corner)), prior ?? Prior.Flat) { Corner = corner });
        ulong[] terms = Array.ConvertAll(fit, margin => Margin.Mask(margin.Variables));
        if (prior is null)
        {
            return model.WithDefaultPrior(factors, terms, Math.Min(MaxIncidences, memory / 16));
        }

        string words = $"{prior.Describe()} on every parameter, which depends on the baseline, and so on the order of the levels";
        return new RateModel(factors, [.. terms.SelectMany(model.Entries)], words)
        {
            Reported = factors.Length > MaxReported ? [] : [.. Enumerable.Range(0, factors.Length)],
        };
    }

    private static bool IsWithin(ulong term, IEnumerable<ulong> margins) => margins.Any(margin => (term & ~margin) == 0);

    private RateModel WithDefaultPrior(RateFactor[] factors, ulong[] fit, long maxIncidences)
    {
        ulong[] known = [
            .. problem.Margins.Select(margin => Margin.Mask(margin.Variables)),
            .. Enumerable.Range(0, shape.Rank).Select(v => 1UL << v)];
        ulong[] shared = [.. fit.SelectMany(term => known.Select(margin => term & margin)).Distinct()];
        ulong[] determined = Array.FindAll(shared, term => !IsWithin(term, shared.Where(other => other != term)));
        int[] plain = [.. Enumerable.Range(0, factors.Length).Where(f => IsWithin(TermOf(corners[f]), determined))];
        Rescaling[] entries = [.. determined.SelectMany(Entries)];
        double pseudoCount = PseudoPeople / entries.Select(entry => entry.Cells.Length).DefaultIfEmpty(1).Min();

        // A contrast of an interaction of k variables adds up 2^k effects, each with a variance of about one over its shape.
        ulong[] others = [.. corners.Select(TermOf).Distinct().Where(term => !IsWithin(term, determined))];
        bool hasRoom = (double)others.Length * shape.CellCount <= maxIncidences;
        var effects = from term in hasRoom ? others : fit.Where(term => !IsWithin(term, determined))
                      let order = hasRoom ? System.Numerics.BitOperations.PopCount(term) : 2
                      from entry in Entries(term)
                      select new RandomEffect(entry, Math.Pow(2, order) / ContrastVariance);

        // Parameters that share a baseline add directions in which steps on entries alone would crawl.
        var single = plain.Where(f => factors[f].Cells.Length > 0).Select(f => new Rescaling(factors[f].Cells, [f], [1]));
        string words = $"as if each cell had {pseudoCount:G4} more people"
            + (others is [] ? "" : ", with interactions beyond the known margins drawn towards none");
        return new RateModel(factors, [.. entries, .. single], words)
        {
            PseudoCount = pseudoCount,
            Effects = [.. effects],
            Reported =
                factors.Length > MaxReported ? [] : [.. Enumerable.Range(0, factors.Length).Except(Aliased(factors, plain))],
        };
    }

    // Where cells cannot occur, some parameters can change while no rate does, and the pseudo-count then gives them no value.
    private IEnumerable<int> Aliased(RateFactor[] factors, int[] plain)
    {
        if (factors[0].Cells.Length == shape.CellCount)
        {
            return [];
        }

        Equation[] logRates = [.. plain.SelectMany(f => factors[f].Cells.Select(cell => (cell, f)))
            .GroupBy(term => term.cell, term => term.f, (_, entering) => new Equation([.. entering], null, 0))];
        long[]? change = ModularEchelon.Of(logRates, factors.Length, new WorkBudget(10 * MaxIncidences))?.Solution(new Random(1));
        return plain.Where(f => change?[f] != 0);
    }

    // An entry at a baseline level is the whole less the other levels, which gives the powers by inclusion and exclusion.
    private IEnumerable<Rescaling> Entries(ulong term)
    {
        int[] variables = Margin.VariablesOf(term);
        foreach (int corner in SuperCell.Corners(shape, variables))
        {
            int[] baseline = Array.FindAll(variables, v => shape.LevelOf(corner, v) == 0);
            int[] offsets = SuperCell.Corners(shape, baseline), cells = Cells(corner, term);
            if (cells.Length > 0)
            {
                yield return new Rescaling(
                    cells,
                    Array.ConvertAll(offsets, offset => Array.BinarySearch(corners, corner + offset)),
                    Array.ConvertAll(offsets, offset => baseline.Count(v => shape.LevelOf(offset, v) > 0) % 2 == 0 ? 1 : -1));
            }
        }
    }

    private ulong TermOf(int corner) => Margin.Mask(Enumerable.Range(0, shape.Rank).Where(v => shape.LevelOf(corner, v) > 0));

    private SuperCell Block(int corner, ulong term) => SuperCell.Around(shape, corner, Margin.VariablesOf(term));

    private int[] Cells(int corner, ulong term) => Array.FindAll(Block(corner, term).Cells(shape), canOccur);
}

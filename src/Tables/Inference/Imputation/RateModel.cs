namespace Shuttle.Tables.Inference.Imputation;

/// <summary>A gamma density on a positive parameter, cut off at an upper limit. Shape 1 and rate 0 is uniform.</summary>
internal sealed record Prior(double Shape, double Rate, double Upper = double.PositiveInfinity)
{
    /// <summary>Flat in the parameter's logarithm.</summary>
    public static Prior Flat { get; } = new(0, 0);

    /// <summary>The log density of the parameter's logarithm, up to a constant.</summary>
    public double LogDensity(double log) =>
        Math.Exp(log) is var value && value > Upper ? double.NegativeInfinity : (Shape * log) - (Rate * value);

    public string Describe() => Rate == 0 ? $"uniform(0, {Upper:G4})" : $"gamma(shape {Shape:G4}, rate {Rate:G4})";
}

/// <summary>A factor of the Poisson rates of some cells.</summary>
internal sealed record RateFactor(int[] Cells, Prior Prior)
{
    /// <summary>A cell that is listed twice, since the factor enters its rate squared.</summary>
    public int? Squared { get; init; }

    /// <summary>
    /// For a log-linear parameter, the cell that has its levels, and the baseline level of the other variables.
    /// </summary>
    public int Corner { get; init; }
}

/// <summary>
/// Multiplying the rates of one entry of a fitted margin, and no others: each of some factors is multiplied or divided.
/// </summary>
internal sealed record Rescaling(int[] Cells, int[] Factors, int[] Powers);

/// <summary>
/// Poisson rates as products of factors. For a log-linear model these are its multiplicative parameters with the first level
/// of each variable as the baseline (Dobra, Tebaldi and West 2006, section 3).
/// </summary>
internal sealed record RateModel(RateFactor[] Factors, Rescaling[] Rescalings, string Priors)
{
    private const long MaxIncidences = 20_000_000; // Pairs of a parameter and a cell that it enters.
    public const int MaxReported = 5000; // A model with more parameters reports none.

    /// <summary>The log of a constant factor in each cell's rate; null for none.</summary>
    public double[]? Offsets { get; init; }

    /// <summary>
    /// If positive, the prior is the likelihood of this count in every cell (Diaconis and Ylvisaker 1979), and the factors have
    /// no
    /// priors of their own. It is a density on the rates themselves, so no choice of baseline can change it.
    /// </summary>
    public double PseudoCount { get; init; }

    /// <summary>The factors that are reported, each in its logarithm.</summary>
    public int[] Reported { get; init; } = [];

    /// <summary>Hardy–Weinberg proportions: a factor for each allele, and twice the rate for heterozygotes.</summary>
    public static RateModel Alleles(Problem problem, Prior? prior, double total)
    {
        prior ??= new Prior(1, 1 / (Math.Sqrt(total) + 1));
        var (alleles, canOccur) = (problem.Shape.LevelCount(0), problem.CanOccur());
        RateFactor Factor(int allele)
        {
            int pure = Genotypes.CellOf(alleles, allele, allele);
            var cells = Enumerable.Range(0, alleles).Select(other => Genotypes.CellOf(alleles, allele, other)).Append(pure);
            return new RateFactor(Array.FindAll([.. cells], canOccur), prior) { Squared = canOccur(pure) ? pure : null };
        }

        return new RateModel([.. Enumerable.Range(0, alleles).Select(Factor)], [], $"{prior.Describe()} on each allele's factor")
        {
            Offsets = [.. Enumerable.Range(0, problem.CellCount).Select(problem.LogWeight)],
        };
    }

    /// <summary>Every cell has a rate of its own, as for traffic on routes.</summary>
    /// <param name="largest">How large a count can be. The default prior is nearly flat up to there.</param>
    public static RateModel OwnRates(Problem problem, Prior? prior, double largest)
    {
        prior ??= new Prior(1, 1 / (largest + 1));
        return new RateModel(
            [.. problem.Cells.Select(cell => new RateFactor([cell], prior))], [], $"{prior.Describe()} on each rate");
    }

    /// <param name="prior">
    /// For every parameter. By default there is a <see cref="PseudoCount"/>, which adds half a person to the smallest entry of a
    /// fitted margin. For the saturated model that is Jeffreys' prior.
    /// </param>
    public static RateModel LogLinear(Problem problem, Margin[] fit, Prior? prior, long memory = long.MaxValue)
    {
        var shape = problem.Shape;
        if (fit.Sum(margin => margin.Variables.Aggregate(
            (double)shape.CellCount, (count, v) => count * (2 - (1.0 / shape.LevelCount(v))))) > 20.0 * MaxIncidences)
        {
            throw new TooLargeException("the model to fit has too many parameters for this many cells");
        }

        int[] corners = [.. fit.SelectMany(margin => SuperCell.Corners(shape, margin.Variables)).Distinct().Order()];
        int[]?[] Levels(int corner, Func<int, bool> named) =>
            [.. Enumerable.Range(0, shape.Rank).Select(v => named(v) ? new[] { shape.LevelOf(corner, v) } : null)];
        var canOccur = problem.CanOccur();
        int[] CellsOf(int[]?[] levels) => Array.FindAll(new SuperCell(levels).Cells(shape), canOccur);

        var blocks = Array.ConvertAll(corners, corner => Levels(corner, v => shape.LevelOf(corner, v) > 0));
        TooLargeException.ThrowIf(
            blocks.Sum(levels => (long)new SuperCell(levels).CellCount(shape)) > MaxIncidences,
            "the model to fit has too many parameters for this many cells");
        double incidences =
            blocks.Sum(levels => (double)new SuperCell(levels).CellCount(shape)) + ((double)fit.Length * shape.CellCount);
        TooLargeException.ThrowIfNeeds("the model to fit", 2 * sizeof(int) * incidences, memory);

        // An entry at a baseline level is the whole less the other levels, which gives the powers by inclusion and exclusion.
        Rescaling Entry(Margin margin, int corner)
        {
            int[] baseline = Array.FindAll(margin.Variables, v => shape.LevelOf(corner, v) == 0),
                offsets = SuperCell.Corners(shape, baseline);
            return new Rescaling(
                CellsOf(Levels(corner, margin.Variables.Contains)),
                Array.ConvertAll(offsets, offset => Array.BinarySearch(corners, corner + offset)),
                Array.ConvertAll(offsets, offset => baseline.Count(v => shape.LevelOf(offset, v) > 0) % 2 == 0 ? 1 : -1));
        }

        RateFactor[] factors =
            [.. corners.Zip(
                blocks, (corner, levels) => new RateFactor(CellsOf(levels), prior ?? Prior.Flat) { Corner = corner })];
        Rescaling[] entries = [.. fit
            .SelectMany(margin => SuperCell.Corners(shape, margin.Variables).Select(corner => Entry(margin, corner)))
            .Where(entry => entry.Cells.Length > 0)];
        double pseudoCount = prior is null ? 0.5 / entries.Select(entry => entry.Cells.Length).DefaultIfEmpty(1).Min() : 0;
        string words = prior is null
            ? $"as if each cell had {pseudoCount:G4} more people"
            : $"{prior.Describe()} on every parameter, which depends on the baseline, and so on the order of the levels";
        return new RateModel(factors, entries, words)
        {
            PseudoCount = pseudoCount,
            Reported = factors.Length > MaxReported ? []
                : prior is null ? Identified(factors, problem.CellCount)
                : [.. Enumerable.Range(0, factors.Length)],
        };
    }

    // Where cells cannot occur, some parameters can change while no rate does. Only a proper prior on each gives them a value.
    private static int[] Identified(RateFactor[] factors, int cellCount)
    {
        int[] all = [.. Enumerable.Range(0, factors.Length)];
        if (factors[0].Cells.Length == cellCount)
        {
            return all;
        }

        Equation[] logRates = [.. all.SelectMany(f => factors[f].Cells.Select(cell => (cell, f)))
            .GroupBy(term => term.cell, term => term.f, (_, entering) => new Equation([.. entering], null, 0))];
        long[]? change = ModularEchelon.Of(logRates, all.Length, new WorkBudget(MaxIncidences * 10))?.Solution(new Random(1));
        return Array.FindAll(all, f => change?[f] == 0);
    }
}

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

/// <summary>A multiplier of one entry's rates, whose prior is gamma with this shape and a mean of 1.</summary>
internal sealed record RandomEffect(Rescaling Entry, double Shape);

/// <summary>
/// Poisson rates as products of factors. For a log-linear model these are its multiplicative parameters with the first level
/// of each variable as the baseline (Dobra, Tebaldi and West 2006, section 3).
/// </summary>
internal sealed record RateModel(RateFactor[] Factors, Rescaling[] Rescalings, string Priors)
{
    /// <summary>The log of a constant factor in each cell's rate; null for none.</summary>
    public double[]? Offsets { get; init; }

    /// <summary>
    /// If positive, the factors have no priors of their own, and this is the default prior of a <see cref="LogLinearModel"/>.
    /// </summary>
    public double PseudoCount { get; init; }

    /// <summary>Under that prior, the entries that have a random effect.</summary>
    public RandomEffect[] Effects { get; init; } = [];

    /// <summary>The factors that are reported, each in its logarithm.</summary>
    public int[] Reported { get; init; } = [];

    /// <summary>Where a chain starts: the log of each factor, and then of each random effect.</summary>
    public double[] Start() =>
        [.. Factors.Select(factor => Math.Log(Math.Min(1, factor.Prior.Upper / 2))), .. new double[Effects.Length]];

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
}

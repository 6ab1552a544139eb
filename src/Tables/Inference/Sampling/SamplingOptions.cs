namespace Shuttle.Tables.Inference.Sampling;

internal enum Proposal
{
    /// <summary>
    /// Each cell's own factor times a fitted normal for the cells still to come; or the target itself, where it can be drawn.
    /// </summary>
    Fitted,

    /// <summary>Uniform on each interval (Chen, Dinwoodie and Sullivant 2006, section 6).</summary>
    Uniform,

    /// <summary>The same paper's hypergeometric distribution on each interval.</summary>
    Hypergeometric,
}

/// <summary>How a cell's interval is found, given the cells before it.</summary>
internal enum IntervalMethod
{
    /// <summary>Propagation in the fiber's coordinates, with closed forms where there are any.</summary>
    Auto,
    Shuttle,
    Lp,
    Ip,
}

/// <param name="Samples">With a precision, the most that may be drawn.</param>
internal sealed record SamplingOptions(long Seed, long Samples)
{
    public const int MaxPaths = 1024;
    public const long MaxSamples = long.MaxValue / 16;

    /// <summary>Whether the user named no seed.</summary>
    public bool SeedWasDrawn { get; init; }

    public Proposal Proposal { get; init; }

    public IntervalMethod Intervals { get; init; }

    /// <summary>The size of each draw's <see cref="Population"/>. Over 1 only where it <see cref="TakesPaths"/>.</summary>
    public int Paths { get; init; } = 1;

    /// <summary>Stop once the standard error is this small: of the p-value, or of the count's base-10 logarithm.</summary>
    public double? Precision { get; init; }

    /// <summary>Whether the user left <see cref="Paths"/> to <see cref="PathChoice"/>.</summary>
    public bool ChoosesPaths { get; init; }

    /// <summary>Whether <see cref="Samples"/> is only the default.</summary>
    public bool ChoosesSamples { get; init; }

    /// <summary>Stop once this many draws are at least as extreme as the observed table (Besag and Clifford 1991).</summary>
    public long? TailDraws { get; init; }

    /// <summary>The run's time limit, for fitting and pilots to leave time for the draws. No clock is read.</summary>
    public double? TimeLimit { get; init; }

    internal bool TakesPaths => Proposal == Proposal.Fitted && Intervals == IntervalMethod.Auto;

    /// <summary>Fewer draws by default where each is slow.</summary>
    public static long UsualSamples(Problem problem) => problem.Cells.Length <= 1000 ? 100_000 : 10_000;

    /// <summary>Fills in what the user left open for an estimate.</summary>
    public SamplingOptions ForEstimate(Problem problem, long? samples, int? paths) => this with
    {
        Samples = samples ?? (Precision is null ? Math.Max(200, UsualSamples(problem) / (paths ?? 1)) : MaxSamples),
        Paths = paths ?? 1,
        ChoosesSamples = samples is null && Precision is null,
        ChoosesPaths = paths is null && TakesPaths,
    };
}

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>
/// Settles the paths and draws that the user left open. Where lone paths miss the rare heavy weights, an estimate comes out low
/// and its interval too narrow, so each draw is made from a <see cref="Population"/>.
/// </summary>
internal static class PathChoice
{
    private const int MinPilotDraws = 60; // However large the table.
    private const double MaxCv2 = 6; // Lone paths are kept up to this variation of their weights.
    private const double UsualSeconds = 8; // The default length of a run on a table of 0 and 1.
    private const double SecondsPerCell = 1.5e-6; // For one path.
    private const int MinDrawsInTime = 30; // Paths are held to what lets so many draws take half of a time limit.

    /// <summary>By the table's size alone, since under the uniform target a pilot may meet none of the heavy weights.</summary>
    public static SamplingOptions BySize(Problem problem, Scoring scoring, SamplingOptions options)
    {
        if (SamplingPlan.ZeroOne(problem, scoring, options) is { } margins)
        {
            long affordable = (long)Math.Max(200, UsualSeconds / ZeroOneSampler.Seconds(margins));
            return options.ChoosesSamples ? options with { Samples = Math.Min(options.Samples, affordable) } : options;
        }

        var (samples, paths) = problem.Cells.Length switch { <= 1000 => (1500, 64), <= 10_000 => (400, 64), _ => (200, 256) };
        paths = Math.Min(paths, PathsInTime(options, problem.Cells.Length));
        return !options.ChoosesPaths || scoring.Target != Target.Uniform || problem.Cells.Length <= 300
            || problem.Kind == TableKind.Logistic ? options
            : options.ChoosesSamples ? options with { Samples = samples, Paths = paths }
            : options with { Paths = options.Precision is null && options.Samples > 4 * samples ? (paths + 3) / 4 : paths };
    }

    /// <summary>By the weights of a few lone paths.</summary>
    public static SamplingOptions ByPilot(SamplingPlan plan, SamplingOptions options, CancellationToken stop)
    {
        // A pilot costs as much as a few draws of several paths, so it is skipped where only lone paths are in time.
        int affordable = PathsInTime(options, plan.FreeCells.Length);
        if (!options.ChoosesPaths || options.Paths > 1 || !plan.Walks || plan.IsEmpty || affordable < 8)
        {
            return options;
        }

        var sums = WeightSums.Pilot(
            plan.NewSampler(),
            Math.Clamp(2_000_000 / (1 + plan.FreeCells.Length), MinPilotDraws, SamplingPlan.PilotDraws), stop);
        int paths = Math.Min(affordable, sums.Cv2 <= MaxCv2 ? 1 : sums.Cv2 <= 5 * MaxCv2 ? 16 : 64);
        return options with
        {
            Paths = paths,
            Samples = options.ChoosesSamples && paths > 1 ? Math.Max(400, 2 * options.Samples / paths) : options.Samples,
        };
    }

    private static int PathsInTime(SamplingOptions options, int cells) => options.TimeLimit is { } limit
        ? (int)Math.Clamp(limit / 2 / MinDrawsInTime / (SecondsPerCell * (1 + cells)), 1, SamplingOptions.MaxPaths)
        : SamplingOptions.MaxPaths;
}

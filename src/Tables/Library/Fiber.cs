using System.Numerics;
using System.Security.Cryptography;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Library;

/// <summary>
/// The tables of counts that fit some margins and published figures. Immutable; each analysis uses every processor.
/// </summary>
/// <remarks>
/// Input that cannot be used throws <see cref="InvalidDataException"/>, with the message that the command line gives.
/// </remarks>
public sealed class Fiber
{
    private readonly Problem problem;

    private Fiber(ProblemSource source) => problem = Checked(() => ProblemLoader.Load(source).Problem);

    /// <summary>The names of the variables, in the order of each cell's levels.</summary>
    public IReadOnlyList<string> Variables => [.. problem.Shape.Variables.Select(variable => variable.Name)];

    private Problem Grid => Checked(() => problem.Shape.IsGrid ? problem : throw problem.Shape.TooLarge());

    /// <summary>The tables that share these margins with an observed one, and fit any releases as well.</summary>
    /// <param name="margins">As for <c>--margins</c>: <c>all-2</c>, or <c>[age,sex][sex,race]</c>.</param>
    public static Fiber FromTable(string path, string margins, params IEnumerable<string> releases) =>
        new(new ProblemSource { Table = path, Margins = margins, Releases = [.. releases] });

    /// <summary>The tables that fit some files of published figures.</summary>
    public static Fiber FromReleases(params IEnumerable<string> releases) => new(new ProblemSource { Releases = [.. releases] });

    /// <summary>Sharp bounds. If stopped, it returns what is proven so far.</summary>
    /// <param name="cells">
    /// As for <c>--cells</c>: <c>all</c>, <c>nonzero</c>, <c>small</c>, or a super-cell such as <c>sex=f</c>.
    /// </param>
    public FiberBounds Bounds(string cells = "all", CancellationToken stop = default) => Checked(() =>
    {
        var result = new BoundsAnalysis(problem, CellSelection.Parse([cells], problem), BoundsMethod.Sharp).Run(On(stop));
        var blocks = result.Selection.Cells.Select(cell => SuperCell.OfCell(problem.Shape, cell)).Concat(result.Selection.Blocks);
        CellBounds Of(SuperCell block, int item) => new(
            [.. block.Labels(problem.Shape)],
            result.Proven.Lower[item],
            result.Proven.Upper[item] is var upper and not Problem.Unbounded ? upper : null,
            result.IsSharp(item));
        return new FiberBounds(result.Feasible, [.. blocks.Select(Of)]);
    });

    /// <summary>The number of tables: exact where that is forecast to be cheap, and otherwise estimated.</summary>
    /// <exception cref="OperationCanceledException">It was stopped.</exception>
    public FiberCount Count(long? seed = null, CancellationToken stop = default)
    {
        var sampling = Sampling(seed).ForEstimate(Grid, null, null);
        var result = Checked(() => new CountAnalysis(problem, SearchMethod.Auto, sampling).Run(On(stop)));
        stop.ThrowIfCancellationRequested();
        return new FiberCount(
            result.Tables is null ? null : BigInteger.Parse(result.Tables, CultureInfo.InvariantCulture),
            result.Log10Tables,
            result.Tables is null ? result.Log10StandardError : 0,
            [.. result.Quality?.Warnings ?? []]);
    }

    /// <summary>
    /// The conditional test of the observed table, ordered by probability: exact where that is cheap, otherwise sampled.
    /// </summary>
    /// <exception cref="InvalidOperationException">There is no observed table.</exception>
    /// <exception cref="OperationCanceledException">It was stopped.</exception>
    public FiberTest Test(long? seed = null, CancellationToken stop = default)
    {
        var analysis = problem.Observed is null
            ? throw new InvalidOperationException("A test needs an observed table; make the fiber with FromTable.")
            : new TestAnalysis(Grid, SearchMethod.Auto, Statistic.Probability, Target.Hypergeometric, Sampling(seed));
        var result = Checked(() => analysis.Run(On(stop)));
        stop.ThrowIfCancellationRequested();
        bool exact = result is { Method: SearchMethod.Exact, Complete: true };
        return new FiberTest(
            exact,
            Math.Exp(result.LogP),
            exact ? 0 : result.StandardError,
            result.IsUpperLimit,
            [.. result.Quality?.Warnings ?? []]);
    }

    private static RunContext On(CancellationToken stop) => new(new ThreadRunner(Environment.ProcessorCount), stop);

    private SamplingOptions Sampling(long? seed) =>
        new(seed ?? RandomNumberGenerator.GetInt32(int.MaxValue), SamplingOptions.UsualSamples(problem));

    // Interpolated strings take the thread's culture, which no analyzer sees. The threads that work starts inherit it.
    private static T Checked<T>(Func<T> work)
    {
        var hostCulture = CultureInfo.CurrentCulture;
        try
        {
            CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
            return work();
        }
        catch (InputException error)
        {
            throw new InvalidDataException(error.Message);
        }
        finally
        {
            CultureInfo.CurrentCulture = hostCulture;
        }
    }
}

using System.Runtime.CompilerServices;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Running;
using static Shuttle.Tables.Library.Boundary;

namespace Shuttle.Tables.Library;

/// <summary>The tables of counts that fit some margins, published figures or a model. Immutable.</summary>
/// <remarks>
/// Input that cannot be used throws <see cref="InvalidDataException"/>, with the message that the command line gives. When they
/// are stopped, bounds and audits return what is proven so far, and the others throw <see cref="OperationCanceledException"/>.
/// </remarks>
public sealed class Fiber
{
    private readonly LoadedProblem loaded;
    private readonly Stratum[] strata;

    private Fiber(LoadedProblem loaded, IReadOnlyList<string> notes)
    {
        this.loaded = loaded with { Strata = null };
        strata = loaded.Strata ?? [];
        Notes = notes;
    }

    /// <summary>The names of the variables, in the order of each cell's levels.</summary>
    public IReadOnlyList<string> Variables => [.. loaded.Problem.Shape.Variables.Select(variable => variable.Name)];

    /// <summary>The levels of each cell, in the order of the entries of tables and moves.</summary>
    public IReadOnlyList<IReadOnlyList<string>> Cells => field ??= Checked(() =>
        Array.ConvertAll(Listed.Cells, cell => Listed.Shape.Labels(Listed.Shape.LevelsOf(cell))));

    /// <summary>What was skipped or assumed in reading the files.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>
    /// For a Genepop file with several loci or populations, each that has two alleles or more; otherwise empty. Analyses of
    /// the file's own fiber are of the first.
    /// </summary>
    public IReadOnlyList<(string Locus, string Population, Fiber Fiber)> Strata => field ??= [
        .. strata.Where(stratum => stratum.Problem is not null)
            .Select(stratum => (stratum.Locus, stratum.Population, new Fiber(new LoadedProblem(stratum.Problem!), [])))];

    private Problem Listed => loaded.Problem.Shape.IsGrid ? loaded.Problem : throw loaded.Problem.Shape.TooLarge();

    /// <summary>The tables that share these margins with an observed one, and fit any releases as well.</summary>
    /// <param name="margins">As for <c>--margins</c>: <c>all-2</c>, or <c>[age,sex][sex,race]</c>.</param>
    public static Fiber FromTable(string path, string margins, params IEnumerable<string> releases) =>
        From(new FiberSource { Table = path, Margins = margins, Releases = [.. releases] });

    /// <summary>The tables that fit some files of published figures.</summary>
    public static Fiber FromReleases(params IEnumerable<string> releases) => From(new FiberSource { Releases = [.. releases] });

    /// <summary>Any problem that the command line takes.</summary>
    public static Fiber From(FiberSource source) => Checked(() =>
    {
        List<string> notes = [];
        return new Fiber(ProblemLoader.Load(source.Internal(notes.Add)), [.. notes.Distinct()]);
    });

    /// <summary>Sharp bounds.</summary>
    /// <param name="cells">As for <see cref="CellOptions.Cells"/>.</param>
    [OverloadResolutionPriority(1)]
    public FiberBounds Bounds(string cells = "all", CancellationToken stop = default) =>
        Bounds(new BoundsOptions { Cells = [cells] }, stop);

    /// <summary>How far each cell can range.</summary>
    public FiberBounds Bounds(BoundsOptions options, CancellationToken stop = default) => Checked(() =>
    {
        var request = BoundsRequest.For(loaded, options.Method?.As<BoundsMethod>(), options.Cells, options.Files);
        var result = request.Run(options.Context(stop));
        result.WriteProof(options.Proof);
        return new FiberBounds(request.Problem, result);
    });

    /// <summary>Whether each hidden cell is safe.</summary>
    public FiberAudit Audit(AuditOptions? options = null, CancellationToken stop = default) => Checked(() =>
    {
        options ??= new AuditOptions();
        var context = options.Context(stop);
        var request = AuditRequest.For(loaded, options.Settings, context);
        var result = request.Run(context);
        result.WriteProof(options.Proof);
        return new FiberAudit(request, result);
    });

    /// <summary>Checks a proof that bounds or an audit wrote for this problem, and gives the bounds that it confirms.</summary>
    /// <exception cref="InvalidDataException">It is no proof, or a false one.</exception>
    public FiberBounds Verify(Stream proof, AnalysisOptions? options = null, CancellationToken stop = default) => Finished(
        options ?? new AnalysisOptions(),
        context => new FiberBounds(loaded.Problem, VerifyRequest.For(loaded, "the proof", proof).Run(context).Confirmed()),
        stop);

    /// <summary>Checks a proof, and gives the verdicts that it shows. What it does not show is undecided.</summary>
    /// <param name="options">Those of the audit. Its <see cref="CellOptions.Proof"/> is not used.</param>
    /// <exception cref="InvalidDataException">It is no proof, or a false one.</exception>
    public FiberAudit VerifyAudit(Stream proof, AuditOptions options, CancellationToken stop = default) => Finished(
        options,
        context =>
        {
            var audit = AuditRequest.For(loaded, options.Settings, context);
            var result = VerifyRequest.For(loaded, "the proof", proof, audit).Run(context);
            result.Confirmed();
            return new FiberAudit(audit, result.Audit ?? throw new OperationCanceledException(stop));
        },
        stop);

    /// <summary>The number of tables: exact where that is forecast to be cheap, and otherwise estimated.</summary>
    [OverloadResolutionPriority(1)]
    public FiberCount Count(long? seed = null, CancellationToken stop = default) => Count(new CountOptions { Seed = seed }, stop);

    /// <summary>The number of tables.</summary>
    public FiberCount Count(CountOptions options, CancellationToken stop = default) => Finished(
        options,
        context => new FiberCount(
            CountRequest.For(loaded, options.Method.As<SearchMethod>(), options.Sampling(options.Precision)).Run(context)),
        stop);

    /// <summary>
    /// The conditional test of the observed table, ordered by probability: exact where that is cheap, otherwise sampled.
    /// </summary>
    /// <exception cref="InvalidOperationException">There is no observed table.</exception>
    [OverloadResolutionPriority(1)]
    public FiberTest Test(long? seed = null, CancellationToken stop = default) => Test(new TestOptions { Seed = seed }, stop);

    /// <summary>A conditional test of the observed table, or of <see cref="FiberSource.Term"/>.</summary>
    /// <exception cref="InvalidOperationException">There is no observed table.</exception>
    public FiberTest Test(TestOptions options, CancellationToken stop = default)
    {
        var request = loaded.Problem.Observed is not null
            ? Checked(() => TestRequest.For(loaded, options.Settings, options.Sampling(options.Precision)))
            : throw new InvalidOperationException("A test needs an observed table; make the fiber with FromTable.");
        return Finished(options, context => new FiberTest(request, request.Run(context)), stop);
    }

    /// <summary>A test in each group of <see cref="FiberSource.By"/>.</summary>
    public IReadOnlyList<GroupTest> TestByGroup(TestOptions? options = null, CancellationToken stop = default)
    {
        options ??= new TestOptions();
        var request = Checked(() => GroupTestRequest.For(loaded, options.Settings, options.Sampling(options.Precision), new()));
        var result = Finished(options, request.Run, stop);
        return [.. result.Adjusted().Select((adjusted, group) => new GroupTest(
            request.Levels[group], new FiberTest(request.Parts[group] with { Notes = request.Notes }, result.Tests[group]!),
            adjusted))];
    }

    /// <summary>The number of tables in each group of <see cref="FiberSource.By"/>.</summary>
    public IReadOnlyList<(IReadOnlyList<string> Levels, FiberCount Count)> CountByGroup(
        CountOptions? options = null, CancellationToken stop = default)
    {
        options ??= new CountOptions();
        var request =
            Checked(() => GroupCountRequest.For(loaded, options.Method.As<SearchMethod>(), options.Sampling(options.Precision)));
        return [.. request.Levels.Zip(
            Finished(options, request.Run, stop).Counts, (levels, count) => (levels, new FiberCount(count)))];
    }

    /// <summary>Every table once, found as it is asked for. Each has a count for each of <see cref="Cells"/>.</summary>
    public IEnumerable<IReadOnlyList<long>> Enumerate(AnalysisOptions? options = null, CancellationToken stop = default)
    {
        var context = (options ?? new AnalysisOptions()).Context(stop);
        using var tables = Checked(() => EnumerateRequest.For(loaded).Tables(context).GetEnumerator());
        while (Checked(tables.MoveNext))
        {
            yield return [.. tables.Current];
        }
    }

    /// <summary>Typical tables; 1,000 by default.</summary>
    public FiberSample Sample(SampleOptions? options = null, CancellationToken stop = default)
    {
        List<SampledTable> tables = [];
        options ??= new SampleOptions();
        var request = Checked(() => SampleRequest.For(
            loaded, options.Method.As<SearchMethod>(), options.Target, options.Sampling(), options.Resample, new()));
        return Finished(
            options, context => new FiberSample(request.Run(Emitting(context, options.Take ?? tables.Add)), tables), stop);
    }

    /// <summary>Which values of each cell are likely, under a Poisson model.</summary>
    public FiberImputation Impute(ImputeOptions? options = null, CancellationToken stop = default)
    {
        options ??= new ImputeOptions();
        var request =
            Checked(() => ImputeRequest.For(loaded, options.Fit, options.Prior, options.Cells, options.Sampling(), new()));
        request = request with { EmitsTables = options.Take is not null };
        return Finished(
            options, context => new FiberImputation(Listed.Shape, request.Run(Emitting(context, options.Take))), stop);
    }

    /// <summary>The moves that connect the tables. Nothing forecasts how long that takes, so pass a token that expires.</summary>
    public FiberBasis Basis(BasisOptions? options = null, CancellationToken stop = default)
    {
        options ??= new BasisOptions();
        var request = Checked(() => BasisRequest.For(loaded, options.Kind.As<BasisKind>()));
        return Finished(options, context => new FiberBasis(request.Problem, request.Run(context)), stop);
    }

    private static RunContext Emitting(RunContext context, Action<SampledTable>? take) =>
        context with { Emit = (counts, logWeight) => take?.Invoke(new SampledTable(counts, logWeight)) };

    private static T Finished<T>(AnalysisOptions options, Func<RunContext, T> work, CancellationToken stop)
    {
        var result = Checked(() => work(options.Context(stop)));
        stop.ThrowIfCancellationRequested();
        return result;
    }
}

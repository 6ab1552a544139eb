using Shuttle.Kernels;
using Shuttle.Tables.Inference.Algebra;

namespace Shuttle.Tables.Inference.Sampling.Chains;

/// <summary>
/// A Metropolis–Hastings kernel on a fiber. It keeps the distribution ∝ ∏ exp(weight·x)/x!, or the uniform one.
/// </summary>
/// <remarks>Holds scratch memory: use one per thread.</remarks>
internal interface ITableKernel
{
    /// <summary>Takes steps, and says how many of them changed the table.</summary>
    /// <param name="weights">The log weight of each cell; null where all are zero.</param>
    /// <param name="tuning">Whether the kernel may adapt <see cref="ChainState.Scale"/>, as it may during burn-in.</param>
    long Advance(ChainState state, double[]? weights, int steps, bool tuning, RandomStream random, CancellationToken stop);
}

/// <summary>Where a chain is. With the seed and the segment's number, it is all that is needed to go on.</summary>
internal sealed record ChainState(long[] Table)
{
    /// <summary>The global moves' scaling factor, between 0 and 1.</summary>
    public double Scale { get; set; } = 0.5;

    /// <summary>The logs of a model's parameters, for imputation.</summary>
    public double[] Parameters { get; init; } = [];

    public ChainState Copy() => this with { Table = [.. Table], Parameters = [.. Parameters] };
}

/// <summary>The moves of a chain, in a form that can travel. One of the lists is given, or none for global moves.</summary>
/// <param name="Connects">Whether the moves are known to connect the fiber.</param>
internal sealed record ChainMoves(bool Connects)
{
    // Some seconds of algebra.
    private const long AlgebraSteps = 150_000_000;
    private const long MaxEntries = 20_000_000; // The total length of the listed moves.

    public Move[]? Listed { get; init; }

    public Cut[]? Cuts { get; init; }

    public LogisticColumns? Columns { get; init; }

    /// <summary>For global moves, a scaling factor to keep; null to tune one during burn-in.</summary>
    public double? Scale { get; init; }

    internal bool IsGlobal => Listed is null && Cuts is null && Columns is null;

    /// <summary>
    /// A closed form if there is one, else a computed Markov basis, else a lattice basis, which may not connect.
    /// </summary>
    /// <param name="insist">Whether local moves were asked for, which makes a basis worth ten times the work.</param>
    public static ChainMoves Local(Problem problem, bool insist, CancellationToken stop, long memory = long.MaxValue)
    {
        if (ClosedForms.Cuts(problem) is { } cuts)
        {
            return new ChainMoves(true) { Cuts = cuts };
        }

        if (ClosedForms.Columns(problem) is { } columns)
        {
            return new ChainMoves(true) { Columns = columns };
        }

        if (ClosedForms.Genotype(problem) is { } swaps)
        {
            return new ChainMoves(true) { Listed = [.. swaps] };
        }

        var budget = new WorkBudget(AlgebraSteps * (insist ? 10 : 1), stop) { Memory = memory };
        var ideal = new ToricIdeal(problem, problem.Cells, budget);
        try
        {
            int[][] moves = [.. ideal.Generators().Select(f => f.Move)];
            return moves.Sum(Length) <= MaxEntries
                ? new ChainMoves(true) { Listed = [.. moves.Select(move => Move.Of(move, ideal.Cells))] }
                : throw new TooLargeException("its moves are too long");
        }
        catch (TooLargeException)
        {
            return new ChainMoves(false)
            {
                Listed = [.. ideal.LatticeBasis().Where(move => Length(move) < 10_000)
                    .Select(move => Move.Of(move, ideal.Cells))],
            };
        }
    }

    private static long Length(int[] move) => move.Sum(entry => (long)Math.Abs(entry));
}

using System.Text.Json.Serialization;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds;

internal enum BoundsMethod
{
    Sharp,
    Shuttle,
    Lp,
}

internal sealed record RealIntervals(double[] Lower, double[] Upper);

/// <param name="ReducedVariables">Those whose axes do not hold every set of levels.</param>
internal sealed record LatticeSummary(long SuperCells, int LaneBits, int[] ReducedVariables);

/// <summary>What is known of each item of a selection.</summary>
/// <param name="Proven">Holds the item in every table. An upper bound may be <see cref="Problem.Unbounded"/>.</param>
/// <param name="Reached">The least and greatest values in checked tables; empty where there is no table.</param>
internal sealed record BoundsResult(
    BoundsMethod Method, CellSelection Selection, Intervals Proven, Intervals Reached) : AnalysisResult
{
    /// <summary>For <see cref="BoundsMethod.Lp"/>, the bounds over real-valued tables.</summary>
    public RealIntervals? Real { get; init; }

    /// <summary>For <see cref="BoundsMethod.Shuttle"/>, the lattice that was used.</summary>
    public LatticeSummary? Lattice { get; init; }

    /// <summary>The witnesses, where they were asked for.</summary>
    public Evidence Evidence { get; init; } = Evidence.None;

    /// <summary>The derivations, where a proof was asked for.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Certificate? Certificate { get; init; }

    /// <summary>The derivations, where they were asked for only to be saved.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Certificate? Notes { get; init; }

    public static BoundsResult NoTable(BoundsMethod method, Problem problem) => problem.Observed is null
        ? new(method, new CellSelection([], []), Intervals.Empty(0), Intervals.Empty(0)) { Feasible = false }
        : throw new InvalidOperationException("No table was found to fit, though the observed one does.");

    /// <summary>A result whose only witness is the observed table, if there is one.</summary>
    public static BoundsResult Outer(BoundsMethod method, Problem problem, CellSelection selection, Intervals proven)
    {
        long[]? counts = problem.Observed is null ? null : selection.ValuesIn(problem.Observed, problem.Shape);
        for (int item = 0; item < counts?.Length; item++)
        {
            if (counts[item] < proven.Lower[item] || counts[item] > proven.Upper[item])
            {
                throw new InvalidOperationException("The observed table contradicts a proven bound.");
            }
        }

        return new BoundsResult(
            method, selection, proven, counts is null ? Intervals.Empty(selection.Count) : new Intervals(counts, counts))
        {
            Feasible = counts is null ? null : true,
        };
    }

    /// <summary>Whether both bounds can be checked without trusting a solver.</summary>
    public bool IsCertified(int item) => Certificate?.Confirmed is var (lower, upper)
        && lower[item] == Proven.Lower[item] && upper[item] == Proven.Upper[item];

    public double Lower(int item) => Real?.Lower[item] ?? Proven.Lower[item];

    public double Upper(int item) =>
        Proven.Upper[item] == Problem.Unbounded ? double.PositiveInfinity : Real?.Upper[item] ?? Proven.Upper[item];

    /// <summary>Whether checked tables reach both bounds, or the lower one of an item that has no upper bound.</summary>
    public bool IsSharp(int item) => !Reached.IsEmpty(item) && Reached.Lower[item] == Proven.Lower[item]
        && Lower(item) == Proven.Lower[item]
        && (Proven.Upper[item] == Problem.Unbounded
            || (Reached.Upper[item] == Proven.Upper[item] && Upper(item) == Proven.Upper[item]));
}

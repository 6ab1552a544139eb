using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;

namespace Shuttle.Tables.Library;

public enum BoundsKind
{
    /// <summary>The least and greatest counts themselves.</summary>
    Sharp,

    /// <summary>The generalized shuttle's, which hold but may be wider.</summary>
    Shuttle,

    /// <summary>Those over real-valued tables.</summary>
    Lp,
}

/// <summary>What an analysis that bounds cells is told.</summary>
public abstract record CellOptions : AnalysisOptions
{
    /// <summary>As for <c>--cells</c>: <c>all</c>, <c>nonzero</c>, <c>small</c>, or a super-cell such as <c>sex=f</c>.</summary>
    public IReadOnlyList<string> Cells { get; init; } = [];

    /// <summary>Takes the evidence for each bound, for <see cref="Fiber.Verify"/>. It is as confidential as the table.</summary>
    public Stream? Proof { get; init; }

    internal EvidenceFiles Files => new(Proof is null ? ProofFormat.None : ProofFormat.Shuttle);
}

public sealed record BoundsOptions : CellOptions
{
    /// <summary>By default sharp, or for amounts <see cref="BoundsKind.Lp"/>.</summary>
    public BoundsKind? Method { get; init; }
}

// Results have internal constructors, so that later releases can add properties.

/// <summary>Bounds for the cells that were asked for.</summary>
public sealed class FiberBounds
{
    internal FiberBounds(Problem problem, BoundsResult result) => (Feasible, Complete, Cells) = (
        result.Feasible, result.Complete,
        [.. Enumerable.Range(0, result.Selection.Count).Select(item => new CellBounds(problem, result, item))]);

    /// <summary>
    /// True with a checked table, false with a proof that none fits, and null if the run was stopped before either.
    /// </summary>
    public bool? Feasible { get; }

    /// <summary>False if the run was stopped, so that some bounds may be wider than the method would make them.</summary>
    public bool Complete { get; }

    /// <summary>Empty if no table fits.</summary>
    public IReadOnlyList<CellBounds> Cells { get; }
}

/// <summary>The proven bounds of a cell or super-cell.</summary>
public sealed class CellBounds
{
    internal CellBounds(Problem problem, BoundsResult result, int item)
    {
        var (shape, items) = (problem.Shape, result.Selection);
        double InUnits(double value) => (value + items.OffsetOf(item, problem)) / (problem.Amounts?.Scale ?? 1);
        Levels = items.BlockOf(item, shape).Labels(shape);
        (RealLower, RealUpper) = (InUnits(result.Lower(item)), InUnits(result.Upper(item)));
        Lower = problem.Amounts is null ? result.Proven.Lower[item] : (long)Math.Floor(RealLower);
        Upper = double.IsInfinity(RealUpper) ? null
            : problem.Amounts is null ? result.Proven.Upper[item]
            : (long)Math.Ceiling(RealUpper);
        (Sharp, Certified) = (result.IsSharp(item), result.IsCertified(item));
    }

    /// <summary>One for each of <see cref="Fiber.Variables"/>.</summary>
    public IReadOnlyList<string> Levels { get; }

    /// <summary>For amounts, rounded down.</summary>
    public long Lower { get; }

    /// <summary>Null if nothing limits the cell. For amounts, rounded up.</summary>
    public long? Upper { get; }

    /// <summary>The bound as linear programs give it, where they were the method; otherwise <see cref="Lower"/>.</summary>
    public double RealLower { get; }

    /// <summary>Likewise; infinite if nothing limits the cell.</summary>
    public double RealUpper { get; }

    /// <summary>Whether tables checked in integers reach the bounds.</summary>
    public bool Sharp { get; }

    /// <summary>Whether the proof that was written shows both bounds without trusting a solver.</summary>
    public bool Certified { get; }
}

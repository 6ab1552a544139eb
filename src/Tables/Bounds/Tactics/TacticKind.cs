using static Shuttle.Tables.Bounds.Tactics.Derivation;
using static Shuttle.Tables.Bounds.Tactics.GoalKinds;
using static Shuttle.Tables.Bounds.Tactics.PartSize;
using static Shuttle.Tables.Bounds.Tactics.Role;

namespace Shuttle.Tables.Bounds.Tactics;

[Flags]
internal enum GoalKinds
{
    AnyTable = 1,
    Lower = 2,
    Upper = 4,
    BothSides = Lower | Upper,
    Every = AnyTable | BothSides,
}

internal enum Role
{
    /// <summary>It finds tables, and leaves for last the goals that others have failed on.</summary>
    Finds,

    /// <summary>It can move a proven bound, and so starts with those goals.</summary>
    Proves,

    /// <summary>It starts from the witnesses of an earlier release, and is not used without any.</summary>
    Repairs,
}

/// <summary>What a tactic's bounds come with, for a proof.</summary>
internal enum Derivation
{
    Nothing,

    /// <summary>A rule that the checker applies itself.</summary>
    Rule,

    /// <summary>Combinations of rows, and cases.</summary>
    Rows,
}

/// <summary>A tactic as the schedule knows it.</summary>
/// <param name="Name">As <c>run</c> reports it.</param>
/// <param name="SetUp">
/// Roughly the seconds until its first result on a part, loading included; null where it does not apply. This only decides how
/// soon it is first tried.
/// </param>
internal sealed record TacticKind(
    string Name, Role Role, GoalKinds Goals, Func<TacticContext, ITactic> Create, Func<PartSize, double?> SetUp,
    Derivation Derivation = Nothing)
{
    /// <summary>To add a tactic, write its file and list it here.</summary>
    public static TacticKind[] All { get; } =
    [
        new("line", Finds, Every, c => new Line(c), size => size.MayBeLine ? size.Elimination : null),
        new("gluing", Finds, Every, c => new Gluing(c), size => size.IsDecomposable ? 1e-4 : null),
        new("branching", Proves, Every, c => new Branching(c), size => size.Coordinates, Rows),
        new("nearestTable", Proves, Every, c => new NearestTable(c), size => Loading + (2e-8 * size.Terms), Rows),
        new("splitting", Proves, Every, c => new Splitting(c), size => size.Propagation, Rows),
        new("redealing", Repairs, Upper, c => new Redealing(c), size => size.Dealing / 4),
        new("refitting", Repairs, Upper, c => new Refitting(c), size => 0.3 * size.Newton),
        new("recordRepair", Repairs, Upper, c => new RecordSearch(c, curvature: 0), size => size.RecordLayout - (Loading / 2)),
        new("recordSearch", Finds, BothSides, c => new RecordSearch(c, curvature: 0), size => size.RecordLayout),
        new("pileSearch", Finds, Every, c => new RecordSearch(c, curvature: 1), size => 1.2 * size.RecordLayout),
        new("neighbours", Finds, Upper, c => new Neighbours(c), size => 1.2 * size.RecordLayout),
        new("dealing", Finds, Lower, c => new RecordDealing(c), size => size.RecordLayout),
        new("gathering", Finds, Upper, c => new Gathering(c), size => 2 * size.Dealing),
        new("collapsing", Proves, BothSides, c => new Collapsing(c), size => size.Collapse, Derivation.Rule),
        new("collapsedProgram", Proves, BothSides, c => new CollapsedProgram(c), size => size.CollapsedProgram, Rows),
        new("subtraction", Proves, BothSides, c => new Subtraction(c), size => size.IsOpen ? Loading : null, Derivation.Rule),
        new("shortMoves", Finds, BothSides, c => new ShortMoves(c), size => size.Sparse),
        new("mending", Finds, BothSides, c => new Mending(c), size => 2 * size.Sparse),
        new("freshTable", Finds, Every, c => new FreshTable(c), size => size.Sparse + (1e-4 * size.Columns)),
        new("sequentialRounding", Finds, BothSides, c => new SequentialRounding(c), size => size.Newton + size.Dealing - Loading),
        new("rounding", Finds, Every, c => new Rounding(c), size => size.Newton),
        new("linearProgram", Proves, Every, c => new LinearProgram(c), size => 0.3 + size.LinearProgram, Rows),
        new("integerProgram", Proves, Every, c => new IntegerProgram(c), size => 0.6 + (3 * size.Solver)),
    ];

    public static GoalKinds KindOf(Goal goal) => goal.IsAnyTable ? AnyTable : goal.Upper ? Upper : Lower;
}

using static Shuttle.Tables.Bounds.Tactics.GoalKinds;
using static Shuttle.Tables.Bounds.Tactics.PartSize;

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
    string Name, Role Role, GoalKinds Goals, Func<TacticContext, ITactic> Create, Func<PartSize, double?> SetUp)
{
    /// <summary>To add a tactic, write its file and list it here.</summary>
    public static TacticKind[] All { get; } =
    [
        new("line", Role.Finds, Every, context => new Line(context), size => size.MayBeLine ? size.Elimination : null),
        new("gluing", Role.Finds, Every, context => new Gluing(context), size => size.IsDecomposable ? 1e-4 : null),
        new("branching", Role.Proves, Every, context => new Branching(
            context), size => size.Coordinates) { Derivation = Derivation.Rows },
        new("nearestTable", Role.Proves, Every, context => new NearestTable(context), size => Loading + (2e-8 * size.Terms))
        {
            Derivation = Derivation.Rows,
        },
        new("splitting", Role.Proves, Every, context => new Splitting(
            context), size => size.Propagation) { Derivation = Derivation.Rows },
        new("refitting", Role.Repairs, Upper, context => new Refitting(context), size => 0.3 * size.Newton),
        new("recordRepair", Role.Repairs, Upper, context => new RecordSearch(
            context, curvature: 0), size => size.RecordLayout - (Loading / 2)),
        new("recordSearch", Role.Finds, BothSides, context => new RecordSearch(context, curvature: 0), size => size.RecordLayout),
        new("pileSearch", Role.Finds, Every, context => new RecordSearch(context, curvature: 1), size => 1.2 * size.RecordLayout),
        new("neighbours", Role.Finds, Upper, context => new Neighbours(context), size => 1.2 * size.RecordLayout),
        new("dealing", Role.Finds, Lower, context => new Dealing(context), size => size.RecordLayout),
        new("collapsing", Role.Proves, BothSides, context => new Collapsing(
            context), size => size.Collapse) { Derivation = Derivation.Rule },
        new("subtraction", Role.Proves, BothSides, context => new Subtraction(context), size => size.IsOpen ? Loading : null)
        {
            Derivation = Derivation.Rule,
        },
        new("shortMoves", Role.Finds, BothSides, context => new ShortMoves(context), size => size.Sparse),
        new("mending", Role.Finds, BothSides, context => new Mending(context), size => 2 * size.Sparse),
        new("freshTable", Role.Finds, Every, context => new FreshTable(context), size => size.Sparse + (4e-4 * size.Columns)),
        new("rounding", Role.Finds, Every, context => new Rounding(context), size => size.Newton),
        new("linearProgram", Role.Proves, Every, context => new LinearProgram(context), size => 0.3 + size.Solver)
        {
            Derivation = Derivation.Rows,
        },
        new("integerProgram", Role.Proves, Every, context => new IntegerProgram(context), size => 0.6 + (3 * size.Solver)),
    ];

    public Derivation Derivation { get; init; }

    public static GoalKinds KindOf(Goal goal) => goal.IsAnyTable ? AnyTable : goal.Upper ? Upper : Lower;
}

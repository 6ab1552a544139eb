using Shuttle.Tables.Model;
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
internal enum Showing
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
    string Name, Role Role, GoalKinds Goals, Func<Desk, ITactic> Create, Func<PartSize, double?> SetUp)
{
    /// <summary>To add a tactic, write its file and list it here.</summary>
    public static TacticKind[] All { get; } =
    [
        new("line", Role.Finds, Every, desk => new Line(desk), size => size.MayBeLine ? size.Elimination : null),
        new("gluing", Role.Finds, Every, desk => new Gluing(desk), size => size.IsDecomposable ? 1e-4 : null),
        new("branching", Role.Proves, Every, desk => new Branching(desk), size => size.Coordinates) { Shows = Showing.Rows },
        new("nearestTable", Role.Proves, Every, desk => new NearestTable(desk), size => Loading + (2e-8 * size.Terms))
        {
            Shows = Showing.Rows,
        },
        new("splitting", Role.Proves, Every, desk => new Splitting(desk), size => size.Propagation) { Shows = Showing.Rows },
        new("refitting", Role.Repairs, Upper, desk => new Refitting(desk), size => 0.3 * size.Newton),
        new("recordRepair", Role.Repairs, Upper, desk => new RecordSearch(desk, curvature: 0), size => size.Census - (Loading / 2)),
        new("recordSearch", Role.Finds, BothSides, desk => new RecordSearch(desk, curvature: 0), size => size.Census),
        new("pileSearch", Role.Finds, Every, desk => new RecordSearch(desk, curvature: 1), size => 1.2 * size.Census),
        new("neighbours", Role.Finds, Upper, desk => new Neighbours(desk), size => 1.2 * size.Census),
        new("dealing", Role.Finds, Lower, desk => new Dealing(desk), size => size.Census),
        new("collapsing", Role.Proves, BothSides, desk => new Collapsing(desk), size => size.Collapse) { Shows = Showing.Rule },
        new("subtraction", Role.Proves, BothSides, desk => new Subtraction(desk), size => size.IsOpen ? Loading : null)
        {
            Shows = Showing.Rule,
        },
        new("shortMoves", Role.Finds, BothSides, desk => new ShortMoves(desk), size => size.Sparse),
        new("mending", Role.Finds, BothSides, desk => new Mending(desk), size => 2 * size.Sparse),
        new("freshTable", Role.Finds, Every, desk => new FreshTable(desk), size => size.Sparse + (4e-4 * size.Columns)),
        new("rounding", Role.Finds, Every, desk => new Rounding(desk), size => size.Newton),
        new("linearProgram", Role.Proves, Every, desk => new LinearProgram(desk), size => 0.3 + size.Solver)
        {
            Shows = Showing.Rows,
        },
        new("integerProgram", Role.Proves, Every, desk => new IntegerProgram(desk), size => 0.6 + (3 * size.Solver)),
    ];

    public Showing Shows { get; init; }

    public static GoalKinds KindOf(Goal goal) => goal.IsAnyTable ? AnyTable : goal.Upper ? Upper : Lower;
}

using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds.Tactics;

[Flags]
internal enum GoalKinds
{
    AnyTable = 1,
    Lower = 2,
    Upper = 4,
    Bounds = Lower | Upper,
    All = AnyTable | Bounds,
}

/// <summary>A tactic as the schedule knows it.</summary>
/// <param name="Name">As <c>run</c> reports it.</param>
/// <param name="SetUp">
/// Roughly the seconds until its first result on a part, loading included; null where it does not apply. This only decides how
/// soon it is first tried.
/// </param>
internal sealed record TacticKind(string Name, GoalKinds Goals, Func<PartSize, double?> SetUp, Func<Desk, ITactic> Create)
{
    /// <summary>To add a tactic, write its file and list it here.</summary>
    public static TacticKind[] All { get; } =
    [
        new("line", GoalKinds.All, size => size.Freedom <= 1 || size.Columns <= 64 ? size.Elimination : null, desk =>
            new Line(desk)),
        new("gluing", GoalKinds.All, size => size.IsDecomposable ? 1e-4 : null, desk => new Gluing(desk)),
        new("branching", GoalKinds.All, size => size.Freedom <= Branching.MostFreedom
            ? 1e-3 + (3 * size.Elimination)
            : null, desk => new Branching(desk)) { Proves = true },
        new("nearestTable", GoalKinds.All, size => PartSize.Loading + (2e-8 * size.Terms), desk =>
            new NearestTable(desk)) { Proves = true },
        new("splitting", GoalKinds.All, size => size.Terms <= 1000 ? PartSize.Loading + (1e-3 * size.Terms) : null, desk =>
            new Splitting(desk)) { Proves = true },
        new("recordSearch", GoalKinds.Bounds, size => size.Census, desk => new RecordSearch(desk, curvature: 0)),
        new("pileSearch", GoalKinds.All, size => 1.2 * size.Census, desk => new RecordSearch(desk, curvature: 1)),
        new("neighbours", GoalKinds.Upper, size => 1.2 * size.Census, desk => new Neighbours(desk)),
        new("dealing", GoalKinds.Lower, size => size.Census, desk => new Dealing(desk)),
        new("collapsing", GoalKinds.Bounds, size => size.Collapse, desk => new Collapsing(desk)) { Proves = true },
        new("subtraction", GoalKinds.Bounds, size => size.IsOpen ? PartSize.Loading : null, desk =>
            new Subtraction(desk)) { Proves = true },
        new("shortMoves", GoalKinds.Bounds, size => size.Sparse, desk => new ShortMoves(desk)),
        new("mending", GoalKinds.Bounds, size => 2 * size.Sparse, desk => new Mending(desk)),
        new("freshTable", GoalKinds.All, size => size.Sparse + (4e-4 * size.Columns), desk => new FreshTable(desk)),
        new("rounding", GoalKinds.All, size => size.Newton, desk => new Rounding(desk)),
        new("linearProgram", GoalKinds.All, size => 0.3 + size.Solver, desk => new LinearProgram(desk)) { Proves = true },
        new("integerProgram", GoalKinds.All, size => 0.6 + (3 * size.Solver), desk => new IntegerProgram(desk)) { Proves = true },
    ];

    /// <summary>Whether it can move a proven bound, and so should start with the goals that others have failed on.</summary>
    public bool Proves { get; init; }

    public static GoalKinds KindOf(Goal goal) =>
        goal.IsAnyTable ? GoalKinds.AnyTable : goal.Upper ? GoalKinds.Upper : GoalKinds.Lower;
}

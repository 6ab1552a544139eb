using Shuttle.Tables.Bounds;
using Shuttle.Tables.Disclosure.Linked;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>An entry that is proven unsafe even with every cell hidden that may be.</summary>
/// <param name="Entry">−1 for a cell of the joint table, which is no entry.</param>
/// <param name="Verdict">Null where it is its sum with other entries that is known.</param>
internal sealed record Unprotectable(int Entry, Verdict? Verdict, long Lower, long Upper)
{
    /// <summary>For a cell of the joint table, that cell.</summary>
    public SuperCell? JointCell { get; init; }

    public SuperCell BlockIn(DraftEntry[] entries) => JointCell ?? entries[Entry].IfHidden.Block;
}

/// <param name="Secondaries">The further entries that a pattern which passed the audit hides; null for no such pattern.</param>
/// <param name="Cost">Of all secondary cells, in the draft's units.</param>
internal sealed record ProtectResult(int[]? Secondaries, long Cost, long CostLowerBound) : AnalysisResult
{
    public static ProtectResult NoPattern { get; } = new(null, 0, 0) { Feasible = true, Complete = false };

    public Unprotectable[] Unprotectable { get; init; } = [];

    /// <summary>Whether those are unprotectable only because some other cells cannot be safe if they are hidden.</summary>
    public bool BansCells { get; init; }

    /// <summary>Changes to the true table that an outsider cannot rule out.</summary>
    public Difference[] Witnesses { get; init; } = [];

    /// <summary>The witnesses as a state for an audit of the released table to start from.</summary>
    public SavedBounds StateFor(Problem released) => new(released, Intervals.Empty(0), [], [])
    {
        Known = [],
        Tree = new RevisionTree(
            [RevisionTree.Empty, .. new int[Witnesses.Length]], [Difference.Of(released.Observed!), .. Witnesses]),
    };
}

/// <summary>Which further cells must be hidden, so that the primary ones are safe?</summary>
/// <param name="Entries">With their protections as the audit has them.</param>
internal sealed record SuppressionProblem(Problem Problem, DraftEntry[] Entries, long CostScale, long? Small, bool Insiders)
{
    /// <summary>What every secondary cell needs, where the output does not tell them from primary ones.</summary>
    public Protection? OfSecondaries { get; init; }

    /// <inheritdoc cref="Audit.AuditQuestion.LoneContributors"/>
    public int[][]? LoneContributors { get; init; }

    /// <inheritdoc cref="Draft.Overlaps"/>
    public Overlap[] Overlaps { get; init; } = [];

    /// <summary>
    /// Whether no zero is hidden for the sake of others, so that a reader knows a hidden count to be at least 1.
    /// </summary>
    public bool PublishesZeros { get; init; }

    /// <summary>The arithmetic operations to spend on lowering the cost, where there is no time limit.</summary>
    public double Work { get; init; } = Tuning.UsualWork;

    internal Draft Draft => new(Problem, Entries, CostScale) { Overlaps = Overlaps };

    public ProtectResult Run(RunContext context) => new Protector(this, context).Run();

    public JointTable Joint()
    {
        ulong[] named = JointTable.StaysWhole(Problem, Insiders)
            ? [Margin.Mask(Enumerable.Range(0, Problem.Shape.Rank))]
            : [.. Entries.Select(entry => entry.IfHidden).Concat(Problem.Figures).Select(figure => figure.Block.Mask())
                .Concat(Problem.Margins.Select(margin => Margin.Mask(margin.Variables))).Distinct()];
        return new JointTable(Problem.Shape, Problem.Observed!, named, Overlaps);
    }

    /// <summary>For each entry, whether a pattern hides it.</summary>
    public bool[] Hidden(IEnumerable<int> secondaries)
    {
        bool[] hidden = Array.ConvertAll(Entries, entry => entry.Role == CellRole.Hidden);
        Array.ForEach([.. secondaries], entry => hidden[entry] = true);
        return hidden;
    }
}

using Shuttle.Tables.Disclosure.Linked;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// The small cells of a joint table that no published table lists. A reader must be unable to tell that any of them is small.
/// That also protects every small difference between figures, since the people in it are in such cells, or in listed ones.
/// </summary>
internal sealed class JointCells
{
    private readonly JointTable joint;
    private readonly long notSmall;

    // For each cell that cannot grow unless some base cell does, the number of its requirement.
    private readonly Dictionary<int, int> requirementOf = [];

    /// <summary>Finds them, and asks the search to protect them.</summary>
    public JointCells(SuppressionProblem question, JointTable joint, TableCompiler compiler)
    {
        this.joint = joint;
        notSmall = question is { Small: { } small, Problem.Amounts: null, OfSecondaries: not null } ? small + 1 : 0;
        var listed = question.Entries.Select(entry => entry.IfHidden.Block).Where(block => block.CellCount(joint.Shape) == 1)
            .SelectMany(block => block.Cells(joint.Shape));
        Cells = [.. joint.Observed.Cells.Where((_, i) => joint.Observed.Counts[i] < notSmall).Except(listed)];
        foreach (int cell in Cells)
        {
            int number = compiler.AskedCount;
            if (compiler.AskOfJointCell(joint.Shape.LevelsOf(cell), notSmall))
            {
                requirementOf[cell] = number;
            }
        }
    }

    /// <summary>In increasing order.</summary>
    public int[] Cells { get; }

    /// <summary>Null for a cell that can grow with no figure changed.</summary>
    public int? RequirementOf(int cell) => requirementOf.TryGetValue(cell, out int number) ? number : null;

    /// <summary>The cells that some requirements are for.</summary>
    public int[] AskedBy(IReadOnlySet<int> requirements) =>
        Array.FindAll(Cells, cell => requirementOf.TryGetValue(cell, out int number) && requirements.Contains(number));

    /// <summary>Builds for each cell a table of records in which it is not small, and checks it against a release.</summary>
    /// <returns>False if it was stopped.</returns>
    public bool CheckWitnesses(Problem released, PatternSearch search, RecordEditor editor, CancellationToken stop)
    {
        // No cell has a column, so the check takes each by its levels.
        Difference ByLevels(Difference change) =>
            new([], [.. change.Cells(joint.Shape).Select(term => term.Levels)], change.Amounts);
        var check = TableCheck.BasedOn(new Part(released, new CellSelection([], [])), ByLevels(Difference.Of(joint.Observed)))
            ?? throw new InvalidOperationException("The true table does not fit its release.");
        foreach (int cell in Cells.TakeWhile(_ => !stop.IsCancellationRequested))
        {
            var raising = requirementOf.TryGetValue(cell, out int number) ? Raising(number, search) : Difference.None;
            var change = editor.Lift(raising, (joint.Shape.LevelsOf(cell), notSmall));
            long count = joint.Observed.Sum([cell]) + change.Amounts[Array.IndexOf(change.Numbered, cell)];
            if (count < notSmall || !check.Apply(ByLevels(change)) || !check.Fits())
            {
                throw new InvalidOperationException("A pattern failed its audit.");
            }

            check.Reset();
        }

        return !stop.IsCancellationRequested;
    }

    // The multiple of a move in a requirement's cover that takes its cell highest.
    private Difference Raising(int number, PatternSearch search)
    {
        var need = search.Table.Requirements[number];
        var move = search.Pattern.CoverOf(number).MaxBy(move => move.Reach(need).Up)!;
        var (least, most) = move.Multiples(need)!.Value;
        return move.OnBaseCells(move.AmountOf(need.Cell) > 0 ? most : least, joint.CellCount);
    }
}

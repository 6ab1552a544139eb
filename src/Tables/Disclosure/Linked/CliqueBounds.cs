using Shuttle.Tables.Bounds;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Linked;

/// <summary>
/// Bounds figures of linked tables on the cliques of their <see cref="JointTable"/>, where the joint table is too large to list.
/// The result is a state for a search on the joint table to start from, which checks each table in it as records.
/// </summary>
internal static class CliqueBounds
{
    /// <param name="needs">For each block, what settles it short of sharp bounds.</param>
    /// <returns>Null if the cliques are too large as well, or if no table was found.</returns>
    public static SavedBounds? Find(Problem problem, SuperCell[] blocks, RangeGoal?[] needs, RunContext context)
    {
        Figure[] figures =
            [.. problem.Figures, .. Enumerable.Range(0, problem.Margins.Length).SelectMany(margin => problem.FiguresOf(margin))];
        ulong[] named = [.. figures.Select(figure => figure.Block).Concat(blocks).Select(block => block.Mask()).Distinct()];
        if (JointTable.StaysWhole(problem, insiders: false)
            || named.Contains(Margin.Mask(Enumerable.Range(0, problem.Shape.Rank))))
        {
            return null;
        }

        var joint = new JointTable(problem.Shape, problem.Observed ?? new SparseTable([], []), named, []);
        if (joint.IsPartial)
        {
            return null;
        }

        LinearRow[] rows =
        [
            .. figures.Select(figure => new LinearRow(joint.BaseCellsOf(figure.Block), null, figure.Lower, figure.Upper)),
            .. joint.SharedEntries().Select(entry => entry.Agreement()),
        ];
        var cells = new TableShape([new Variable("cell", [.. Enumerable.Range(0, joint.CellCount).Select(cell => $"{cell}")])]);
        var onCliques = new Problem(cells, [], [], rows, problem.Observed is null ? null : SparseTable.FromDense(joint.Values));
        var sums = new CellSelection([], Array.ConvertAll(blocks, block => new SuperCell([joint.BaseCellsOf(block)])));
        var found = new SharpBounds(onCliques, sums, context, keepTables: true) { Needs = needs }.Run();
        if (found.Feasible != true)
        {
            return null;
        }

        Figure[] proven = [.. blocks.Select((block, i) => new Figure(block, found.Proven.Lower[i], found.Proven.Upper[i]))];
        return new SavedBounds(
            problem, Intervals.Empty(0), proven, [])
        { Known = [], Tree = AsRecords(found.Evidence, joint, named) };
    }

    // The first table is glued together from the cliques, and the others are edits of its records.
    private static RevisionTree AsRecords(Evidence evidence, JointTable joint, ulong[] named)
    {
        var tables = evidence.Revisions();
        var glued = new RecordEditor(joint).Lift(
            Difference.Sum([tables[0].Since(null), Difference.Of(SparseTable.FromDense(joint.Values)).Negated()]));
        var first = Difference.Sum([Difference.Of(joint.Observed), glued]);
        var shape = TableShape.List(joint.Shape.Variables, first.Cells(joint.Shape).Select(cell => cell.Levels));
        var listed = first.Renumbered(joint.Shape, shape);
        var editor =
            new RecordEditor(new JointTable(shape, SparseTable.Sum([.. listed.Numbered], [.. listed.Amounts]), named, []));
        Difference[] edits = [.. evidence.Lowest.Union(evidence.Highest)
            .Select(table => editor.Lift(tables[table].Since(tables[0])).Renumbered(shape, joint.Shape))];
        return new RevisionTree([RevisionTree.Empty, .. new int[edits.Length]], [first, .. edits]);
    }
}

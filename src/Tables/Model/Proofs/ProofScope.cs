namespace Shuttle.Tables.Model;

/// <summary>A problem on the cells that a proof keeps bounds for, and the quantity of each item that it claims.</summary>
internal sealed class ProofScope
{
    /// <summary>The most cells that can be positive in a table whose others are left out.</summary>
    public const int MaxPossible = 1 << 21;

    /// <summary>Stands for the quantity of a cell that is not possible.</summary>
    public const int Zero = int.MaxValue;

    /// <param name="listed">For <see cref="ProofCells.Possible"/>, the problem on those cells, if it is at hand.</param>
    /// <exception cref="ProofException">The problem cannot be taken that way.</exception>
    public ProofScope(Problem problem, ProofCells cells, CellSelection items, Problem? listed = null)
    {
        var shape = problem.Shape;
        bool tabulated = problem is { Rows.Length: 0, ExistingCells: null }
            && problem.Margins.Length + problem.Figures.Length > 0;
        int[]? CellOf(SuperCell block) =>
            block.CellCount(shape) == 1 ? Array.ConvertAll(block.Levels, levels => levels?[0] ?? 0) : null;
        Cells = cells;
        Problem = cells switch
        {
            ProofCells.All when shape.IsGrid => problem,
            ProofCells.Possible when tabulated => listed ?? Support.Narrow(problem, MaxPossible, default),
            ProofCells.Claimed when tabulated && shape.IsGrid && shape.CellCount <= MaxPossible + (8L * items.Count) => problem,
            ProofCells.Claimed when tabulated => problem.On(
                TableShape.List(shape.Variables, items.Cells.Concat(problem.Observed?.Cells ?? []).Select(shape.LevelsOf)
                    .Concat(items.Blocks.Select(CellOf).OfType<int[]>())),
                problem.Figures),
            _ => null,
        } ?? throw new ProofException("the cells of this problem cannot be listed that way");

        Quantities = [.. items.Cells, .. new int[items.Blocks.Length]];
        int[] levels = new int[shape.Rank];
        for (int item = 0; item < items.Cells.Length && Problem != problem; item++)
        {
            shape.ReadLevels(items.Cells[item], levels);
            Quantities[item] = Problem.Shape.TryNumber(levels, out int cell) ? cell : Zero;
        }

        List<SuperCell> blocks = [];
        for (int i = 0; i < items.Blocks.Length; i++)
        {
            int[]? only = CellOf(items.Blocks[i]);
            Quantities[items.Cells.Length + i] = only is null ? ~blocks.Count
                : Problem.Shape.TryNumber(only, out int cell) ? cell
                : Zero;
            if (only is null)
            {
                blocks.Add(items.Blocks[i]);
            }
        }

        Blocks = [.. blocks];
    }

    public ProofCells Cells { get; }

    public Problem Problem { get; }

    /// <summary>Whether a cell that has no number is zero in every table.</summary>
    public bool IsListed => Cells != ProofCells.Claimed;

    /// <summary>The claimed super-cells of more than one cell. They are the first sums.</summary>
    public SuperCell[] Blocks { get; }

    public int[] Quantities { get; }
}

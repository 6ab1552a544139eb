namespace Shuttle.Tables.Model;

/// <summary>Signed amounts in some cells: a change to a table, or a whole table as a change to the empty one.</summary>
/// <param name="Numbered">Cells by their number, in any order. They may repeat.</param>
/// <param name="Unnumbered">The levels of cells that have no number.</param>
/// <param name="Amounts">For the numbered cells, and then for the others.</param>
internal sealed record Difference(int[] Numbered, int[][] Unnumbered, long[] Amounts)
{
    public static Difference None { get; } = new([], [], []);

    public static Difference Of(SparseTable table) => new(table.Cells, [], table.Counts);

    /// <summary>The total of some differences, with each cell once, in order, and no zeros.</summary>
    public static Difference Sum(IEnumerable<Difference> terms)
    {
        List<int> cells = [];
        List<long> amounts = [];
        Dictionary<int[], long> others = new(SequenceComparer<int>.Instance);
        foreach (var term in terms)
        {
            cells.AddRange(term.Numbered);
            amounts.AddRange(term.Amounts.AsSpan(0, term.Numbered.Length));
            foreach (var (i, levels) in term.Unnumbered.Index())
            {
                others[levels] = checked(others.GetValueOrDefault(levels) + term.Amounts[term.Numbered.Length + i]);
            }
        }

        var (builder, numbered) = (new DifferenceBuilder(), SparseTable.Sum([.. cells], [.. amounts]));
        for (int i = 0; i < numbered.Cells.Length; i++)
        {
            builder.Add(numbered.Cells[i], numbered.Counts[i]);
        }

        foreach (var (levels, amount) in others)
        {
            builder.Add(levels, amount);
        }

        return builder.Build();
    }

    /// <summary>Whether another lists the same cells and amounts in the same order.</summary>
    public bool IsSameAs(Difference other) => Amounts.SequenceEqual(other.Amounts) && Numbered.SequenceEqual(other.Numbered)
        && Unnumbered.SequenceEqual(other.Unnumbered, SequenceComparer<int>.Instance);

    public Difference Negated() => this with { Amounts = Array.ConvertAll(Amounts, amount => -amount) };

    /// <summary>Each cell's levels and amount, where the numbers are those of a shape.</summary>
    public IEnumerable<(int[] Levels, long Amount)> Cells(TableShape shape)
    {
        for (int i = 0; i < Amounts.Length; i++)
        {
            yield return (i < Numbered.Length ? shape.LevelsOf(Numbered[i]) : Unnumbered[i - Numbered.Length], Amounts[i]);
        }
    }

    /// <summary>The same cells by their numbers in another shape of the same variables.</summary>
    public Difference Renumbered(TableShape from, TableShape to)
    {
        if (Unnumbered.Length == 0 && (from == to || (from.IsGrid && to.IsGrid)))
        {
            return this;
        }

        var builder = new DifferenceBuilder();
        foreach (var (levels, amount) in Cells(from))
        {
            if (to.TryNumber(levels, out int cell))
            {
                builder.Add(cell, amount);
            }
            else
            {
                builder.Add(levels, amount);
            }
        }

        return builder.Build();
    }

    /// <summary>The amounts of the numbered cells.</summary>
    public long[] ToDense(int cellCount)
    {
        long[] counts = new long[cellCount];
        for (int i = 0; i < Numbered.Length; i++)
        {
            counts[Numbered[i]] += Amounts[i];
        }

        return counts;
    }
}

/// <summary>Collects a difference, leaving out zeros.</summary>
internal sealed class DifferenceBuilder
{
    private readonly List<int> numbered = [];
    private readonly List<int[]> unnumbered = [];
    private readonly List<long> numberedAmounts = [], otherAmounts = [];

    public void Add(int cell, long amount)
    {
        if (amount != 0)
        {
            numbered.Add(cell);
            numberedAmounts.Add(amount);
        }
    }

    /// <param name="levels">Of a cell that has no number. The array is kept.</param>
    public void Add(int[] levels, long amount)
    {
        if (amount != 0)
        {
            unnumbered.Add(levels);
            otherAmounts.Add(amount);
        }
    }

    public Difference Build() => new([.. numbered], [.. unnumbered], [.. numberedAmounts, .. otherAmounts]);
}

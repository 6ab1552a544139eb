using System.Text.Json.Serialization;

namespace Shuttle.Tables.Inference.Algebra;

/// <summary>A move as the cells that gain one and the cells that lose one. A cell that changes by more is repeated.</summary>
internal sealed record Move(int[] Gains, int[] Losses)
{
    /// <summary>
    /// If set, no cell is repeated, and this is how much each of the gains and then each of the losses changes.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int[]? Amounts { get; init; }

    /// <summary>How many it gains in all.</summary>
    internal long Degree => Amounts?.Take(Gains.Length).Sum(amount => (long)amount) ?? Gains.Length;

    public static Move Of(int[] entries, int[] cells) => new(Side(entries, cells, 1), Side(entries, cells, -1));

    /// <summary>With <see cref="Amounts"/> if the move is long. Chains cannot use those.</summary>
    public static Move Brief(int[] entries, int[] cells) => entries.Sum(entry => (long)Math.Abs(entry)) <= 100
        ? Of(entries, cells)
        : Of(Array.ConvertAll(entries, Math.Sign), cells) with
        {
            Amounts = [.. entries.Take(cells.Length).Where(entry => entry != 0).OrderBy(entry => entry < 0).Select(Math.Abs)],
        };

    /// <summary>The move's entry for each of some cells, given the place of each cell among them.</summary>
    public int[] ToDense(IReadOnlyDictionary<int, int> places)
    {
        int[] entries = new int[places.Count];
        foreach (var (place, cell) in Gains.Concat(Losses).Index())
        {
            entries[places[cell]] += (place < Gains.Length ? 1 : -1) * (Amounts?[place] ?? 1);
        }

        return entries;
    }

    private static int[] Side(int[] entries, int[] cells, int sign) =>
        [.. cells.SelectMany((cell, j) => Enumerable.Repeat(cell, Math.Max(0, sign * entries[j])))];
}

/// <summary>
/// A cut of a decomposable model: cells are the sums of one offset from each list, and the margins see only left and right
/// apart.
/// </summary>
internal sealed record Cut(int[] Separator, int[] Left, int[] Right)
{
    internal double MoveCount =>
        Separator.Length * (Left.Length * (Left.Length - 1.0) / 2) * (Right.Length * (Right.Length - 1.0) / 2);
}

/// <summary>
/// One integer covariate, as consecutive columns. A column is the cell of its outcomes, or −1 if no one has that value.
/// </summary>
internal sealed record LogisticColumns(int[] Cells);

/// <summary>Markov bases that can be written down.</summary>
internal static class ClosedForms
{
    public const int MaxMoves = 1_000_000; // The longest basis that is written out.

    /// <summary>
    /// The cuts at each separator of a junction tree; null unless the margins are decomposable and cover every variable.
    /// </summary>
    public static Cut[]? Cuts(Problem problem)
    {
        if (Decomposition.Of(problem) is not { Unmentioned: [], Cliques: var cliques })
        {
            return null;
        }

        var below = Array.ConvertAll(cliques, clique => clique.Variables.ToHashSet());
        List<Cut> cuts = [];
        for (int k = cliques.Length - 1; k > 0; k--)
        {
            int[] Offsets(IEnumerable<int> variables) => SuperCell.Corners(problem.Shape, variables.ToHashSet());
            cuts.Add(new Cut(
                Offsets(cliques[k].Separator),
                Offsets(Enumerable.Range(0, problem.Shape.Rank).Except(below[k])),
                Offsets(below[k].Except(cliques[k].Separator))));
            below[Array.FindIndex(cliques, parent => cliques[k].Separator.All(parent.Variables.Contains))].UnionWith(below[k]);
        }

        return [.. cuts.Where(cut => cut.MoveCount > 0)];
    }

    /// <summary>The primitive moves of Dobra (2003): swaps across each cut.</summary>
    public static IEnumerable<Move> Primitive(Cut[] cuts) =>
        (from cut in cuts
         from s in cut.Separator
         from left in Pairs(cut.Left)
         from right in Pairs(cut.Right)
         select new Move([s + left.A + right.A, s + left.B + right.B], [s + left.A + right.B, s + left.B + right.A]))
        .DistinctBy(
            move => (int[])[.. new[] { move.Gains.Order().ToArray(), [.. move.Losses.Order()] }.OrderBy(side => side[0])
                .SelectMany(side => side)],
            SequenceComparer<int>.Instance);

    /// <summary>Two people swap alleles (Guo and Thompson 1992). Null unless the allele totals are all that is fixed.</summary>
    public static IEnumerable<Move>? Genotype(Problem problem)
    {
        int k = problem.Shape.LevelCount(0);
        int[] People(int a, int b, int c, int d) => [.. new[] { Genotypes.CellOf(k, a, b), Genotypes.CellOf(k, c, d) }.Order()];
        return !Genotypes.IsPlain(problem) || Math.Pow(k, 4) / 12 > MaxMoves ? null :
            from a in Enumerable.Range(0, k)
            from b in Enumerable.Range(a, k - a)
            from c in Enumerable.Range(b, k - b)
            from d in Enumerable.Range(c, k - c)
            from other in new[] { People(a, b, c, d), People(a, c, b, d), People(a, d, b, c) }.Distinct(
                SequenceComparer<int>.Instance).Skip(1)
            select new Move(People(a, b, c, d), other);
    }

    /// <summary>Null unless the problem is logistic regression on one integer covariate whose values leave few gaps.</summary>
    public static LogisticColumns? Columns(Problem problem)
    {
        if (problem is not { Kind: TableKind.Logistic, Shape.Rank: 2, Margins.Length: 2, MaxCount: Problem.Unbounded }
            || problem.Rows is not [var row] || row.Lower != row.Upper)
        {
            return null;
        }

        int[] outcomes = [.. problem.Cells.Where(cell => cell % 2 == 0)];
        int[] values = Array.ConvertAll(
            outcomes, cell => Array.BinarySearch(row.Cells, cell) is >= 0 and var term ? row.Coefficient(term) : 0);
        int min = values.Min(), unit = (int)Integers.Divisor([.. values.Select(value => (long)value - min)]);
        if (values.Length < 2 || (values.Max() - min) / unit > 3L * values.Length || values.Distinct().Count() < values.Length)
        {
            return null;
        }

        int[] cells = [.. Enumerable.Repeat(-1, 1 + ((values.Max() - min) / unit))];
        foreach (var (cell, value) in outcomes.Zip(values))
        {
            cells[(value - min) / unit] = cell;
        }

        return new LogisticColumns(cells);
    }

    /// <summary>
    /// Differences of adjacent minors: one outcome moves up a column and another down. With no empty column they connect the
    /// fiber (Chen, Dinwoodie, Dobra and Huber 2005, theorem 3.1).
    /// </summary>
    public static IEnumerable<Move> AdjacentMinors(int[] columns) =>
        from pair in Pairs([.. Enumerable.Range(0, columns.Length - 1)])
        let gains = new[] { columns[pair.A], columns[pair.B + 1] }
        let losses = new[] { columns[pair.A + 1], columns[pair.B] }
        select new Move(
            [.. gains.Concat(losses.Select(cell => cell + 1)).Order()],
            [.. losses.Concat(gains.Select(cell => cell + 1)).Order()]);

    private static IEnumerable<(int A, int B)> Pairs(int[] items) =>
        items.SelectMany((a, i) => items.Skip(i + 1).Select(b => (a, b)));
}

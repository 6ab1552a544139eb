using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>
/// Says why an item is known, in a line that a person can check against the printed table: by one subtraction where that does
/// it, else by the bounds that single sums give, else by several sums at once. It explains findings and makes none.
/// </summary>
internal sealed class Explainer
{
    private const int MaxTerms = 8, MaxRounds = 12;
    private const long MaxEntries = 1 << 20;

    private readonly Problem problem;
    private readonly FigureLines lines;
    private readonly int firstItem;
    private readonly Intervals published;
    private readonly List<LinearRow> sums;
    private readonly Deductions outsider;
    private readonly Dictionary<int, Deductions> insiders = [];
    private readonly WorkBudget insiderBudget = new(20_000_000);

    public Explainer(Problem problem, CellSelection items)
    {
        var shape = problem.Shape;
        List<Figure> figures = [.. problem.Figures];
        for (int m = 0; m < problem.Margins.Length && figures.Count + problem.MarginCounts(m).Length <= MaxEntries; m++)
        {
            figures.AddRange(problem.FiguresOf(m));
        }

        int[] inRows = [.. problem.Rows.SelectMany(row => row.Cells).Distinct().Order()];
        (this.problem, firstItem) = (problem, figures.Count);
        lines = new FigureLines(shape, [.. figures.Select(figure => figure.Block),
            .. items.Cells.Select(cell => SuperCell.OfCell(shape, cell)), .. items.Blocks,
            .. inRows.Select(cell => SuperCell.OfCell(shape, cell))]);
        published = lines.Values(figures);
        int Node(int cell) => lines.NodeOf[firstItem + items.Count + Array.BinarySearch(inRows, cell)];
        sums = [
            .. lines.Sums.Where(sum => !published.IsExact(sum.Total) || !Array.TrueForAll(sum.Parts, published.IsExact))
                .Select(sum => new LinearRow([sum.Total, .. sum.Parts], [1, .. sum.Parts.Select(_ => -1)], 0, sum.IsWhole ? 0
                    : Problem.Unbounded)),
            .. problem.Rows.Where(row => row.Lower == row.Upper && row.Coefficients?.All(a => a is 1 or -1) != false)
                .Select(row => row with { Cells = Array.ConvertAll(row.Cells, Node) })];
        outsider = new Deductions(sums, published.Copy());
    }

    private Elimination Combined => field ??= new Elimination(sums, published);

    /// <summary>
    /// Why an item lies within its proven bounds, or within wider ones that are as bad. It follows the item's name.
    /// </summary>
    /// <param name="isAsBad">Whether an interval gives the item its verdict.</param>
    public string Why(int item, long lower, long upper, Func<long, long, bool> isAsBad) =>
        Deduced(outsider, lines.NodeOf[firstItem + item], isAsBad)
        ?? (lower == upper ? Combination([lines.NodeOf[firstItem + item]], lower) : null)
        ?? $"is {Range(lines.NodeOf[firstItem + item], lower, upper)} in every table that fits the published figures together";

    /// <summary>The same for someone who knows one more cell.</summary>
    public string Why(InsiderFinding finding, Func<long, long, bool> isAsBad)
    {
        int node = lines.NodeOf[firstItem + finding.Item];
        int? given = NodeOf(finding.Own);
        if (given is { } cell && !insiders.ContainsKey(cell) && insiderBudget.TrySpend(10L * published.Count))
        {
            var known = published.Copy();
            known.Tighten(cell, finding.Value, finding.Value);
            insiders[cell] = new Deductions(sums, known) { Given = cell };
        }

        string? line = insiders.TryGetValue(given ?? -1, out var deductions) ? Deduced(deductions, node, isAsBad) : null;
        return line ?? $"is {Range(node, finding.Lower, finding.Upper)} in every table that fits";
    }

    /// <summary>Why some cells have a known total. It follows their names.</summary>
    public string Why(int[][] cells, long total)
    {
        int[] nodes = [.. cells.Select(NodeOf).OfType<int>()];
        foreach (int row in nodes.Length == cells.Length ? outsider.RowsOf(nodes[0]) : [])
        {
            if (sums[row].Lower == sums[row].Upper && nodes.All(sums[row].Cells.Contains)
                && sums[row].Cells.All(node => nodes.Contains(node) || outsider.Bounds.IsExact(node)))
            {
                return $"= {Terms(Solve(sums[row], nodes), nodes[0], outsider, upper: true, total)}";
            }
        }

        return (nodes.Length == cells.Length ? Combination(nodes, total) : null) ?? $"= {total} in every table that fits";
    }

    // The other terms of a row, with the signs that they have once it is solved for some.
    private static List<(int Node, long Factor)> Solve(LinearRow row, int[] nodes)
    {
        int sign = row.Coefficient(Array.IndexOf(row.Cells, nodes[0]));
        return [.. row.Cells.Select((node, term) => (node, (long)-sign * row.Coefficient(term)))
            .Where(term => !nodes.Contains(term.node))];
    }

    private int? NodeOf(int[] levels) => lines.Find(new SuperCell(Array.ConvertAll(levels, level => new[] { level })));

    private string? Deduced(Deductions known, int node, Func<long, long, bool> isAsBad)
    {
        var (lower, upper) = (known.Bounds.Lower[node], known.Bounds.Upper[node]);
        string Side(int row, bool isUpper) => Terms(Solve(sums[row], [node]), node, known, isUpper, isUpper ? upper : lower);
        return lower > upper || !isAsBad(lower, upper) ? null
            : published.IsExact(node) ? $"is {Shown(node, lower)}, as another published figure of the same cells says"
            : known.Exactly[node] is { } row ? $"= {Side(row, true)}"
            : string.Join(", and ", new[]
            {
                known.Below[node] is { } below ? $"≥ {Side(below, false)}" : lower > 0
                    ? $"is known to be at least {Shown(node, lower)}" : null,
                known.Above[node] is { } above ? $"≤ {Side(above, true)}"
                    : upper < Problem.Unbounded ? $"is published as at most {Shown(node, upper)}" : null,
            }.OfType<string>());
    }

    private string? Combination(int[] nodes, long value) =>
        Combined.Express(nodes) is { } terms ? $"= {Terms(terms, nodes[0], null, upper: true, value)}" : null;

    // Added terms come first. Past a few, the smallest are given by their sum.
    private string Terms(List<(int Node, long Factor)> terms, int target, Deductions? deduced, bool upper, long result)
    {
        var known = deduced?.Bounds ?? published;
        bool IsKnown(int node) => published.IsExact(node) || deduced?.Exactly[node] is not null || deduced?.Given == node
            || (known.IsExact(node) && !known.IsExact(target));
        long End((int Node, long Factor) term) => term.Factor > 0 == upper ? known.Upper[term.Node] : known.Lower[term.Node];
        decimal Value((int Node, long Factor) term) => Shown(term.Node, End(term));
        terms = [.. terms.Where(term => Value(term) != 0 || terms.Count == 1 || term.Factor > 0)];
        var named = terms.Count <= MaxTerms ? terms
            : [.. terms.OrderByDescending(term => (lines.Blocks[term.Node].CellCount(problem.Shape), Value(term))).Take(MaxTerms)
                .Where((term, i) => i == 0 || !IsKnown(term.Node) || lines.Blocks[term.Node].CellCount(problem.Shape) > 1)];
        string Term((int Node, long Factor) term)
        {
            var (node, factor) = term;
            string bound = IsKnown(node) ? "" : factor > 0 == upper ? "at most " : "at least ";
            string origin = !IsKnown(node) || published.IsExact(node) ? "" : deduced?.Given == node ? " (own)" : " (deduced)";
            return $"{(factor > 0 ? '+' : '−')} {(Math.Abs(factor) > 1 ? $"{Math.Abs(factor)} × " : "")}"
                + $"{Name(node, deduced is null ? null : target)} {bound}{Value(term)}{origin}";
        }

        var rest = terms.Except(named).GroupBy(term => Math.Sign(term.Factor)).OrderByDescending(side => side.Key).Select(side =>
            $"{(side.Key > 0 ? '+' : '−')} {side.Count()} other figures, together "
                + $"{side.Sum(term => Math.Abs(term.Factor) * Value(term))}");
        return string.Join(' ', named.OrderBy(term => term.Factor < 0).Select(Term).Concat(rest)).TrimStart('+', ' ')
            + (terms.Count == 1 && terms[0].Factor == 1 ? "" : $"{(terms.Count == 0 ? "" : " = ")}{Shown(target, result)}");
    }

    // Only the labels in which it differs from an item, if one is given. A JJ file's cells have only their numbers.
    private string Name(int node, int? target)
    {
        var shape = problem.Shape;
        string[] labels = lines.Blocks[node].Labels(shape), other = target is { } item ? lines.Blocks[item].Labels(shape) : [];
        string[] differing = [.. labels.Where((label, v) => label != other.ElementAtOrDefault(v))
            .Select(label => label == "*" ? "Total" : label)];
        string name = string.Join(", ", differing);
        return shape.Rank == 1 && problem.Rows.Length > 0 && name != "Total" ? $"cell {name}:"
            : differing.Length > 1 || name is [.., >= '0' and <= '9'] ? $"({name})" : name;
    }

    private string Range(int node, long lower, long upper) =>
        lower == upper ? $"{Shown(node, lower)}" : $"from {Shown(node, lower)} to {Shown(node, upper)}";

    private decimal Shown(int node, long value) => problem.Amounts is not { } amounts ? value
        : ((decimal)value + lines.Blocks[node].Cells(problem.Shape).Sum(cell => amounts.Offsets[cell])) / amounts.Scale;

    /// <summary>What follows from one sum at a time, with the sum that last moved each bound.</summary>
    private sealed class Deductions
    {
        private readonly List<int>?[] rowsOf;

        public Deductions(List<LinearRow> sums, Intervals bounds)
        {
            (Bounds, rowsOf) = (bounds, new List<int>?[bounds.Count]);
            (Exactly, Below, Above) = (new int?[bounds.Count], new int?[bounds.Count], new int?[bounds.Count]);
            for (int row = 0; row < sums.Count; row++)
            {
                foreach (int node in sums[row].Cells.Where(node => !bounds.IsExact(node)))
                {
                    (rowsOf[node] ??= []).Add(row);
                }
            }

            // Plain subtractions go first, and the shortest of them first.
            int[] open = [.. sums.Select(row => row.Cells.Count(node => !bounds.IsExact(node)))];
            Queue<int> due = new(Enumerable.Range(0, sums.Count).Where(row => open[row] == 1)
                .OrderBy(row => sums[row].Cells.Length));
            while (due.TryDequeue(out int row))
            {
                if (open[row] == 1 && sums[row].Lower == sums[row].Upper
                    && sums[row].Cells.First(term => !bounds.IsExact(term)) is var node
                    && RowRule.Apply(sums[row], bounds) != Deduction.Contradiction && bounds.IsExact(node))
                {
                    Exactly[node] = row;
                    Array.ForEach([.. RowsOf(node).Where(other => --open[other] == 1)], due.Enqueue);
                }
            }

            var before = bounds.Copy();
            for (var (round, moved) = (0, true); moved && round < MaxRounds; round++)
            {
                moved = false;
                foreach (int row in Enumerable.Range(0, sums.Count).Where(row => open[row] > 0))
                {
                    moved |= RowRule.Apply(sums[row], bounds, true, node =>
                    {
                        Below[node] = bounds.Lower[node] > before.Lower[node] ? row : Below[node];
                        Above[node] = bounds.Upper[node] < before.Upper[node] ? row : Above[node];
                        before.Tighten(node, bounds.Lower[node], bounds.Upper[node]);
                    }) == Deduction.Tightened;
                }
            }
        }

        public Intervals Bounds { get; }

        /// <summary>The cell that an insider knows.</summary>
        public int? Given { get; init; }

        public int?[] Exactly { get; }

        public int?[] Below { get; }

        public int?[] Above { get; }

        public List<int> RowsOf(int node) => rowsOf[node] ?? [];
    }
}

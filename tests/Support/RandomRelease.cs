namespace Shuttle.Tests.Support;

/// <summary>A two-way table, perhaps with a hierarchy on its rows, published in a random layout with some cells hidden.</summary>
internal sealed class RandomRelease
{
    private static readonly string[] Words =
        ("Ash Bay Cove Dale Elm Fen Glen Holt Ivy Jay Kirk Lea Moor Ness Oak Pike Quay Rye Sand Tor Usk Vale Wick Yew Zeal "
            + "Burn Carr Dun").Split();

    private readonly List<(string Label, int[] Leaves)> rows = [], columns = [];
    private readonly long[,] counts;
    private readonly HashSet<(int Row, int Column)> hidden = [];

    public RandomRelease(int seed, bool nested)
    {
        var random = new Random(seed);
        Queue<string> names = new(Words.OrderBy(_ => random.Next()));
        string Total() => random.Next(3) == 0 ? names.Dequeue() : "Total";
        bool above = random.Next(2) == 0, shuffled = random.Next(3) == 0;
        int leaves = 0, width = 2 + random.Next(3);
        void Add(int depth, int children)
        {
            var (first, place) = (leaves, rows.Count);
            for (int child = 0; child < children; child++)
            {
                if (depth > 0 && child == 0)
                {
                    Add(depth - 1, 2);
                }
                else
                {
                    rows.Add((names.Dequeue(), [leaves++]));
                }
            }

            rows.InsertRange(above ? place : rows.Count, nested
                ? [(names.Dequeue(), [.. Enumerable.Range(first, leaves - first)])] : []);
        }

        for (int group = 2 + random.Next(2); group > 0; group--)
        {
            Add(random.Next(8) == 0 ? 1 : 0, 2 + random.Next(2));
        }

        bool hasTotalRow = random.Next(2) == 0;
        rows.InsertRange(above ? 0 : rows.Count, hasTotalRow ? [(Total(), [.. Enumerable.Range(0, leaves)])] : []);
        columns.AddRange(Enumerable.Range(0, width).Select(column => ($"c{column}", new[] { column })));
        columns.Add((Total(), [.. Enumerable.Range(0, width)]));
        int largest = new[] { 10, 30, 200 }[random.Next(3)];
        counts = new long[leaves, width];
        for (int cell = 0; cell < leaves * width; cell++)
        {
            counts[cell / width, cell % width] = random.Next(4) == 0 ? random.Next(4) : random.Next(largest);
        }

        // Cells are hidden two to a row, so that a row's own total gives none away.
        for (int count = 1 + random.Next(3); count > 0; count--)
        {
            int row = random.Next(rows.Count), first = random.Next(width);
            row = rows[row].Leaves.Length == 1 || random.Next(4) == 0 ? row
                : rows.FindIndex(own => own.Leaves is [var leaf] && leaf == rows[row].Leaves[0]);
            hidden.UnionWith([(row, first), (row, (first + 1 + random.Next(width - 1)) % width)]);
        }

        int[] order = [.. Enumerable.Range(0, rows.Count).OrderBy(row => shuffled ? random.Next() : row)];
        string Figure(int row, int column) => hidden.Contains((row, column)) ? "x" : $"{Value(row, column)}";
        IsGrid = random.Next(2) == 0;
        Text = string.Join('\n', IsGrid
            ? order.Select(row => string.Join(',', columns.Select((_, column) => Figure(row, column)).Prepend(rows[row].Label)))
                .Prepend(string.Join(',', columns.Select(column => column.Label).Prepend("area")))
            : order.SelectMany(row => columns.Select((column, c) => $"{rows[row].Label},{column.Label},{Figure(row, c)}"))
                .OrderBy(_ => shuffled ? random.Next() : 0).Prepend("area,column,count"));
        Hierarchy = string.Join('\n', rows.Where(row => row.Leaves.Length > 1 && row.Leaves.Length < leaves)
            .SelectMany(parent => rows
            .Where(row => row.Leaves is [var leaf] && parent.Leaves.Contains(leaf)).Select(row => $"{parent.Label},{row.Label}"))
            .Prepend("parent,area"));
        Totals = [.. rows.Where(row => row.Leaves.Length == leaves).Append(columns[^1]).Select(total => total.Label)];
    }

    public string Text { get; }

    public bool IsGrid { get; }

    /// <summary>The true hierarchy, as CSV.</summary>
    public string Hierarchy { get; }

    public string[] Totals { get; }

    /// <summary>The labels of the hidden figures that have one value in every table, found by trying all that fit.</summary>
    public HashSet<string> Disclosed()
    {
        var figures = (from row in Enumerable.Range(0, rows.Count)
                       from column in Enumerable.Range(0, columns.Count)
                       select (row, column)).ToList();
        var open = hidden.Where(cell => rows[cell.Row].Leaves.Length == 1)
            .Select(cell => (Leaf: rows[cell.Row].Leaves[0], cell.Column)).Order().ToList();
        var truth = figures.ToDictionary(figure => figure, figure => Value(figure.row, figure.column));
        HashSet<(int, int)> moved = [];

        // These tables are networks, so where a cell can move at all, some table within 1 of the true one moves it.
        void Try(int next)
        {
            if (next == open.Count)
            {
                var changed = figures.FindAll(figure => Value(figure.row, figure.column) != truth[figure]);
                moved.UnionWith(changed.TrueForAll(hidden.Contains) ? changed : []);
                return;
            }

            var (leaf, column) = open[next];
            long own = counts[leaf, column];
            for (counts[leaf, column] = Math.Max(0, own - 1); counts[leaf, column] <= own + 1; counts[leaf, column]++)
            {
                Try(next + 1);
            }

            counts[leaf, column] = own;
        }

        Try(0);
        string Label(string label) => Totals.Contains(label) ? "*" : label;
        return [.. hidden.Where(cell => !moved.Contains(cell))
            .Select(cell => $"{Label(rows[cell.Row].Label)},{columns[cell.Column].Label}")];
    }

    private long Value(int row, int column)
    {
        long sum = 0;
        foreach (int leaf in rows[row].Leaves)
        {
            foreach (int own in columns[column].Leaves)
            {
                sum += counts[leaf, own];
            }
        }

        return sum;
    }
}

namespace Shuttle.Tables.Formats.Releases;

/// <summary>One table of a release as text. It is read once, however many readings of it are tried.</summary>
/// <param name="CountColumn">−1 for a grid.</param>
internal sealed record ReleaseSheet(InputFile File, string[] Header, int HeaderLine, int CountColumn, List<SheetRow> Rows)
{
    private readonly Dictionary<int, (string[] Values, int[] Codes)> columns = [];
    private readonly Dictionary<string, decimal?> numbers = [];

    public bool DecimalComma { get; init; }

    /// <summary>Whether its rows are τ-Argus' codes, value and status.</summary>
    public bool HasStatuses { get; init; }

    /// <summary>All text of the file or worksheet that is in neither the header nor the rows.</summary>
    public List<SkippedText> Skipped { get; init; } = [];

    /// <summary>The hierarchies that the file itself states.</summary>
    public HierarchySource[] Hierarchies { get; init; } = [];

    public bool IsSdmx => CountColumn >= 0 && Sdmx.IsValue(Header[CountColumn]);

    /// <summary>The different texts of a column, in the order of their first rows.</summary>
    public string[] Values(int column) => Column(column).Values;

    /// <summary>A number beside the figures, such as a base or a rate; null for any other text.</summary>
    public decimal? Number(string text) =>
        numbers.TryGetValue(text, out decimal? known) ? known : numbers[text] = AmountText.Loose(text, DecimalComma);

    /// <summary>Numbers the groups of rows that agree in some columns.</summary>
    public (int[] GroupOf, int Count) Groups(IEnumerable<int> by)
    {
        int[] groups = new int[Rows.Count];
        int count = 1;
        foreach (int column in by.TakeWhile(_ => count < Rows.Count))
        {
            var (values, codes) = Column(column);
            Dictionary<long, int> finer = [];
            for (int row = 0; row < groups.Length; row++)
            {
                long key = ((long)groups[row] * values.Length) + codes[row];
                finer.TryAdd(key, finer.Count);
                groups[row] = finer[key];
            }

            count = finer.Count;
        }

        return (groups, count);
    }

    /// <summary>Whether some columns tell all rows apart.</summary>
    public bool AreKey(IReadOnlyList<int> by) =>
        by.Aggregate(1.0, (size, column) => size * Values(column).Length) >= Rows.Count && Groups(by).Count == Rows.Count;

    /// <summary>Whether rows that agree in one column also agree in another.</summary>
    public bool Determines(int column, int other) =>
        Values(column).Length >= Values(other).Length && Groups([column, other]).Count == Values(column).Length;

    /// <summary>Whether it has a column of labels, and the others before its figures do not tell its rows apart.</summary>
    public bool Needs(string name) => Names.IndexOf(Header, name) is >= 0 and var column && (CountColumn < 0 ? column == 0
        : !AreKey([.. Enumerable.Range(0, Header.Length)
            .Where(c => c != column && (CountColumn == 0 ? c > 0 : c < CountColumn))]));

    private (string[] Values, int[] Codes) Column(int column)
    {
        if (!columns.TryGetValue(column, out var known))
        {
            string[] values = [.. Rows.Select(row => row.Fields[column]).Distinct()];
            var places = values.Index().ToDictionary(value => value.Item, value => value.Index);
            columns[column] = known = (values, [.. Rows.Select(row => places[row.Fields[column]])]);
        }

        return known;
    }
}

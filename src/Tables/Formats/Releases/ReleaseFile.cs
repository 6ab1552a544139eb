namespace Shuttle.Tables.Formats.Releases;

/// <param name="Labels">One for each of the file's variables, and <c>*</c> for a total.</param>
/// <param name="Column">The field that holds the figure.</param>
internal sealed record ReleaseRow(string[] Labels, WrittenFigure Figure, SheetRow Source, int Column)
{
    public int Line => Source.Line;

    /// <summary>How a workbook keeps the figure from view while it stays in the file; null if it does not.</summary>
    public string? Concealment => Source.Issues?[Column]?.Concealment;
}

/// <summary>One file of published figures, with its labels still as text.</summary>
internal sealed record ReleaseFile(ReleaseSheet Sheet, SheetColumns Columns, string[] Variables, List<ReleaseRow> Rows)
{
    public const string Total = "*";

    public InputFile File => Sheet.File;

    /// <summary>The rows of the figures themselves, without those that a column of totals adds.</summary>
    public IEnumerable<ReleaseRow> Cells => Rows.Take(Sheet.Rows.Count * Columns.Figures.Count);

    /// <summary>The labels that were read as totals.</summary>
    public List<string> Totals { get; init; } = [];

    /// <summary>What to say if the figures do not add up, where a label such as <c>All</c> was taken for a total.</summary>
    public InputException? Doubt { get; init; }

    /// <param name="table">The observed table's shape, whose levels are never totals unless the user says so.</param>
    public static ReleaseFile Of(ReleaseSheet sheet, SheetColumns columns, ReleaseRules rules, ReadOptions options,
        TableShape? table)
    {
        string[] names = [.. columns.Labels.Select(c => sheet.Header[c])];
        bool isGrid = sheet.CountColumn < 0;
        names = !isGrid ? names : names.Length == 1 ? GridLayout.VariableNames(names[0])
            : [.. names[..^1].Select((name, i) => name == "" ? $"row{i + 1}" : name), .. GridLayout.VariableNames(names[^1])];
        var totals = new TotalLabels(sheet.File, names, rules, options, table);
        var figures = new Figures(sheet, columns, rules);
        List<ReleaseRow> rows = new(sheet.Rows.Count * columns.Figures.Count);
        foreach (var row in sheet.Rows)
        {
            RefuseFaults(sheet, columns, row, rules);
            foreach (int column in columns.Figures)
            {
                string[] labels = new string[names.Length];
                for (int v = 0; v < labels.Length; v++)
                {
                    string label = v < columns.Labels.Count ? row.Fields[columns.Labels[v]]
                        : columns.Totals.Contains(column) ? "Total" : sheet.Header[column];
                    labels[v] = totals.Read(v, label, row.Line);
                }

                if (labels.AsSpan().Contains(""))
                {
                    totals.FillBlanks(labels, row, columns);
                }

                rows.Add(new ReleaseRow(labels, figures.Flagged(row, column) ?? figures.Read(row, column), row, column));
            }
        }

        if (columns.Labels.Count == 1 && rows is [.., var last] && last.Labels[0].Contains(' ')
            && FigureText.DeclaredMeaning(rules, "") is null
            && rows.TrueForAll(row => (row.Figure.Text == "") == (row.Line == last.Line)))
        {
            throw sheet.File.Error(last.Line,
                "this may be a footnote, or a level whose figures are suppressed; remove it, or write x");
        }

        foreach (int column in columns.Totals.Except(columns.Figures))
        {
            var total = TotalColumn.Find(sheet, columns, rows, column) ?? throw sheet.File.Error(sheet.HeaderLine,
                $"--total-column: {Names.Quote(sheet.Header[column])} does not repeat one total within any groups of rows");
            rows.AddRange([.. rows.Take(sheet.Rows.Count).Where(row => row.Source.Fields[column] != "")
                .Select(row => new ReleaseRow(total.Labels(row, columns), figures.Read(row.Source, column), row.Source, column))
                .DistinctBy(row => string.Join('\0', row.Labels))]);
        }

        return new ReleaseFile(sheet, columns, names, rows) { Totals = totals.Found, Doubt = totals.Doubt };
    }

    /// <summary>A column's labels other than totals, in the order of their first rows.</summary>
    public string[] Labels(int column) => [.. Rows.Select(row => row.Labels[column]).Distinct().Where(label => label != Total)];

    // A formula beside the figures may give one away once it is calculated, but an error there gives nothing.
    private static void RefuseFaults(ReleaseSheet sheet, SheetColumns columns, SheetRow row, ReleaseRules rules)
    {
        foreach (var (column, issue) in (row.Issues ?? []).Index())
        {
            string? fault = columns.Figures.Contains(column) ? issue?.FigureFault
                : columns.Labels.Contains(column) || (row.Fields[column] is not ['#', ..] && !rules.Flat
                    && !rules.Ignores(sheet.Header[column])) ? issue?.LabelFault
                : null;
            if (fault is not null && FigureText.DeclaredMeaning(rules, row.Fields[column]) is null)
            {
                throw sheet.File.Error(row.Line, fault);
            }
        }
    }

    // Reads each different text once.
    private sealed class Figures(ReleaseSheet sheet, SheetColumns columns, ReleaseRules rules)
    {
        private readonly Dictionary<string, WrittenFigure> known = [];
        private readonly FigureText reader = new(rules, sheet.DecimalComma)
        {
            Point = rules.Amounts ? AmountText.PointOf(columns.Figures.SelectMany(sheet.Values)) : null,
        };

        /// <summary>Null unless a flag withholds the figure. An interval in its place says more, and is kept.</summary>
        public WrittenFigure? Flagged(SheetRow row, int column)
        {
            foreach (var (flags, levels) in columns.Flags)
            {
                if (levels.Contains(row.Fields[flags]) && !FigureText.IsInterval(row.Fields[column]))
                {
                    return new WrittenFigure(row.Fields[column], rules.Suppressed.Lower, rules.Suppressed.Upper)
                    {
                        Mark = $"{sheet.Header[flags]}={row.Fields[flags]}",
                        IsFlaggedAsWithheld = true,
                    };
                }
            }

            return null;
        }

        public WrittenFigure Read(SheetRow row, int column)
        {
            string text = !sheet.HasStatuses ? row.Fields[column]
                : ArgusOutput.IsHidden(row) ? "x"
                : ArgusOutput.Value(row)!.Value.ToString(CultureInfo.InvariantCulture);
            return known.TryGetValue(text, out var figure) ? figure
                : reader.Read(text, out figure) is { } fault ? throw sheet.File.Error(row.Line, fault)
                : known[text] = figure;
        }
    }
}

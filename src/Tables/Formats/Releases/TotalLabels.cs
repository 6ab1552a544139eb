namespace Shuttle.Tables.Formats.Releases;

/// <summary>Tells the labels of one release file that stand for totals.</summary>
internal sealed class TotalLabels(InputFile file, string[] variables, ReleaseRules rules, ReadOptions options, TableShape? table)
{
    private static readonly HashSet<string> Sure =
    [
        "total", "totals", "grandtotal", "totaal", "totale", "totalt", "insgesamt", "gesamt", "zusammen",
        "summe", "ialt", "overall", "bothsexes", "allages", "allpersons", "allpeople", "ogołem", "razem", "yhteensa", "celkem",
        "итого", "всего", "合計", "合计", "総数",
    ];

    private static readonly HashSet<string> Likely =
        ["total", "totals", "subtotal", "sub", "all", "sum", "t", "tot", "persons", "people", "both", "ensemble", "everyone",
            "any", "alle", "tous"];

    private readonly Dictionary<string, string>[] known = Array.ConvertAll(variables, _ => new Dictionary<string, string>());
    private bool filledBlanks;

    /// <summary>The labels that were read as totals so far.</summary>
    public List<string> Found =>
        [.. known.SelectMany(labels => labels).Where(label => label.Value == ReleaseFile.Total).Select(label => label.Key)
            .Distinct().Concat(filledBlanks ? ["Total"] : []).Distinct()];

    /// <inheritdoc cref="ReleaseFile.Doubt"/>
    public InputException? Doubt { get; private set; }

    /// <summary>Whether a label means nothing but a total. It is one only if the figures agree.</summary>
    public static bool IsSure(string label) => label is "_T" or "TOT" || Sure.Contains(Spelling.Likeness(label));

    /// <summary>Whether a label is often that of a total.</summary>
    public static bool IsLikely(string label) => IsSure(label)
        || (Spelling.Words(label) is [var first, ..] words
            && (label.Length < 4 ? !label.Any(char.IsAsciiDigit) : first.Length > 1)
            && (Likely.Contains(first) || Sure.Contains(first) || words[^1] is "total" or "subtotal")
            && !words.Exists(word => word is "other" or "others"));

    /// <summary>The label, or <see cref="ReleaseFile.Total"/>.</summary>
    public string Read(int variable, string label, int line)
    {
        if (known[variable].TryGetValue(label, out string? meaning))
        {
            return meaning;
        }

        bool declared = rules.NamesTotal(variables[variable], label);
        bool isTotal = declared
            || ((options.TotalIsLevel ? HeadedRows.IsTotal(label) : TotalRows.MayBeTotal(label)) && !IsLevel(variable, label));
        if (isTotal && !declared && !HeadedRows.IsTotal(label))
        {
            Doubt ??= file.Error(line, $"'{label}' may be a total or a level, and as a total it does not add up; correct "
                + "the figures and write Total, or use --total-is-level");
            options.Note($"{file.Name}:{line}: '{label}' was read as a total; if it is a level, use --total-is-level");
        }

        return known[variable][label] = isTotal ? ReleaseFile.Total : label;
    }

    /// <summary>
    /// An empty label is a total in a row that says so elsewhere: in another label, in a note, or as <c>North Total</c>.
    /// </summary>
    public void FillBlanks(string[] labels, SheetRow row, SheetColumns columns)
    {
        int blank = Array.IndexOf(labels, ""), width = columns.Labels.Count;
        bool trailing = labels[blank..width].All(label => label is "" or ReleaseFile.Total);
        string? parent = blank > 0 && labels[blank - 1].EndsWith(" total", StringComparison.OrdinalIgnoreCase)
            ? labels[blank - 1][..^6] : null;
        if (!(trailing && (parent is not null || labels.AsSpan(0, width).Contains(ReleaseFile.Total)
            || columns.Beside.Exists(c => HeadedRows.IsTotal(row.Fields[c]))))
            && !(labels.Contains(ReleaseFile.Total) && labels.All(label => label is "" or ReleaseFile.Total)))
        {
            throw file.Error(row.Line,
                "a label is empty; write the level on every row, or use --total '' if an empty label is a sum");
        }

        if (parent is not null)
        {
            labels[blank - 1] = parent;
        }

        filledBlanks = true;
        labels.AsSpan().Replace("", ReleaseFile.Total);
    }

    private bool IsLevel(int variable, string label) => table is not null
        && Names.IndexOf(Array.ConvertAll(table.Variables, other => other.Name), variables[variable]) is >= 0 and var v
        && table.Variables[v].Levels.Contains(label);
}

namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// Which columns of a release hold labels, which hold figures, and which only stand beside them: codes, notes, flags and rates.
/// A column is set aside only if the other labels tell all rows apart without it.
/// </summary>
internal sealed class SheetColumns
{
    private static readonly HashSet<string> ShareWords =
        ["percent", "percentage", "percentages", "pct", "perc", "pc", "share", "proportion", "prop", "rate", "ratio", "anteil",
            "prozent"];

    private static readonly HashSet<string> RemarkWords =
        ["note", "notes", "footnote", "footnotes", "flag", "flags", "status", "comment", "comments", "remark", "remarks",
            "symbol"];

    private static readonly HashSet<string> CodeWords = ["code", "codes", "cd", "id", "fips"];

    private readonly ReleaseSheet sheet;
    private readonly ReleaseRules rules;
    private readonly string[][] values;

    /// <param name="isLinked">Whether another file, the table or an option has a variable of some name.</param>
    public SheetColumns(ReleaseSheet sheet, ReleaseRules rules, ReadOptions options, Predicate<string> isLinked)
    {
        (this.sheet, this.rules, values) = (sheet, rules, [.. sheet.Header.Select((_, c) => sheet.Values(c))]);
        string[] header = sheet.Header;
        Percents = [.. rules.Percents.Select(rule => Names.IndexOf(header, rule.Column ?? "\0")).Where(c => c >= 0)];
        Totals = [.. rules.TotalColumns.Select(name => Names.IndexOf(header, name)).Where(c => c >= 0)];
        int[] all = [.. Enumerable.Range(0, header.Length)];
        Flags = [.. all.Select(c => (c, Levels: WithholdingFlags(c))).Where(flag => flag.Levels.Count > 0)];
        bool IsDeclared(int c) => Percents.Contains(c) || Flags.Exists(flag => flag.Column == c) || rules.Ignores(header[c])
            || rules.NonVariables.Contains(header[c]);
        if (sheet.CountColumn < 0)
        {
            int labels = 1 + all.Skip(1).SkipLast(1).TakeWhile(c => IsAside(header[c]) || IsText(c)).Count();
            bool whole = rules.Amounts || all[labels..].Any(c => !HasFractions(c));
            Labels = [.. all[..labels]];
            Beside = [.. all[labels..].Where(c => IsDeclared(c) || (!rules.Flat && IsBeside(c, whole)))];
            Figures = [.. all[labels..].Except(Beside)];
        }
        else
        {
            bool numbered = header is ["" or "Unnamed: 0", _, ..];
            Labels = [.. all[(numbered ? 1 : 0)..(sheet.HasStatuses ? ^1 : ^0)].Where(c => c != sheet.CountColumn)];
            Figures = [sheet.CountColumn];
        }

        CheckNames();
        bool IsLeftOut(int c) => sheet.CountColumn >= 0 && options.Variables is { } kept && !sheet.HasStatuses
            && !kept.Contains(header[c], StringComparer.OrdinalIgnoreCase);
        bool IsBase(int c) => rules.Percents.Any(rule => rule.Over is [var name] && Names.IndexOf(header, name) == c)
            && IsNumeric(c) && IsRedundant(c) && !isLinked(header[c]);
        bool endsInAttributes = sheet.IsSdmx && sheet.AreKey(Labels.FindAll(c => c < sheet.CountColumn));
        bool IsAttribute(int c) => (endsInAttributes && c > sheet.CountColumn) || (sheet.IsSdmx && Sdmx.IsAboutFile(header[c]));
        Beside.AddRange(Labels.Where(c => IsDeclared(c) || Totals.Contains(c) || IsLeftOut(c) || IsBase(c) || IsAttribute(c)));
        Labels.RemoveAll(Beside.Contains);
        if (options.Variables is null && !rules.Flat && !sheet.HasStatuses)
        {
            SetAside(isLinked);
        }

        Beside.Sort();
    }

    public List<int> Labels { get; }

    public List<int> Figures { get; }

    /// <summary>The columns that are neither labels nor figures.</summary>
    public List<int> Beside { get; } = [];

    /// <summary>The columns that <c>--percent-column</c> names.</summary>
    public List<int> Percents { get; }

    /// <summary>The columns that <c>--total-column</c> names.</summary>
    public List<int> Totals { get; }

    /// <summary>The columns of flags that withhold figures, each with the flags that do.</summary>
    public List<(int Column, HashSet<string> Levels)> Flags { get; }

    public static bool IsShare(string name) => name.Contains('%') || Spelling.Words(name).Exists(ShareWords.Contains);

    public static bool IsCode(string name) => Spelling.Words(name).Exists(CodeWords.Contains) || name is [_, _, _, .., 'C', 'D'];

    public static bool IsRemark(string name) => Spelling.Words(name).Exists(RemarkWords.Contains);

    /// <summary>Whether a name is that of a column of codes, notes or flags.</summary>
    public static bool IsAside(string name) => IsCode(name) || IsRemark(name);

    public bool IsIgnored(int column) => rules.Ignores(sheet.Header[column]);

    public bool IsTotal(int column, string label) => TotalRows.MayBeTotal(label) || rules.NamesTotal(sheet.Header[column], label);

    /// <summary>Whether most of what a column holds is numbers that are not codes.</summary>
    public bool IsNumeric(int column) => !IsCode(sheet.Header[column])
        && values[column].Where(text => !FigureText.IsMark(text)).Take(200).ToList() is var texts
        && 2 * texts.Count(text => (text is not ['0', >= '0' and <= '9', ..] && sheet.Number(text.TrimStart('-')) is not null)
            || (IsShare(sheet.Header[column]) && ShareText.Parse(text, sheet) is not null)) >= Math.Max(1, texts.Count);

    /// <summary>How many different texts a column has.</summary>
    public int Variety(int column) => values[column].Length;

    /// <summary>Whether the other labels tell all rows apart without a column of labels.</summary>
    public bool IsRedundant(int column) => Labels.Count > 1 && sheet.AreKey([.. Labels.Where(c => c != column)]);

    private HashSet<string> WithholdingFlags(int column)
    {
        string name = sheet.Header[column];
        var declared = Array.FindAll(rules.Flags, flag => Names.IndexOf(sheet.Header, flag.Column) == column);
        return declared.Length == 0 && (!sheet.IsSdmx || rules.Ignores(name)) ? [] : [.. values[column].Where(text =>
            declared.Any(flag => flag.Level == text) || (sheet.IsSdmx && Sdmx.Withholds(name, text)))];
    }

    private bool HasFractions(int column) => values[column].Any(text =>
        sheet.Number(text) is { } value && (text[^1] == '%' || !decimal.IsInteger(value)));

    // Words, and none of them a figure or a mark.
    private bool IsText(int column) => values[column].Count(text => text.Any(char.IsLetter)) > 1
        && values[column].All(text => text == "" || new FigureText(rules, sheet.DecimalComma).Read(text, out _) is not null
            || (text.Length == 1 && char.IsLetter(text[0]) && text is not ("x" or "X")));

    // In a grid, a column of plain counts is a level whatever it is called.
    private bool IsBeside(int column, bool othersAreWhole) => IsRemark(sheet.Header[column])
        ? !values[column].Any(text => sheet.Number(text) is not null)
        : values[column].Any(text => text is [.., >= '0' and <= '9' or ' ', '%'] && ShareText.Parse(text, sheet) is not null)
            || (IsShare(sheet.Header[column]) && othersAreWhole
                && (HasFractions(column) || HasDecimals(column) || HasBands(column))
                && !Enumerable.Range(1, values.Length - 1).All(HasDecimals));

    // Nearly a number of its own in each row, while the other columns cross.
    private bool IsMeasured(int column) =>
        Labels.Count > 2 && sheet.Rows.Count >= 8 && 2 * values[column].Length > sheet.Rows.Count
        && Labels.TrueForAll(other => other == column || values[other].Length < values[column].Length || IsNumeric(other));

    private bool HasBands(int column) => values[column].Count(text => ShareText.Parse(text, sheet) is { IsBand: true }) > 2;

    private bool HasDecimals(int column) => values[column].Any(text => text is [.., '.' or ',', >= '0' and <= '9']);

    private void CheckNames()
    {
        if (sheet.CountColumn < 0)
        {
            GridLayout.CheckLabels(sheet.File, sheet.HeaderLine, [.. Figures.Select(c => sheet.Header[c])]);
            return;
        }

        HashSet<string> seen = [];
        foreach (int column in Labels)
        {
            string name = sheet.Header[column];
            if (name == "" || !seen.Add(name))
            {
                throw sheet.File.Error(sheet.HeaderLine, name == "" ? $"column {column + 1} has no name; name it, or use --grid"
                    : $"two columns are called {Names.Quote(name)}; rename one");
            }
        }
    }

    // The least likely variables go first, and of two equal ones the later.
    private void SetAside(Predicate<string> isLinked)
    {
        int Rank(int c) => IsRemark(sheet.Header[c]) || (IsShare(sheet.Header[c]) && IsNumeric(c)) ? 0
            : IsNumeric(c) && (c > sheet.CountColumn || HasFractions(c) || IsMeasured(c)) && sheet.CountColumn >= 0 ? 1
            : values[c].Contains("") && !HasOnlyTotalBlanks(c) ? 2
            : IsCode(sheet.Header[c]) ? 3
            : 4;
        foreach (var (column, rank) in Labels.ToArray().Select(c => (c, Rank(c))).OrderBy(pair => (pair.Item2, -pair.c)))
        {
            List<int> others = [.. Labels.Where(c => c != column)];
            bool wanted = rank < 3 ? values[column].Length > 1 || values[column][0] == "" || rank == 0
                : others.Exists(other => Mirrors(column, other, rank == 3 ? 2 : 3));
            if (wanted && others.Count > 0 && (rank >= 3 || sheet.AreKey(others)) && !isLinked(sheet.Header[column]))
            {
                Labels.Remove(column);
                Beside.Add(column);
            }
        }
    }

    private bool HasOnlyTotalBlanks(int column) => sheet.Rows.TrueForAll(
        row => row.Fields[column] != "" || row.Fields.Index().Any(field => IsTotal(field.Index, field.Item)));

    // Whether a column has one label for each of another's, as a code has beside its name.
    private bool Mirrors(int column, int other, int least)
    {
        if (Math.Abs(values[column].Length - values[other].Length) > 1
            || values[other].Count(label => !IsTotal(other, label)) < least
            || (least > 2 && values[column].Intersect(values[other]).Count() > 1))
        {
            return false;
        }

        return sheet.Determines(other, column) && sheet.Rows.Exists(row => row.Fields[Figures[0]] != "0");
    }
}

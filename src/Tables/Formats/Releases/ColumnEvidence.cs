using MathNet.Numerics;

namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// Says why a column's values could bear on a file's figures. Each method returns null only if they cannot. The burden of proof
/// lies on the column: it passes as a name, a code, a grouping or a plain status, and anything else is a concern.
/// </summary>
internal sealed class ColumnEvidence(ReleaseFile file)
{
    // How unlikely a coincidence must be to count as evidence.
    private const double Chance = 0.02;

    private static readonly HashSet<string> PeriodWords =
        ["year", "yr", "quarter", "qtr", "month", "period", "date", "time", "update"];

    private static readonly HashSet<string> NameWords = ["name", "title", "label", "description", "desc", "nom", "naam"];

    // Flags that say how a figure was made or that it is hidden, and nothing of its size.
    private static readonly HashSet<string> Statuses = new(StringComparer.OrdinalIgnoreCase)
    {
        "p", "r", "b", "e", "f", "provisional", "revised", "final", "estimated", "published", "shown", "safe", "ok", "free",
    };

    private readonly ReleaseSheet sheet = file.Sheet;
    private readonly SheetColumns columns = file.Columns;

    private ColumnRelations Relations => field ??= new ColumnRelations(file);

    /// <summary>For a column that nothing reads.</summary>
    public string? OfUnread(int column)
    {
        string[] texts = [.. sheet.Values(column).Where(text => text != "" && !columns.IsTotal(column, text))];
        if (texts.Length == 0)
        {
            return null;
        }

        if (Signs(column) is { } sign)
        {
            return sign;
        }

        if (IsIdentifier(column, texts))
        {
            return null;
        }

        if (texts.Any(text => !FigureText.IsMark(text) && (text.Any(char.IsAsciiDigit) || Quantities.HasWords(text)))
            && !texts.All(text => text is "0" or "1" && IsStatus(column)))
        {
            return "it holds numbers or speaks of quantities";
        }

        return sheet.Values(column).Length == 1 || IsGrouping(column) || IsStatus(column) ? null
            : "its values differ from figure to figure, and may tell them apart";
    }

    /// <summary>For a column that was read as a variable. Only one that the rows do not need can be something else.</summary>
    /// <param name="isLinked">Whether an option or another file shows it to be a variable.</param>
    public string? OfLabels(int column, bool isLinked)
    {
        // Of two columns that mirror each other, the one that was kept may be the impostor.
        if (!columns.IsRedundant(column) && !columns.Beside.Exists(other => IsOneWay(column) && sheet.AreKey([other])))
        {
            return null;
        }

        bool isVariable = isLinked || sheet.Values(column).Any(text => columns.IsTotal(column, text));
        return (isVariable || IsOneWayName(column) ? Signs(column) : OfUnread(column)) is { } concern
            ? $"it was read as labels, but {concern}" : null;
    }

    /// <summary>For a grid's column, which may be worked out from another.</summary>
    public string? OfFigures(int column) => columns.Figures.Count > 1 && Relations.Copied(column) is { } relation
        ? $"it was read as a level, but {relation}"
        : null;

    /// <summary>For the column that percentages are shares of.</summary>
    public string? OfBase(int column) => sheet.Values(column).Any(text => text != "" && sheet.Number(text) is null)
        ? "some of these bases are hidden, and they were not audited themselves"
        : null;

    /// <summary>A flag that stands only beside zeros, and whether it surely marks figures that were withheld; or null.</summary>
    public (string Level, bool IsSure)? FlagOnZeros(int column)
    {
        var shown = file.Cells.Where(row => row.Figure.Mark is null).ToList();
        double share = shown.Count(row => row.Figure.Lower == 0) / (double)shown.Count;
        bool isNamed = Spelling.Words(sheet.Header[column])
            .Exists(word => word is "supp" or "conf"
                || (word.Length > 5 && word[..6] is "disclo" or "suppre" or "confid" or "withhe" or "hidden" or "masked"));
        var levels = shown.ToLookup(row => row.Source.Fields[column]);
        bool isFlag = levels.Count <= 6 && (isNamed || !sheet.Values(column).Any(text => sheet.Number(text) > 9));
        return (from level in levels
                where isFlag && share < 1 && level.Key != "" && !columns.IsTotal(column, level.Key)
                    && level.All(row => row.Figure.Lower == 0)
                let isRare = Math.Pow(share, level.Count()) < Chance / 10 && columns.Beside.Contains(column)
                    && sheet.Number(level.Key) != 0 && level.Count() < shown.Count(row => row.Figure.Lower == 0)
                orderby level.Count() descending
                select ((string, bool)?)(level.Key, isNamed || isRare || FigureText.IsMark(level.Key))).FirstOrDefault();
    }

    // What the figures themselves show of a column, whatever it is called.
    private string? Signs(int column)
    {
        if (Relations.Of(column) is { } relation)
        {
            return relation;
        }

        if (FlagOnZeros(column) is var (level, isSure) && (isSure || !IsGrouping(column)) && !IsAlias(column)
            && !columns.Flags.Exists(flag => flag.Column == column))
        {
            return $"{Names.Quote(level)} stands only beside figures of 0, which may be withheld";
        }

        return SortsFigures(column) || Relations.IsMonotone(column) ? "its values go with the size of the figures" : null;
    }

    // Whether the figures under each value lie apart from those under the others, more neatly than by chance.
    private bool SortsFigures(int column)
    {
        var ranges = file.Cells.Where(row => row.Figure.Mark is null && !row.Labels.Contains(ReleaseFile.Total))
            .GroupBy(row => row.Source.Fields[column], row => row.Figure.Lower)
            .Select(level => (Least: level.Min(), Greatest: level.Max(), Count: level.Count())).Order().ToList();
        double orders = SpecialFunctions.FactorialLn(ranges.Count)
            + ranges.Sum(range => SpecialFunctions.FactorialLn(range.Count))
            - SpecialFunctions.FactorialLn(ranges.Sum(range => range.Count));
        return orders < Math.Log(Chance) && ranges.Zip(ranges.Skip(1)).All(pair => pair.First.Greatest < pair.Second.Least);
    }

    // Row numbers, a code or a period that goes with a label, or a second name for each label.
    private bool IsIdentifier(int column, string[] texts)
    {
        string name = sheet.Header[column];
        if (column == 0 && name is "" or "Unnamed: 0")
        {
            return sheet.Values(column).Length == sheet.Rows.Count;
        }

        bool isCode = SheetColumns.IsCode(name) || Spelling.Words(name).Exists(PeriodWords.Contains) || Sdmx.IsAboutFile(name)
            || texts.Any(text => text is ['0', >= '0' and <= '9', ..]);
        bool isName = Spelling.Words(name).Exists(NameWords.Contains);
        if (sheet.Values(column).Length == 1 || !columns.Labels.Exists(IsOneWay))
        {
            return isCode ? sheet.Values(column).Length == 1 || IsAlias(column) || IsGrouping(column)
                : IsAlias(column) && !SheetColumns.IsRemark(name)
                    && (!texts.Any(IsQuantity) || (isName && !columns.IsNumeric(column)));
        }

        // Where each label has one figure, anything that differs in every row passes for a second name, so more is asked.
        isName |= columns.Labels.Where(label => label != column).SelectMany(label => Spelling.Words(sheet.Header[label]))
            .Any(word => NameWords.Contains(word) || Spelling.Words(name).Contains(word));
        isName |= columns.Labels.Exists(label => label != column && SheetColumns.IsCode(sheet.Header[label]))
            && texts.All(text => text.Count(char.IsLetter) > 2) && columns.Beside.FirstOrDefault() == column;
        return sheet.Values(column).Length >= sheet.Rows.Count - 1 && !SheetColumns.IsRemark(name) && (isCode
            ? texts.DistinctBy(text => text.Length).Count() == 1 && texts.All(text => text.All(char.IsLetterOrDigit))
            : isName && !texts.Any(IsQuantity));
    }

    // Whether a column alone tells all figures apart.
    private bool IsOneWay(int column) => columns.Figures.Count == 1 && sheet.Values(column).Length == sheet.Rows.Count;

    private bool IsOneWayName(int column) => IsOneWay(column) && !sheet.Values(column).Any(IsQuantity);

    private static bool IsQuantity(string text) => text.Any(char.IsAsciiDigit)
        ? !char.IsLetter(text[0]) || text.Count(char.IsLetter) < 2 || Spelling.Words(text)[0] is "about" or "under" or "over"
        : Spelling.Words(text) is [_, ..] words && words.TrueForAll(Quantities.HasWords);

    private bool IsAlias(int column) => sheet.Values(column).Length > 1 && columns.Labels.Exists(label => label != column
        && sheet.Values(label).Length - sheet.Values(column).Length is 0 or 1 && sheet.Determines(label, column));

    // It goes with a label that has several figures, so it describes the label and not a figure.
    private bool IsGrouping(int column) =>
        !SheetColumns.IsRemark(sheet.Header[column]) && columns.Labels.Exists(label => label != column
        && (sheet.Values(label).Length < sheet.Rows.Count || columns.Figures.Count > 1) && sheet.Determines(label, column));

    // One value for all hidden figures, and beside the others only that which they all have, or flags of no size.
    private bool IsStatus(int column)
    {
        var flags = file.Cells.GroupBy(row => row.Source, ReferenceEqualityComparer.Instance).ToLookup(
            line => line.Any(row => row.Figure.Lower < row.Figure.Upper && row.Figure.Mark is not null),
            line => line.First().Source.Fields[column]);
        HashSet<string> hidden = [.. flags[true]];
        HashSet<string> shown = [.. flags[false].Where(text => !Statuses.Contains(text) && !columns.IsTotal(column, text))];
        return hidden.Count <= 1 && shown.Count <= 1;
    }
}

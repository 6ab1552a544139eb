namespace Shuttle.Tables.Formats;

/// <summary>What is amiss with a cell of a workbook. Each text follows the file and line in a message.</summary>
/// <param name="LabelFault">Why it has no value of its own as a label.</param>
/// <param name="FigureFault">Why it has none as a figure.</param>
/// <param name="Concealment">How the workbook keeps its number from view while the number stays in the file.</param>
internal sealed record CellIssue(string? LabelFault, string? FigureFault, string? Concealment);

/// <summary>One row of a file, as trimmed text.</summary>
internal sealed record SheetRow(string[] Fields, int Line)
{
    /// <summary>How many fields the line has, empty ones too; 0 in a worksheet.</summary>
    public int Written { get; init; }

    /// <summary>One for each field, or null if there is none.</summary>
    public CellIssue?[]? Issues { get; init; }

    /// <summary>Tells apart the rows that one line of a cross-tab gives.</summary>
    public int Position { get; init; }

    /// <summary>A field, which is empty past the end of the row.</summary>
    public string this[int field] => field < Fields.Length ? Fields[field] : "";
}

/// <summary>Text in a file that is no part of its table, such as a title or a footnote.</summary>
internal sealed record SkippedText(string Place, string Text)
{
    public static SkippedText Of(SheetRow row) =>
        new($"line {row.Line}", string.Join(", ", row.Fields.Where(field => field != "").Distinct()));
}

using System.Xml;

namespace Shuttle.Tables.Formats.Workbooks;

/// <summary>
/// What the workbook library misses in a sheet of an xlsx file: cells that have no value, which it gives as empty or 0; rows
/// and columns that LibreOffice hid; and where the values end, which may be far short of the last formatted cell.
/// </summary>
internal sealed class SheetScan
{
    /// <summary>Stands for a formula that was never calculated.</summary>
    public const string Formula = "=formula";

    private readonly List<(int First, int Last)> hiddenColumns = [];

    /// <param name="asksForCalculation">Whether the workbook asks its reader to calculate every formula.</param>
    public SheetScan(Stream part, bool asksForCalculation)
    {
        List<(int, int)> zeros = [];
        bool calculated = false;
        using var xml = XmlReader.Create(part);
        for (int row = 0, column = 0; xml.Read();)
        {
            string name = xml.NodeType == XmlNodeType.Element ? xml.LocalName : "";
            if (name == "col" && IsHidden(xml))
            {
                hiddenColumns.Add((Number(xml, "min") - 1 ?? 0, Number(xml, "max") - 1 ?? 0));
            }
            else if (name == "row")
            {
                (row, column) = (Number(xml, "r") ?? row + 1, -1);
                if (IsHidden(xml))
                {
                    HiddenRows.Add(row);
                }
            }
            else if (name == "c")
            {
                column = xml.GetAttribute("r") is { } reference ? ColumnOf(reference) : column + 1;
                string? type = xml.GetAttribute("t");
                var (isFormula, value) = Contents(xml);
                if (isFormula || value is [_, ..])
                {
                    (RowCount, ColumnCount) = (Math.Max(RowCount, row), Math.Max(ColumnCount, column + 1));
                }

                if (isFormula && type == "str" && FigureText.IsMark(value ?? "") && value != "")
                {
                    MarkFormula ??= Workbook.CellName(row, column);
                }

                if (type == "e" || (isFormula && (value is null || (value == "" && type != "str"))))
                {
                    Missing[(row, column)] = type == "e" && value is ['#', ..] ? value : Formula;
                }
                else if (isFormula && value == "0")
                {
                    zeros.Add((row, column));
                }
                else
                {
                    calculated |= isFormula;
                }
            }
        }

        // Programs that cannot calculate store 0 for every formula, and ask the reader to do it.
        if (asksForCalculation && !calculated)
        {
            zeros.ForEach(cell => Missing[cell] = Formula);
        }
    }

    /// <summary>An error's text or <see cref="Formula"/>, by the cell's row (from 1) and column (from 0).</summary>
    public Dictionary<(int Row, int Column), string> Missing { get; } = [];

    /// <summary>The first cell whose mark is the result of a formula, which may hold the figure itself.</summary>
    public string? MarkFormula { get; }

    public HashSet<int> HiddenRows { get; } = [];

    /// <summary>The rows up to the last one with a value.</summary>
    public int RowCount { get; }

    /// <summary>The columns up to the last one with a value.</summary>
    public int ColumnCount { get; }

    public bool HidesColumn(int column) => hiddenColumns.Exists(range => range.First <= column && column <= range.Last);

    private static bool IsHidden(XmlReader element) => element.GetAttribute("hidden") is "1" or "true";

    private static int? Number(XmlReader element, string attribute) =>
        int.TryParse(element.GetAttribute(attribute), CultureInfo.InvariantCulture, out int number) ? number : null;

    private static (bool IsFormula, string? Value) Contents(XmlReader cell)
    {
        (bool isFormula, string? value) = (false, null);
        var (isEmpty, depth) = (cell.IsEmptyElement, cell.Depth);
        while (!isEmpty && cell.Read() && cell.Depth > depth)
        {
            if (cell.NodeType == XmlNodeType.Element)
            {
                isFormula |= cell.LocalName == "f";
                value = cell.LocalName is "v" or "is" ? "" : value;
            }
            else if (cell.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && value == "")
            {
                value = cell.Value;
            }
        }

        return (isFormula, value);
    }

    private static int ColumnOf(string reference) =>
        reference.TakeWhile(char.IsAsciiLetterUpper).Aggregate(0, (column, letter) => (26 * column) + letter - 'A' + 1) - 1;
}

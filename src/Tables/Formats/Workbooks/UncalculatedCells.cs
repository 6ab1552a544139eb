using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace Shuttle.Tables.Formats.Workbooks;

/// <summary>
/// Finds the cells of an xlsx sheet that have no value, which the workbook reader gives as empty or 0: errors such as
/// <c>#REF!</c>, and formulas that were never calculated.
/// </summary>
internal static class UncalculatedCells
{
    public const string Formula = "=formula";

    /// <summary>The error's text or <see cref="Formula"/>, by the cell's row (from 1) and column (from 0).</summary>
    /// <param name="sheet">Its place in the workbook, from 0.</param>
    public static Dictionary<(int Row, int Column), string> In(byte[] workbook, int sheet)
    {
        using var archive = new ZipArchive(new MemoryStream(workbook, writable: false));
        Dictionary<(int, int), string> missing = [];
        if (Part(archive, sheet) is not { } part)
        {
            return missing;
        }

        List<(int, int)> zeros = [];
        bool calculated = false;
        using var xml = XmlReader.Create(part.Open());
        for (int row = 0, column = 0; xml.Read();)
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "row" })
            {
                row = int.TryParse(xml.GetAttribute("r"), CultureInfo.InvariantCulture, out int number) ? number : row + 1;
                column = -1;
            }
            else if (xml is { NodeType: XmlNodeType.Element, LocalName: "c" })
            {
                column = xml.GetAttribute("r") is { } reference ? ColumnOf(reference) : column + 1;
                string? type = xml.GetAttribute("t");
                var (isFormula, value) = Contents(xml);
                if (type == "e" || (isFormula && (value is null || (value == "" && type != "str"))))
                {
                    missing[(row, column)] = type == "e" && value is ['#', ..] ? value : Formula;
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
        if (!calculated && Elements(archive, "xl/workbook.xml", "calcPr")
            .Any(settings => settings.Attribute("fullCalcOnLoad")?.Value is "1" or "true"))
        {
            zeros.ForEach(cell => missing[cell] = Formula);
        }

        return missing;
    }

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
            else if (cell.NodeType == XmlNodeType.Text && value == "")
            {
                value = cell.Value;
            }
        }

        return (isFormula, value);
    }

    private static int ColumnOf(string reference) =>
        reference.TakeWhile(char.IsAsciiLetterUpper).Aggregate(0, (column, letter) => (26 * column) + letter - 'A' + 1) - 1;

    /// <summary>The elements of some name in one file of the archive.</summary>
    public static IEnumerable<XElement> Elements(ZipArchive archive, string part, string name) =>
        archive.GetEntry(part) is { } entry
            ? XDocument.Load(entry.Open()).Descendants().Where(element => element.Name.LocalName == name)
            : [];

    /// <summary>A sheet's file in the archive.</summary>
    public static ZipArchiveEntry? Part(ZipArchive archive, int sheet)
    {
        string? id = Elements(archive, "xl/workbook.xml", "sheet").ElementAtOrDefault(sheet)?.Attributes()
            .FirstOrDefault(attribute => attribute.Name.LocalName == "id")?.Value;
        string? target = Elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
            .FirstOrDefault(link => link.Attribute("Id")?.Value == id)?.Attribute("Target")?.Value;
        return archive.GetEntry(target is ['/', .. var absolute] ? absolute : $"xl/{target}");
    }
}

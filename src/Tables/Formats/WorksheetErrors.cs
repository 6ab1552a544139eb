using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace Shuttle.Tables.Formats;

/// <summary>Finds values such as <c>#REF!</c> in an xlsx file, which the workbook reader gives as empty fields.</summary>
internal static class WorksheetErrors
{
    /// <summary>The rows that have one.</summary>
    /// <param name="sheet">Its place in the workbook, from 0.</param>
    public static HashSet<int> Rows(byte[] workbook, int sheet)
    {
        using var archive = new ZipArchive(new MemoryStream(workbook, writable: false));
        HashSet<int> rows = [];
        if (Part(archive, sheet) is not { } part)
        {
            return rows;
        }

        using var xml = XmlReader.Create(part.Open());
        for (int row = 0; xml.Read();)
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "row" })
            {
                row = int.TryParse(xml.GetAttribute("r"), CultureInfo.InvariantCulture, out int number) ? number : row + 1;
            }
            else if (xml.LocalName == "c" && xml.GetAttribute("t") == "e")
            {
                rows.Add(row);
            }
        }

        return rows;
    }

    private static ZipArchiveEntry? Part(ZipArchive archive, int sheet)
    {
        IEnumerable<XElement> Elements(string part, string name) => archive.GetEntry(part) is { } entry
            ? XDocument.Load(entry.Open()).Descendants().Where(element => element.Name.LocalName == name)
            : [];
        string? id = Elements("xl/workbook.xml", "sheet").ElementAtOrDefault(sheet)?.Attributes()
            .FirstOrDefault(attribute => attribute.Name.LocalName == "id")?.Value;
        string? target = Elements("xl/_rels/workbook.xml.rels", "Relationship")
            .FirstOrDefault(link => link.Attribute("Id")?.Value == id)?.Attribute("Target")?.Value;
        return archive.GetEntry(target is ['/', .. var absolute] ? absolute : $"xl/{target}");
    }
}

using System.IO.Compression;
using System.Xml;

namespace Shuttle.Tables.Formats.Workbooks;

/// <summary>Writes one sheet as an xlsx file, with nothing in it but the values. Text is never a formula.</summary>
internal static class WorkbookWriter
{
    public const int MostRows = 1 << 20;

    private const string Schemas = "http://schemas.openxmlformats.org", Main = $"{Schemas}/spreadsheetml/2006/main";
    private const string Relations = $"{Schemas}/officeDocument/2006/relationships";
    private const string Types = "application/vnd.openxmlformats-officedocument.spreadsheetml";

    /// <param name="rows">Of strings and decimals.</param>
    public static void Write(Stream stream, IEnumerable<object[]> rows)
    {
        using var zip = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        Stream Part(string name)
        {
            // A fixed date, so that the same table gives the same bytes.
            var entry = zip.CreateEntry(name);
            entry.LastWriteTime = new DateTimeOffset(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);
            return entry.Open();
        }

        static string Link(string type, string target) => $"""<Relationships xmlns="{Schemas}/package/2006/relationships">"""
            + $"""<Relationship Id="r1" Type="{Relations}/{type}" Target="{target}"/></Relationships>""";
        foreach (var (name, text) in new[]
        {
            ("[Content_Types].xml", $"""<Types xmlns="{Schemas}/package/2006/content-types">"""
                + """<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>"""
                + $"""<Override PartName="/xl/workbook.xml" ContentType="{Types}.sheet.main+xml"/>"""
                + $"""<Override PartName="/xl/worksheets/sheet1.xml" ContentType="{Types}.worksheet+xml"/></Types>"""),
            ("_rels/.rels", Link("officeDocument", "xl/workbook.xml")),
            ("xl/_rels/workbook.xml.rels", Link("worksheet", "worksheets/sheet1.xml")),
            ("xl/workbook.xml", $"""<workbook xmlns="{Main}" xmlns:r="{Relations}">"""
                + """<sheets><sheet name="Table" sheetId="1" r:id="r1"/></sheets></workbook>"""),
        })
        {
            using var writer = new StreamWriter(Part(name));
            writer.Write(text);
        }

        using var xml = XmlWriter.Create(Part("xl/worksheets/sheet1.xml"), new XmlWriterSettings { CloseOutput = true });
        xml.WriteStartElement("worksheet", Main);
        xml.WriteStartElement("sheetData", Main);
        foreach (object[] row in rows)
        {
            xml.WriteStartElement("row", Main);
            Array.ForEach(row, value => WriteCell(xml, value));
            xml.WriteEndElement();
        }

        xml.WriteEndDocument();
    }

    private static void WriteCell(XmlWriter xml, object value)
    {
        xml.WriteStartElement("c", Main);
        if (value is string text)
        {
            xml.WriteAttributeString("t", "inlineStr");
            xml.WriteStartElement("is", Main);
            xml.WriteElementString("t", Main, text);
            xml.WriteEndElement();
        }
        else
        {
            xml.WriteElementString("v", Main, XmlConvert.ToString((decimal)value));
        }

        xml.WriteEndElement();
    }
}

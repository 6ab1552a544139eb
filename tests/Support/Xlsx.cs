using System.IO.Compression;
using System.Security;

namespace Shuttle.Tests.Support;

/// <summary>
/// A workbook from rows of comma-separated cells. <c>=F</c> is a formula with no result and <c>=F=7</c> one with a result,
/// <c>#REF!</c> is an error, and a number that ends in <c>~</c> has the <see cref="Format"/>.
/// </summary>
internal sealed record Xlsx(params string[] Rows)
{
    private const string Main = "xmlns=\"http://schemas.openxmlformats.org/spreadsheetml/2006/main\"",
        Office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    public string[] Merges { get; init; } = [];

    public string Format { get; init; } = "0";

    public int HiddenRow { get; init; }

    public int HiddenColumn { get; init; }

    public Xlsx HiddenSheet { get; init; }

    /// <summary>A range in which numbers under 5 are shown as x by a conditional format.</summary>
    public string MaskedRange { get; init; }

    public bool AsksForCalculation { get; init; }

    /// <summary>A second sheet that is shown.</summary>
    public Xlsx OtherSheet { get; init; }

    /// <summary>Further parts of the archive, by their names.</summary>
    public Dictionary<string, string> Parts { get; init; } = [];

    /// <summary>Changes the text of every part, as another program would write it.</summary>
    public Func<string, string> Rewrite { get; init; } = xml => xml;

    public string Save(string path)
    {
        Xlsx[] sheets = (HiddenSheet ?? OtherSheet) is { } second ? [this, second] : [this];
        string Each(Func<int, string> text) => string.Concat(Enumerable.Range(1, sheets.Length).Select(text));
        using var zip = new ZipArchive(File.Create(path), ZipArchiveMode.Create);
        void Add(string name, string xml)
        {
            using var writer = new StreamWriter(zip.CreateEntry(name).Open());
            writer.Write(Rewrite(xml));
        }

        Add("xl/workbook.xml", $"<workbook {Main} xmlns:r=\"{Office}\"><sheets>"
            + Each(i =>
                $"<sheet name=\"S{i}\" sheetId=\"{i}\" r:id=\"r{i}\"{(i > 1 && OtherSheet is null ? " state=\"hidden\"" : "")}/>")
            + $"</sheets>{(AsksForCalculation ? "<calcPr fullCalcOnLoad=\"1\"/>" : "")}</workbook>");
        Add("xl/_rels/workbook.xml.rels", "<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">"
            + Each(i => $"<Relationship Id=\"r{i}\" Type=\"{Office}/worksheet\" Target=\"worksheets/sheet{i}.xml\"/>")
            + $"<Relationship Id=\"s\" Type=\"{Office}/styles\" Target=\"styles.xml\"/></Relationships>");
        Add("xl/styles.xml", $"<styleSheet {Main}><numFmts><numFmt numFmtId=\"164\" formatCode=\"{SecurityElement.Escape(Format)}"
            + "\"/></numFmts><cellXfs><xf numFmtId=\"0\"/><xf numFmtId=\"164\" applyNumberFormat=\"1\"/></cellXfs>"
            + "<dxfs><dxf><numFmt numFmtId=\"165\" formatCode=\"&quot;x&quot;\"/></dxf></dxfs></styleSheet>");
        foreach (var (i, sheet) in sheets.Index())
        {
            Add($"xl/worksheets/sheet{i + 1}.xml", sheet.Xml());
        }

        Parts.ToList().ForEach(part => Add(part.Key, part.Value));
        return path;
    }

    private static string Cell(string text) => text switch
    {
        "" => "<c/>",
        ['#', ..] => $"<c t=\"e\"><v>{text}</v></c>",
        ['=', ..] => $"<c><f>{text.Split('=')[1]}</f><v>{text.Split('=').ElementAtOrDefault(2)}</v></c>",
        [.., '~'] => $"<c s=\"1\"><v>{text[..^1]}</v></c>",
        _ when text.All(c => char.IsAsciiDigit(c) || c == '.') => $"<c><v>{text}</v></c>",
        _ => $"<c t=\"inlineStr\"><is><t>{SecurityElement.Escape(text)}</t></is></c>",
    };

    private string Xml() => $"<worksheet {Main}>"
        + (HiddenColumn > 0 ? $"<cols><col min=\"{HiddenColumn}\" max=\"{HiddenColumn}\" width=\"9\" hidden=\"1\"/></cols>" : "")
        + "<sheetData>"
        + string.Concat(Rows.Select((row, i) =>
            $"<row r=\"{i + 1}\"{(i + 1 == HiddenRow ? " hidden=\"1\"" : "")}>"
                + $"{string.Concat(row.Split(',').Select(Cell))}</row>"))
        + $"</sheetData><mergeCells>{string.Concat(Merges.Select(range => $"<mergeCell ref=\"{range}\"/>"))}</mergeCells>"
        + (MaskedRange is null ? "" : $"<conditionalFormatting sqref=\"{MaskedRange}\"><cfRule type=\"cellIs\" dxfId=\"0\" "
            + "operator=\"lessThan\"><formula>5</formula></cfRule></conditionalFormatting>")
        + "</worksheet>";
}

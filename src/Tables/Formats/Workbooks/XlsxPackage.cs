using System.IO.Compression;
using System.Text;
using System.Xml.Linq;

namespace Shuttle.Tables.Formats.Workbooks;

/// <summary>The zip archive of an xlsx file, for what the workbook library does not read from it.</summary>
internal sealed class XlsxPackage : IDisposable
{
    private const string Strict = "http://purl.oclc.org/ooxml/", Transitional = "http://schemas.openxmlformats.org/";

    // Parts that can hold figures of their own, by the start of their names.
    private static readonly (string Start, string What)[] AttachmentKinds =
    [
        ("xl/pivotCache/pivotCache", "a pivot cache, which may hold the records behind the table"),
        ("xl/model/", "a data model"), ("xl/externalLinks/externalLink", "values copied from another workbook"),
        ("xl/charts/chart", "a chart, which stores its own values"), ("xl/embeddings/", "an embedded file"),
    ];

    private readonly ZipArchive archive;
    private readonly List<XElement> sheets, links;

    public XlsxPackage(InputFile file)
    {
        (Bytes, archive) = (file.Bytes, Open(file.Bytes));
        if (archive.Entries.Sum(entry => (double)entry.Length) > Limits.FileBytes)
        {
            throw file.Error($"unpacks to over the limit of {Limits.FileBytes >> 20:N0} MiB; save the sheet as CSV");
        }

        if (archive.GetEntry("content.xml") is not null)
        {
            throw file.Error("is an OpenDocument file; save it as xlsx or CSV");
        }

        sheets = [.. Elements("xl/workbook.xml", "sheet")];
        links = [.. Elements("xl/_rels/workbook.xml.rels", "Relationship")];
        if (sheets.Exists(sheet => sheet.Name.NamespaceName.StartsWith(Strict, StringComparison.Ordinal)))
        {
            Bytes = AsTransitional();
        }
    }

    /// <summary>The file in the form that the library reads.</summary>
    public byte[] Bytes { get; }

    /// <summary>The parts beside the sheets that can hold figures.</summary>
    public List<SkippedText> Attachments() => [.. AttachmentKinds.SelectMany(kind =>
        Parts(kind.Start).Take(1).Select(part => new SkippedText(part, kind.What)))];

    /// <summary>The comments on cells, and the text in boxes.</summary>
    public List<SkippedText> Comments() =>
    [
        .. from part in Parts("xl/comments").Concat(Parts("xl/threadedComments/"))
           where part.EndsWith(".xml", StringComparison.Ordinal)
           from text in Elements(part, "text")
           select new SkippedText($"the comment on {text.Parent?.Attribute("ref")?.Value}", text.Value),
        .. from part in Parts("xl/drawings/drawing")
           from text in Elements(part, "txBody")
           select new SkippedText("a text box", text.Value),
    ];

    /// <summary>Null if the sheet has no part of its own.</summary>
    public SheetScan? Scan(string sheet) => PartOf(sheet) is not { } part ? null : new SheetScan(
        part.Open(),
        Elements("xl/workbook.xml", "calcPr").Any(settings => settings.Attribute("fullCalcOnLoad")?.Value is "1" or "true"));

    /// <summary>The ranges of a sheet in which a conditional format shows a mark in place of a number.</summary>
    public List<string> MaskedRanges(string sheet)
    {
        static bool Masks(string code) =>
            new ExcelNumberFormat.NumberFormat(code).Format(3.0, CultureInfo.InvariantCulture).Trim() is var shown
            && (!shown.Contains('3') || FigureText.IsInterval(shown));
        HashSet<string> masking = [.. Elements("xl/styles.xml", "dxf").Index()
            .Where(format => format.Item.Elements().Any(part => part.Attribute("formatCode") is { } code && Masks(code.Value)))
            .Select(format => $"{format.Index}")];

        // A rule for zeros alone hides nothing.
        return masking.Count == 0 || PartOf(sheet) is not { } part ? [] : [.. Elements(part.FullName, "cfRule")
            .Where(rule => masking.Contains(rule.Attribute("dxfId")?.Value ?? "")
                && !(rule.Attribute("operator")?.Value == "equal" && rule.Value == "0"))
            .Select(rule => rule.Parent?.Attribute("sqref")?.Value ?? "some cells").Distinct()];
    }

    public void Dispose() => archive.Dispose();

    private static ZipArchive Open(byte[] bytes) => new(new MemoryStream(bytes, writable: false));

    private IEnumerable<string> Parts(string start) =>
        archive.Entries.Select(entry => entry.FullName).Where(name => name.StartsWith(start, StringComparison.Ordinal));

    private IEnumerable<XElement> Elements(string part, string name) => archive.GetEntry(part) is { } entry
        ? XDocument.Load(entry.Open()).Descendants().Where(element => element.Name.LocalName == name)
        : [];

    private ZipArchiveEntry? PartOf(string sheet)
    {
        string? id = sheets.Find(element => element.Attribute("name")?.Value == sheet)?.Attributes()
            .FirstOrDefault(attribute => attribute.Name.LocalName == "id")?.Value;
        string? target = links.Find(link => link.Attribute("Id")?.Value == id)?.Attribute("Target")?.Value;
        return archive.GetEntry(target is ['/', .. var absolute] ? absolute : $"xl/{target}");
    }

    // In what a table needs, Strict Open XML differs from the usual form only in its namespaces (ECMA-376, part 4).
    private byte[] AsTransitional()
    {
        var bytes = new MemoryStream();
        using (var copy = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var entry in archive.Entries.Where(entry => Path.GetExtension(entry.Name) is ".xml" or ".rels"))
            {
                using var reader = new StreamReader(entry.Open());
                using var part = copy.CreateEntry(entry.FullName, CompressionLevel.Fastest).Open();
                part.Write(Encoding.UTF8.GetBytes(new StringBuilder(reader.ReadToEnd())
                    .Replace($"{Strict}spreadsheetml/main", $"{Transitional}spreadsheetml/2006/main")
                    .Replace($"{Strict}officeDocument/relationships", $"{Transitional}officeDocument/2006/relationships")
                    .ToString()));
            }
        }

        return bytes.ToArray();
    }
}

using System.Text;
using System.Text.RegularExpressions;

namespace Shuttle.Tables.Formats.Cubes;

/// <summary>
/// The PC-Axis format of Statistics Sweden: statements <c>KEYWORD("argument")=values;</c>, of which the last holds the figures.
/// Only the file's main language is read.
/// </summary>
internal sealed partial class PcAxisFile
{
    private readonly InputFile file;
    private readonly Dictionary<(string Keyword, string Argument), List<string>> statements = [];

    private PcAxisFile(InputFile file, string metadata)
    {
        this.file = file;
        for (int position = 0; !metadata.AsSpan(position).IsWhiteSpace();)
        {
            var match = Statement().Match(metadata, position);
            if (!match.Success)
            {
                int line = 1 + metadata.AsSpan(0, metadata.Length - metadata.AsSpan(position).TrimStart().Length).Count('\n');
                throw file.Error(line, "this is no statement of PC-Axis; look for a missing quote mark or semicolon");
            }

            position += match.Length;
            if (!match.Groups["language"].Success)
            {
                string argument = string.Join(", ", Values(match.Groups["argument"].Value));
                statements[(match.Groups["keyword"].Value.ToUpperInvariant(), argument)] = Values(match.Groups["values"].Value);
            }
        }
    }

    public static bool Recognises(InputFile file) =>
        file.Name.EndsWith(".px", StringComparison.OrdinalIgnoreCase) || Opening().IsMatch(Head(file, 64));

    public static Cube Read(InputFile file, ReadOptions options)
    {
        // Files that say CHARSET="ANSI" are often UTF-8 all the same, so the bytes come first.
        string? page = System.Text.Unicode.Utf8.IsValid(file.Bytes) ? null
            : CodePage().Match(Head(file, 4096)) is { Success: true } named ? named.Groups[1].Value : "windows-1252";
        using var reader = file.Text(options with { Encoding = options.Encoding ?? page })();
        string text = reader.ReadToEnd();
        var start = DataStart().Match(text);
        return start.Success
            ? new PcAxisFile(file, text[..start.Index]).ToCube(text[(start.Index + start.Length)..])
            : throw file.Error("is a PC-Axis file with no DATA");
    }

    private static string Head(InputFile file, int length) =>
        Encoding.Latin1.GetString(file.Bytes, 0, Math.Min(length, file.Bytes.Length));

    // Commas part values. Quoted pieces with no comma between them are one long value, and a colon joins a parent to its child.
    private static List<string> Values(string text) => [.. Value().Matches(text).Select(value =>
        string.Concat(value.Groups["piece"].Captures.Select(piece => piece.Value == ":" ? "\0" : piece.Value.Trim('"'))).Trim())];

    [GeneratedRegex(@"^(\xEF\xBB\xBF)?\s*(CHARSET|AXIS-VERSION|CODEPAGE|MATRIX)\s*=\s*""")]
    private static partial Regex Opening();

    [GeneratedRegex(@"CODEPAGE\s*=\s*""([^""]+)""")]
    private static partial Regex CodePage();

    [GeneratedRegex(@"(?<=(^|;)\s*)DATA\s*=", RegexOptions.Multiline)]
    private static partial Regex DataStart();

    [GeneratedRegex("""
        \G\s*(?<keyword>[\w-]+)(?<language>\[[\w-]+\])?\s*(\((?<argument>(?>"[^"]*"|[^")])*)\))?\s*=(?<values>(?>"[^"]*"|[^";])*);
        """)]
    private static partial Regex Statement();

    [GeneratedRegex("""((?<piece>"[^"]*"|:|[^\s",:]+)\s*)+""")]
    private static partial Regex Value();

    [GeneratedRegex("""
        "[^"]*"|[^\s,;"]+
        """)]
    private static partial Regex Datum();

    private List<string> Get(string keyword, string argument = "") => statements.GetValueOrDefault((keyword, argument)) ?? [];

    private Cube ToCube(string data)
    {
        CubeAxis[] axes = [.. Get("STUB").Concat(Get("HEADING")).Select(Axis)];
        int size = axes.Length > 0 ? Cube.Size(file, axes) : throw file.Error("is a PC-Axis file with no STUB or HEADING");

        // A dash is an exact zero. One to six dots stand for a figure that is missing or confidential.
        string[] words = [.. Datum().Matches(data).Select(word => word.Value.Trim('"'))];
        string[] figures = axes.Any(axis => Get("KEYS", axis.Name).Count > 0) ? Keyed(axes, words, size) : words;
        if (figures.Length != size)
        {
            throw file.Error($"has {figures.Length:N0} figures, and the VALUES of this PC-Axis file need {size:N0}");
        }

        return new Cube(axes, place => figures[place] == "-" ? "0" : figures[place])
        {
            Notes = [.. from statement in statements
                        let keyword = statement.Key.Keyword
                        where keyword.Contains("NOTE", StringComparison.Ordinal)
                            || keyword.StartsWith("DATASYMBOL", StringComparison.Ordinal)
                            || keyword.StartsWith("ATTRIBUTE", StringComparison.Ordinal) || keyword is "TITLE" or "DESCRIPTION"
                        select new SkippedText($"{keyword} {statement.Key.Argument}".Trim(), string.Join(", ", statement.Value))],
        };
    }

    private CubeAxis Axis(string name)
    {
        var (labels, codes) = (Get("VALUES", name), Get("CODES", name));
        if (labels.Count == 0)
        {
            throw file.Error($"is a PC-Axis file with no VALUES for {Names.Quote(name)}");
        }

        // Where names repeat, their codes tell them apart.
        bool needsCodes = labels.Distinct().Count() < labels.Count && codes.Count == labels.Count;
        string[] names = [.. needsCodes ? codes.Zip(labels, (code, label) => $"{code} {label}") : labels];
        var byText = codes.Zip(names).Concat(labels.Zip(names)).ToLookup(pair => pair.First, pair => pair.Second);
        string Label(string text) => byText[text].FirstOrDefault(text);
        string[][] links = [.. Get("HIERARCHIES", name).Select(link => Array.ConvertAll(link.Split('\0'), Label))];
        return new CubeAxis(name, names)
        {
            Total = Get("ELIMINATION", name) is [var total] && byText.Contains(total) ? Label(total) : null,
            Links = [.. links.Where(link => link.Length == 2).Select(link => (link[0], link[1]))],
            IsMeasure = Get("CONTVARIABLE").Contains(name),
        };
    }

    // With KEYS, each row starts with its labels or codes, and rows of zeros are left out.
    private string[] Keyed(CubeAxis[] axes, string[] words, int size)
    {
        int stubs = Get("STUB").Count, width = Cube.Size(file, axes[stubs..]);
        var keys = Array.ConvertAll(axes[..stubs], axis =>
            Get(Get("KEYS", axis.Name) is ["CODES"] ? "CODES" : "VALUES", axis.Name)
                .Index().ToLookup(key => key.Item, key => key.Index));
        string[] figures = [.. Enumerable.Repeat("0", size)];
        foreach (string[] row in words.Chunk(stubs + width))
        {
            int place = 0;
            for (int v = 0; v < stubs; v++)
            {
                if (row.Length < stubs + width || !keys[v].Contains(row[v]))
                {
                    throw file.Error($"the PC-Axis row that starts with {Names.Quote(row[0])} needs keys and {width} figures");
                }

                place = (place * axes[v].Labels.Length) + keys[v][row[v]].First();
            }

            row.AsSpan(stubs).CopyTo(figures.AsSpan(place * width));
        }

        return figures;
    }
}

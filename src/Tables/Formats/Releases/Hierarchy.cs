namespace Shuttle.Tables.Formats.Releases;

/// <summary>One <c>--hierarchy</c>.</summary>
/// <param name="Variable">Empty for the variable that has its codes.</param>
/// <param name="Source">
/// A file, <see cref="Prefix"/>, <see cref="Sums"/>, <see cref="Ranges"/> or the name of a parent column.
/// </param>
internal sealed record HierarchySource(string Variable, string Source)
{
    public const string Prefix = "prefix", Sums = "sums", Ranges = "ranges";

    /// <summary>The source of a hierarchy that a release itself states.</summary>
    public const string InFile = "(in the file)";

    /// <summary>Its links, once they are known.</summary>
    public Hierarchy? Tree { get; init; }

    /// <summary>Whether the labels or figures themselves give it.</summary>
    public bool IsRule => Source is Prefix or Sums or Ranges;

    public InputException Error(string cause) => new($"--hierarchy {(Variable == "" ? "" : $"{Variable}=")}{Source}: {cause}");
}

/// <summary>Which codes are parts of which. The total is not among them.</summary>
/// <param name="Links">A code at the top has no parent.</param>
internal sealed record Hierarchy(List<(string? Parent, string Child)> Links)
{
    /// <summary>The first row of a CSV file, which may name its columns or be codes like the rest.</summary>
    public string[] Heading { get; init; } = [];

    /// <summary>For one that was given as parent columns, how each label is written in them.</summary>
    public LabelColumns? Columns { get; init; }

    /// <summary>An <c>.hrc</c> file, or a table with columns from coarse to fine.</summary>
    public static Hierarchy Read(InputFile file, ReadOptions options)
    {
        var tree = !file.IsWorkbook && (file.Name.EndsWith(".hrc", StringComparison.OrdinalIgnoreCase)
            || file.Lines(options).Any(line => line.Text[0] == '@'))
            ? ReadIndented(file, options)
            : ReadColumns(file, options);
        return tree.Links.Count > 0 ? tree : throw file.Error("has no codes");
    }

    /// <summary>
    /// Each label under the longest other that starts it. Where labels are a code and then a name, the codes are compared.
    /// A range of codes such as 31-33 holds those that start within it.
    /// </summary>
    /// <param name="padded">Whether zeros that close a code only pad it, as in 100 over 110 and 120.</param>
    public static Hierarchy OfPrefixes(IReadOnlyList<string> labels, bool padded = false)
    {
        string[] codes = [.. labels.Select(label => label.Split(' ', ':')[0].TrimEnd('.'))];
        bool coded = codes.Distinct().Count() == codes.Length && codes.Any(code => code.Any(char.IsAsciiDigit));
        codes = Array.ConvertAll(coded ? codes : [.. labels], code => padded ? code.TrimEnd('0') : code);
        int[] order = [.. Enumerable.Range(0, codes.Length)];
        string?[] parents = new string?[codes.Length];
        var codeOf = labels.Zip(codes).DistinctBy(pair => pair.First).ToDictionary();
        Array.Sort([.. codes], order, StringComparer.Ordinal);

        // A code that a dot follows elsewhere holds only those that go on with a dot: 1 holds 1.1, but not 10.
        HashSet<string> stems = [.. codes.Where(code => code.Contains('.')).Select(code => code[..code.LastIndexOf('.')])];
        bool Starts(string parent, string child) =>
            child.Length > parent.Length && child.StartsWith(parent, StringComparison.Ordinal);
        bool Holds(string parent, string child) => !stems.Contains(parent) || !char.IsAsciiDigit(child[parent.Length]);
        var ranges = padded ? [] : CodeRange.Among(codes);
        List<int> open = [];
        foreach (int i in order)
        {
            open.RemoveAll(other => !Starts(codes[other], codes[i]));
            int place = open.FindLastIndex(other => Holds(codes[other], codes[i])
                && !ranges.Exists(range => range.Place == i && range.Holds(codes[other])));
            parents[i] = place < 0 ? null : labels[open[place]];
            open.Add(i);
        }

        // A code that no longer one holds goes under the narrowest range that does.
        for (int i = 0; i < codes.Length && ranges.Count > 0; i++)
        {
            if (ranges.Find(range => range.Holds(codes[i])) is { } range && !range.Holds(parents[i] is { } p ? codeOf[p] : ""))
            {
                parents[i] = labels[range.Place];
            }
        }

        return new Hierarchy([.. parents.Zip(labels)]);
    }

    // As libtauargus reads it: depth is the number of repeats of a lead string, and spaces after that pad the code.
    private static Hierarchy ReadIndented(InputFile file, ReadOptions options)
    {
        using var reader = file.Text(options)();
        List<(int Number, string Text)> lines = [.. reader.ReadToEnd().ReplaceLineEndings("\n").Split('\n')
            .Select((text, i) => (Number: i + 1, Text: text.TrimEnd().TrimEnd('\x1A'))).Where(line => line.Text != "")];
        string Lead(string leads) => lines is [var top, ..] && leads.Contains(top.Text[0]) ? ""
            : lines.Select(line => string.Concat(line.Text.TakeWhile(leads.Contains))).FirstOrDefault(run => run != "", "");
        string lead = lines.Exists(line => line.Text[0] == '@') ? "@" : Lead("#*+>.-_~!$%&=") is [_, ..] run ? run : Lead(" \t");
        List<(string?, string)> links = [];
        List<string> path = [];
        Dictionary<string, string?> parents = [];
        foreach (var (number, text) in lines)
        {
            int depth = 0;
            while (lead.Length > 0 && text.AsSpan(depth * lead.Length).StartsWith(lead, StringComparison.Ordinal))
            {
                depth++;
            }

            string code = text[(depth * lead.Length)..].Trim();
            if (depth > path.Count || code == "")
            {
                throw file.Error(number, code == "" ? "the line has no code"
                    : $"{Names.Quote(code)} is {depth - path.Count + 1} levels below the code before it; add its parent");
            }

            path.RemoveRange(depth, path.Count - depth);
            string? parent = path.LastOrDefault();
            if (parents.TryAdd(code, parent))
            {
                links.Add((parent, code));
            }
            else if (parent != code && parents[code] != parent)
            {
                options.Note($"{file.Name}:{number}: {Names.Quote(code)} is listed under two parents; the first was kept");
            }

            path.Add(code);
        }

        return new Hierarchy(links);
    }

    private static Hierarchy ReadColumns(InputFile file, ReadOptions options)
    {
        var rows = RowReader.All(RowReader.For(file, options with { Sheet = null })).Select(row => row.Fields).ToList();
        int width = rows.Count == 0 ? 0 : rows.Max(row => row.Length);
        if (width < 2)
        {
            throw file.Error("needs a column of parents and one of their parts, or the name of an .hrc file");
        }

        // The row numbers that R and pandas write, and columns that run from fine to coarse.
        rows = rows[0][0] == "" ? rows.ConvertAll(row => row[1..]) : rows;
        int Distinct(Index column) => rows.Skip(1).Where(row => row.Length > 1).Select(row => row[column]).Distinct().Count();
        rows = Distinct(0) > Distinct(^1) ? rows.ConvertAll(row => Enumerable.Reverse(row).ToArray()) : rows;
        var links = rows.SelectMany(row => row.Where(code => code != "" && !HeadedRows.IsTotal(code)).ToArray() is var codes
            ? codes.Select((code, i) => (Parent: i == 0 ? null : codes[i - 1], Child: code)) : []);
        return new Hierarchy([.. links.Where(link => link.Parent != link.Child).Distinct()]) { Heading = rows[0] };
    }
}

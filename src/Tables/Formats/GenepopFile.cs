namespace Shuttle.Tables.Formats;

/// <summary>The genotypes at one locus in one population.</summary>
/// <param name="Problem">Null where there is nothing to test.</param>
/// <param name="Remark">Why there is not.</param>
internal sealed record Stratum(string Locus, string Population, Problem? Problem, string? Remark = null);

/// <summary>Genepop's files (Rousset 2008): individuals by population, or one table as a lower triangle.</summary>
internal static class GenepopFile
{
    private const int MaxAlleles = 999;
    private static readonly char[] Spaces = [' ', '\t', '\u00A0'];

    /// <summary>By its extension, by a line that says only "Pop", or by the single table's triangle.</summary>
    public static bool Recognises(InputFile file, ReadOptions options) => !file.IsWorkbook
        && (Path.GetExtension(file.Name).ToLowerInvariant() is ".gen" or ".genepop"
            || file.Lines(options).Skip(1).Take(100_000).Any(line => IsPop(line.Text))
            || StartsTriangle(file.Lines(options).Skip(1)));

    public static List<Stratum> Read(InputFile file, ReadOptions options)
    {
        // The first line is the title, whatever it says, unless the file starts with an empty one.
        var lines = file.Lines(options).SkipWhile(line => line.Number == 1).ToList();
        int firstPop = Enumerable.Range(0, lines.Count).FirstOrDefault(
            place => IsPop(lines[place].Text)
                || (place + 1 < lines.Count && IsNamedFirstPop(lines[place].Text, lines[place + 1].Text)),
            -1);
        if (firstPop < 0 || StartsTriangle(lines))
        {
            return [new Stratum("1", "1", Triangle(file, lines, options))];
        }

        string[] loci = [.. lines.Take(firstPop)
            .SelectMany(line => line.Text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))];
        if (loci.Length == 0)
        {
            throw file.Error(
                lines[firstPop].Number,
                "no locus is named before the first Pop; the first line is a title, and the loci follow it");
        }

        List<Stratum> strata = [];
        int[] widths = new int[loci.Length];
        for (int start = firstPop, end, number = 1; start < lines.Count; start = end, number++)
        {
            end = lines.FindIndex(start + 1, line => PopName(line.Text) is not null) is >= 0 and var next ? next : lines.Count;
            var people = Individuals(file, lines[(start + 1)..end], loci.Length);

            // Genepop names a population after its last individual.
            string? name = PopName(lines[start].Text) is [_, ..] given ? given : people.LastOrDefault().Name;
            string population = name is [_, ..] ? $"{number} ({name})" : $"{number}";
            strata.AddRange(loci.Select((locus, l) =>
                Tabulate(file, locus, population, people.Select(person => (person.Line, person.Genotypes[l])), ref widths[l])));
        }

        return strata;
    }

    private static bool IsPop(string line) => PopName(line) is "";

    // What follows "Pop" on a line that starts a population; null for any other line, such as an individual called pop1.
    private static string? PopName(string line) =>
        line.StartsWith("pop", StringComparison.OrdinalIgnoreCase) && !HasGenotypes(line)
            && (!line.EndsWith(',') || line[3..].Trim(',', ' ', '\t').Length == 0)
            ? line[3..].Trim(',', ';', ':', '\t', ' ')
            : null;

    // A locus may be called POP1, but no individual follows a locus.
    private static bool IsNamedFirstPop(string line, string next) => PopName(line) is not null && HasGenotypes(next);

    private static bool HasGenotypes(string line) =>
        line.LastIndexOf(',') is >= 0 and var comma && AllNumbers(line[(comma + 1)..]) > 0;

    private static bool StartsTriangle(IEnumerable<(int Number, string Text)> lines) =>
        lines.Take(3).Select(line => AllNumbers(line.Text)).ToArray() is [1, 1, 2];

    // How many words a text has, if they are all digits; else 0.
    private static int AllNumbers(string text) => text.Split(Spaces, StringSplitOptions.RemoveEmptyEntries) is var words
        && words.All(word => word.All(char.IsAsciiDigit)) ? words.Length : 0;

    private static List<(string Name, int Line, List<string> Genotypes)> Individuals(
        InputFile file, List<(int Number, string Text)> lines, int loci)
    {
        List<(string Name, int Line, List<string> Genotypes)> people = [];
        foreach (var (number, text) in lines)
        {
            int comma = text.LastIndexOf(',');
            if (comma >= 0)
            {
                people.Add((text[..comma].Trim(), number, []));
            }
            else if (people.Count == 0 || people[^1].Genotypes.Count >= loci)
            {
                throw file.Error(number, "an individual needs a comma between its name and its genotypes");
            }

            people[^1].Genotypes.AddRange(text[(comma + 1)..].Split(Spaces, StringSplitOptions.RemoveEmptyEntries));
        }

        return people.FindIndex(person => person.Genotypes.Count != loci) is >= 0 and var odd
            ? throw file.Error(
                people[odd].Line,
                $"the individual has {people[odd].Genotypes.Count} genotypes and there "
                    + $"are {loci} loci; write zeros for a missing one")
            : people;
    }

    /// <param name="width">The digits that a genotype has at this locus, or 0 until one has been seen.</param>
    private static Stratum Tabulate(
        InputFile file, string locus, string population, IEnumerable<(int Line, string Text)> genotypes, ref int width)
    {
        List<(string, string)> pairs = [];
        foreach (var (line, text) in genotypes.Where(genotype => genotype.Text.Any(c => c != '0')))
        {
            width = width == 0 ? text.Length : width;
            if (!text.All(char.IsAsciiDigit) || text.Length is not (2 or 3 or 4 or 6) || text.Length != width)
            {
                throw file.Error(
                    line,
                    $"{Names.Quote(text)} at {Names.Quote(locus)} is not a genotype like the locus's others; alleles have two "
                        + $"or three digits, with leading zeros");
            }

            var (one, other) = (text[..(width / 2)], text[(width / 2)..]);
            if (one.Any(c => c != '0') && other.Any(c => c != '0'))
            {
                pairs.Add((one, other));
            }
        }

        string[] alleles = [
            .. pairs.SelectMany(pair => new[] { pair.Item1, pair.Item2 }).Distinct().Order(StringComparer.Ordinal)];
        int Cell((string One, string Other) pair) =>
            Genotypes.CellOf(alleles.Length, Array.IndexOf(alleles, pair.One), Array.IndexOf(alleles, pair.Other));
        return width is 2 or 3 ? new Stratum(locus, population, null, "haploid")
            : alleles.Length < 2 ? new Stratum(locus, population, null, alleles.Length == 0 ? "no data" : "one allele")
            : new Stratum(
                locus, population, Build(alleles, SparseTable.Sum([.. pairs.Select(Cell)], [.. pairs.Select(_ => 1L)])));
    }

    private static Problem Triangle(InputFile file, List<(int Number, string Text)> lines, ReadOptions options)
    {
        var words = lines.SelectMany(line =>
            line.Text.Split(Spaces, StringSplitOptions.RemoveEmptyEntries).Select(word => (line.Number, Text: word))).ToList();
        if (words.Count == 0 || !int.TryParse(words[0].Text, CultureInfo.InvariantCulture, out int alleles)
            || alleles is < 1 or > MaxAlleles)
        {
            throw file.Error(
                words.Count == 0 ? 1 : words[0].Number,
                $"there is no line that says Pop, so the number of alleles (1 to {MaxAlleles}) should follow the title");
        }

        int[] cells = [.. Enumerable.Range(0, alleles)
            .SelectMany(a => Enumerable.Range(0, a + 1).Select(b => Genotypes.CellOf(alleles, a, b)))];

        // Genepop appends its results to the file. More numbers, though, mean a wrong size or a whole square.
        int numbers = words.Skip(1).TakeWhile(word => char.IsAsciiDigit(word.Text[0])).Count();
        int? next = words.Count > cells.Length + 1 ? words[cells.Length + 1].Number : null;
        if (words.Count <= cells.Length || (numbers > cells.Length
            && (next == words[cells.Length].Number || AllNumbers(lines.Find(line => line.Number == next).Text) > 0)))
        {
            throw file.Error(
                next ?? words[^1].Number, $"{alleles} alleles need a triangle of {cells.Length} counts, and there are {numbers}");
        }

        if (next is not null)
        {
            options.Note($"{file.Name}: the text after the triangle, from line {next} on, was skipped");
        }

        long[] counts = new long[alleles * alleles];
        foreach (var (cell, (line, text)) in cells.Zip(words.Skip(1)))
        {
            counts[cell] = CountText.Parse(text, false, out long count) is { } fault ? throw file.Error(line, fault) : count;
        }

        return counts.Sum(count => (double)count) <= Limits.Count
            ? Build([.. Enumerable.Range(1, alleles).Select(allele => $"{allele}")], SparseTable.FromDense(counts))
            : throw file.Error("the counts add up to over the limit of 10^15");
    }

    private static Problem Build(string[] alleles, SparseTable counts) =>
        Genotypes.Problem(new TableShape([new("allele1", alleles), new("allele2", alleles)]), counts, []);
}

using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats;

/// <summary>The genotypes at one locus in one population.</summary>
/// <param name="Problem">Null where there is nothing to test.</param>
/// <param name="Remark">Why there is not.</param>
internal sealed record Stratum(string Locus, string Population, Problem? Problem, string? Remark = null);

/// <summary>Genepop's files (Rousset 2008): individuals by population, or one table as a lower triangle.</summary>
internal static class GenepopFile
{
    private const int MostAlleles = 999;
    private static readonly char[] Spaces = [' ', '\t', '\u00A0'];

    /// <summary>By its extension, by a line that says only "Pop", or by the single table's triangle.</summary>
    public static bool Recognises(InputFile file, ReadOptions options) => !file.IsWorkbook
        && (Path.GetExtension(file.Name).ToLowerInvariant() is ".gen" or ".genepop"
            || file.Lines(options).Skip(1).Take(100_000).Any(line => IsPop(line.Text))
            || (file.Lines(options).Skip(1).Take(3).Select(line => line.Text.Split(Spaces, StringSplitOptions.RemoveEmptyEntries))
                .ToArray() is [[var size], [_], [_, _]] && size.All(char.IsAsciiDigit)));

    public static List<Stratum> Read(InputFile file, ReadOptions options)
    {
        // The first line is the title, whatever it says, unless the file starts with an empty one.
        var lines = file.Lines(options).SkipWhile(line => line.Number == 1).ToList();
        int firstPop = lines.FindIndex(line => IsPop(line.Text));
        if (firstPop < 0)
        {
            return [new Stratum("1", "1", Triangle(file, lines))];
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
            end = lines.FindIndex(start + 1, line => IsPop(line.Text)) is >= 0 and var next ? next : lines.Count;
            var people = Individuals(file, lines[(start + 1)..end], loci.Length);

            // Genepop names a population after its last individual.
            string population = people is [.., { Name: [_, ..] name }] ? $"{number} ({name})" : $"{number}";
            strata.AddRange(loci.Select((locus, l) =>
                Tabulate(file, locus, population, people.Select(person => (person.Line, person.Genotypes[l])), ref widths[l])));
        }

        return strata;
    }

    private static bool IsPop(string line) => line.TrimEnd(',', ';', '\t', ' ').Equals("pop", StringComparison.OrdinalIgnoreCase);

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
            pairs.AddRange(one.Any(c => c != '0') && other.Any(c => c != '0') ? [(one, other)] : []);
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

    private static Problem Triangle(InputFile file, List<(int Number, string Text)> lines)
    {
        var words = lines.SelectMany(line =>
            line.Text.Split(Spaces, StringSplitOptions.RemoveEmptyEntries).Select(word => (line.Number, Text: word))).ToList();
        if (words.Count == 0 || !int.TryParse(words[0].Text, CultureInfo.InvariantCulture, out int alleles)
            || alleles is < 1 or > MostAlleles)
        {
            throw file.Error(
                words.Count == 0 ? 1 : words[0].Number,
                $"there is no line that says Pop, so the number of alleles (1 to {MostAlleles}) should follow the title");
        }

        int[] cells = [.. Enumerable.Range(0, alleles)
            .SelectMany(a => Enumerable.Range(0, a + 1).Select(b => Genotypes.CellOf(alleles, a, b)))];
        if (words.Count - 1 != cells.Length)
        {
            throw file.Error(
                words[^1].Number, $"{alleles} alleles need a triangle of {cells.Length} counts, and there are {words.Count - 1}");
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

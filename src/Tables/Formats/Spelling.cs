using System.Text;
using System.Text.RegularExpressions;

namespace Shuttle.Tables.Formats;

/// <summary>
/// When two labels are the same text, and when they only look alike. The programs run without ICU, where
/// <see cref="string.Normalize()"/> does nothing, so canonical decomposition (Unicode Standard Annex 15) is done from a table.
/// </summary>
internal static partial class Spelling
{
    private const int FirstSyllable = 0xAC00, Syllables = 11_172, Vowels = 21, Finals = 28;
    private static readonly char[] FootnoteMarks = [.. " .:*†‡¹²³⁰ⁱ⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾"];

    /// <summary>Equal for labels that differ only in Unicode normal form or in the kind of space.</summary>
    public static string Canonical(string label)
    {
        if (!label.AsSpan().ContainsAnyExceptInRange(' ', '~'))
        {
            return label;
        }

        var text = new StringBuilder(label.Length + 4);
        foreach (char c in label)
        {
            foreach (char part in Parts(c))
            {
                // Marks on one letter are sorted by their class.
                int place = text.Length, rank = ClassOf(part);
                while (rank > 0 && place > 0 && ClassOf(text[place - 1]) > rank)
                {
                    place--;
                }

                text.Insert(place, part);
            }
        }

        return text.ToString();
    }

    /// <summary>Equal for labels that differ only in case, accents, width, spacing, kind of dash or a closing mark.</summary>
    public static string Likeness(string label)
    {
        var plain = new StringBuilder(label.Length);
        foreach (char c in Canonical(label))
        {
            char narrow = c is >= '\uFF01' and <= '\uFF5E' ? (char)(c - 0xFEE0) : c is >= '\u2010' and <= '\u2015' ? '-' : c;
            if (narrow is not (' ' or '_' or (>= '\u0300' and <= '\u036F')))
            {
                plain.Append(char.ToLowerInvariant(narrow));
            }
        }

        return WithoutFootnote(plain.ToString()) is { Length: > 0 } bare ? bare : plain.ToString();
    }

    /// <summary>Takes off what closes a label or points to a footnote: <c>Total:</c>, <c>Total¹</c>, <c>Total*</c>.</summary>
    public static string WithoutFootnote(string text) => text.TrimEnd(FootnoteMarks);

    /// <summary>The runs of letters in a name, in lower case. A capital after a small letter starts a new one.</summary>
    public static List<string> Words(string name) => [.. Word().Matches(name).Select(word => word.Value.ToLowerInvariant())];

    [GeneratedRegex(@"\p{L}(?:(?!(?<=\p{Ll})\p{Lu})\p{L})*")]
    private static partial Regex Word();

    private static int ClassOf(char c) => c < '\u0300' ? 0 : Database.Classes.GetValueOrDefault(c);

    private static string Parts(char c) =>
        char.IsWhiteSpace(c) ? " "
        : c < '\u00C0' ? c.ToString()
        : c - FirstSyllable is >= 0 and < Syllables and var index
            ? $"{(char)(0x1100 + (index / (Vowels * Finals)))}{(char)(0x1161 + (index / Finals % Vowels))}"
                + (index % Finals == 0 ? "" : $"{(char)(0x11A7 + (index % Finals))}")
        : Database.Decompositions.GetValueOrDefault(c) ?? c.ToString();

    // Read when the first label that needs it is met.
    private static class Database
    {
        public static readonly Dictionary<int, string> Decompositions = [];
        public static readonly Dictionary<int, int> Classes = [];

        static Database()
        {
            static int Code(string hex) => int.Parse(hex, NumberStyles.HexNumber, CultureInfo.InvariantCulture);
            using var reader = new StreamReader(typeof(Spelling).Assembly.GetManifestResourceStream("decompositions.txt")!);
            while (reader.ReadLine() is { } line)
            {
                foreach (string entry in line is ['#', ..] ? [] : line.Split(' '))
                {
                    string[] codes = entry.Split('=', '+', ':');
                    if (entry.Contains(':'))
                    {
                        Classes[Code(codes[0])] = int.Parse(codes[1], CultureInfo.InvariantCulture);
                    }
                    else
                    {
                        Decompositions[Code(codes[0])] = new string(Array.ConvertAll(codes[1..], code => (char)Code(code)));
                    }
                }
            }
        }
    }
}

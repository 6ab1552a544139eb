using System.Numerics;

namespace Shuttle.Tables.Model;

/// <summary>
/// Reads which margins are fixed: <c>all-2</c>; <c>[age,sex][sex,race]</c>; <c>[AB][BC]</c> where names are single letters;
/// <c>[-bed][-eating]</c> for all variables but these; <c>[]</c> for the grand total.
/// </summary>
internal static class MarginSpec
{
    /// <summary>The margins named, without those that another one contains.</summary>
    public static Margin[] Parse(string spec, TableShape shape, string option = "--margins")
    {
        spec = spec.Trim();
        var sets = spec.StartsWith("all-", StringComparison.OrdinalIgnoreCase)
            ? AllOfOrder(spec, shape.Rank, option)
            : Maximal(Bracketed(spec, shape, option));
        Margin[] margins = [.. sets.Select(set => new Margin(Margin.VariablesOf(set)))];
        long entries = margins.Sum(margin => (long)shape.EntryCount(margin.Variables));
        return entries <= Limits.MarginEntries && margins.All(margin => shape.EntryCount(margin.Variables) <= Limits.Cells)
            ? margins
            : throw new InputException($"{option}: these margins have {entries:N0} entries or more; the limit is "
                + $"{Limits.MarginEntries:N0} in all and {Limits.Cells:N0} in one");
    }

    private static List<ulong> AllOfOrder(string spec, int rank, string option)
    {
        if (!int.TryParse(spec.AsSpan(4), CultureInfo.InvariantCulture, out int order) || order < 0 || order > rank)
        {
            throw new InputException(
                $"{option}: {Names.Quote(spec)} does not fit a table of {rank} variables; use all-0 to all-{rank}");
        }

        double count = Enumerable.Range(0, order).Aggregate(1.0, (choices, i) => choices * (rank - i) / (i + 1));
        if (count > Limits.Margins)
        {
            throw new InputException($"{option}: {spec} is {count:N0} margins and the limit is {Limits.Margins:N0}");
        }

        List<ulong> sets = [0];
        for (int size = 1; size <= order; size++)
        {
            // The next variable comes after the last one chosen, and leaves room for the rest.
            List<ulong> larger = [];
            foreach (ulong set in sets)
            {
                for (int v = 64 - BitOperations.LeadingZeroCount(set); v < rank - (order - size); v++)
                {
                    larger.Add(set | (1UL << v));
                }
            }

            sets = larger;
        }

        return sets;
    }

    private static List<ulong> Bracketed(string spec, TableShape shape, string option)
    {
        List<ulong> sets = [];
        do
        {
            int close = spec.IndexOf(']');
            if (!spec.StartsWith('[') || close < 0)
            {
                throw new InputException(
                    $"{option}: cannot read {Names.Quote(spec)}; write all-2, [age,sex][sex,race], [AB][BC] or [-age]");
            }

            sets.Add(ParseSet(spec[1..close].Trim(), shape, option));
            spec = spec[(close + 1)..].TrimStart(' ', ',');
        }
        while (spec.Length > 0);
        return sets;
    }

    private static ulong ParseSet(string text, TableShape shape, string option)
    {
        string[] names = Array.ConvertAll(shape.Variables, variable => variable.Name);
        bool complement = text.StartsWith('-') && Names.IndexOf(names, text.Split(',')[0].Trim()) < 0;
        string[] items = Names.IndexOf(names, text) >= 0
            ? [text]
            : text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        ulong set = 0;
        foreach (string item in items)
        {
            string name = complement && item.StartsWith('-') ? item[1..].Trim() : item;
            string[] letters = [.. name.Where(letter => letter != ' ').Select(letter => letter.ToString())];
            bool lettered = Names.IndexOf(names, name) < 0 && letters.Length > 0
                && letters.All(l => Names.IndexOf(names, l) >= 0);
            foreach (string part in lettered ? letters : [name])
            {
                set |= 1UL << shape.Find(part, option);
            }
        }

        return complement ? ~set & (ulong.MaxValue >> (64 - shape.Rank)) : set;
    }

    private static List<ulong> Maximal(List<ulong> sets) =>
        [.. sets.Distinct().Where(set => !sets.Any(other => other != set && (set & ~other) == 0))];
}

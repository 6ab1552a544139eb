namespace Shuttle.Tables.Formats;

/// <summary>Applies <c>--levels</c> and <c>--scores</c> to an observed table.</summary>
internal static class GivenLevels
{
    /// <param name="columns">Those of the file. One that was summed over may be named, to no effect.</param>
    public static (Variable[], TalliedCell[]) Apply(
        Variable[] variables, TalliedCell[] cells, string[] columns, ReadOptions options)
    {
        variables = [.. variables];
        foreach (var (v, text) in Named("--levels", options.Levels, variables, columns))
        {
            string[] old = variables[v].Levels, levels = Ordered(variables[v], text, options);
            var placeOf = levels.Index().ToDictionary(level => level.Item, level => level.Index);
            int[] places = Array.ConvertAll(old, level => placeOf[level]);
            variables[v] = variables[v] with { Levels = levels, Order = LevelOrder.Given };
            cells = Array.ConvertAll(
                cells, cell => cell with { Levels = [.. cell.Levels.Select((level, u) => u == v ? places[level] : level)] });
        }

        foreach (var (v, text) in Named("--scores", options.Scores, variables, columns))
        {
            variables[v] = variables[v] with { GivenScores = Scored(variables[v], text) };
        }

        return (variables, cells);
    }

    /// <summary>The text for a list of levels, which quotes those that have commas as CSV does.</summary>
    public static string Join(IEnumerable<string> levels) => string.Join(',', levels.Select(level =>
        level.AsSpan().ContainsAny(',', '"') ? $"\"{level.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : level));

    private static List<(int Variable, string Text)> Named(string option, string[] given, Variable[] variables, string[] columns)
    {
        string[] names = [.. variables.Select(variable => variable.Name).Union(columns)];
        List<(int Variable, string Text)> named = [];
        foreach (string text in given)
        {
            // A name may hold an equals sign too.
            int[] signs = [.. Enumerable.Range(0, text.Length).Where(place => text[place] == '=')];
            if (signs is [])
            {
                throw new InputException($"{option}: {Names.Quote(text)} is not a variable and a list, such as dose=1,2,5");
            }

            int sign = signs.FirstOrDefault(place => Names.IndexOf(names, text[..place].Trim()) >= 0, signs[0]);
            int v = Names.Find(names, text[..sign].Trim(), option, "variable");
            if (named.Exists(earlier => earlier.Variable == v))
            {
                throw new InputException($"{option}: {Names.Quote(names[v])} is named twice");
            }

            named.Add((v, text[(sign + 1)..]));
        }

        return named.FindAll(pair => pair.Variable < variables.Length);
    }

    private static string[] Ordered(Variable variable, string text, ReadOptions options)
    {
        var known = variable.Levels.ToDictionary(Spelling.Canonical);
        string Spelled(string label) => known.GetValueOrDefault(Spelling.Canonical(label))
            ?? (Names.IndexOf(variable.Levels, label) is >= 0 and var level ? variable.Levels[level] : label);

        // The table's totals have been taken out by now, and perhaps its missing values.
        string[] listed = [.. Split(text, label => known.ContainsKey(Spelling.Canonical(label))).Select(Spelled)
            .Where(label => known.ContainsKey(label) || !(TotalRows.MayBeTotal(label) || MissingValues.IsMark(label)))];
        if (listed.CountBy(label => label).FirstOrDefault(pair => pair.Value > 1).Key is { } twice)
        {
            throw new InputException($"--levels: {Names.Quote(twice)} is listed twice for {Names.Quote(variable.Name)}");
        }

        string[] unlisted = [.. variable.Levels.Except(listed)], unused = [.. listed.Except(variable.Levels)];
        if (Array.FindAll(unlisted, level => !MissingValues.IsMark(level)) is [_, ..] lacking)
        {
            throw new InputException(
                $"--levels: the list for {Names.Quote(variable.Name)} lacks {Names.List(lacking)}; name every level");
        }

        if (unused.Length > 0)
        {
            options.Note($"--levels: no row has {Names.List(unused)} of {Names.Quote(variable.Name)}, so each is an empty level");
        }

        return [.. listed, .. unlisted];
    }

    // A comma ends a label unless it is within quotes, or within a level such as "(0,10]".
    private static IEnumerable<string> Split(string text, Func<string, bool> isLevel)
    {
        const int MaxCommas = 8;
        string[] pieces = text.Split(',');
        for (int start = 0, end; start < pieces.Length; start = end)
        {
            string Upto(int last) => string.Join(',', pieces[start..last]).Trim();
            var ends = Enumerable.Range(start + 1, pieces.Length - start);
            bool isQuoted = pieces[start].TrimStart().StartsWith('"');
            end = isQuoted ? ends.FirstOrDefault(last => Upto(last).Count('"') % 2 == 0, pieces.Length)
                : ends.Take(MaxCommas).FirstOrDefault(last => isLevel(Upto(last)), start + 1);
            yield return Upto(end) is ['"', .. var inside, '"']
                ? inside.Replace("\"\"", "\"", StringComparison.Ordinal).Trim()
                : Upto(end);
        }
    }

    // Labels that are numbers take their scores from the least up, unless their order was given.
    private static Scores Scored(Variable variable, string text)
    {
        var (name, levels) = variable;
        var scores = Scores.Of(text.Split(',', StringSplitOptions.TrimEntries))
            ?? throw new InputException($"--scores: {Names.Quote(text)} is not a list of numbers of up to nine digits");
        if (scores.Values.Length != levels.Length)
        {
            throw new InputException($"--scores: {Names.Quote(name)} has {levels.Length} levels ({Names.List(levels)}), and "
                + $"{scores.Values.Length} scores were given");
        }

        decimal?[] numbers = Scores.Numbers(levels);
        if (variable.Order != LevelOrder.Given && !numbers.Contains(null))
        {
            int[] ascending = [.. Enumerable.Range(0, levels.Length).OrderBy(level => numbers[level])];
            Array.Sort(ascending, scores.Values);
        }

        return scores;
    }
}

namespace Shuttle.Tables.Formats.Releases;

/// <summary>Refuses an option that matches nothing in the files, since to pass over it would lose what it says.</summary>
internal static class ReleaseOptionCheck
{
    public static void Run(ReleaseInput input, LinkedRelease release)
    {
        var (rules, files) = (input.Rules, release.Files);
        string[] columns = [.. input.Sheets.SelectMany(sheet => sheet.Header).Union(files.SelectMany(file => file.Variables))
            .Union(release.Trees.Select(tree => tree.Name))];
        bool namesVariables = input.Table is null && !input.Sheets.Any(sheet => sheet.HasStatuses);
        void Find(string option, string kind, IEnumerable<string> names) =>
            names.ToList().ForEach(name => Names.Find(columns, name, option, kind));
        Find("--variables", "variable", namesVariables ? input.Options.Variables ?? [] : []);
        Find("--percent-column", "column", rules.Percents.Select(rule => rule.Column).OfType<string>());
        Find("--total-column", "column", rules.TotalColumns);
        Find("--flag", "column", rules.Flags.Select(flag => flag.Column));
        foreach (var (name, level) in rules.Flags)
        {
            string[] levels = [.. input.Sheets.SelectMany(sheet =>
                Names.IndexOf(sheet.Header, name) is >= 0 and var column ? sheet.Values(column) : []).Distinct()];
            Require(levels.Contains(level), $"--flag: no row has {Names.Quote(level)} in {Names.Quote(name)}, which holds "
                + Names.List(Array.ConvertAll(levels, Names.Quote)));
        }

        string[] parts = [.. columns.Concat(input.Table?.Header ?? [])
            .Concat(input.Contents.Unread.Select(part => part.IgnoreName))
            .Concat([UnusedPart.Notes, UnusedPart.Marks, UnusedPart.Order, UnusedPart.Attachments])
            .Where(name => name != "").Distinct()];
        CheckIgnored(rules.Ignored, parts);
        foreach (string total in input.Table is null ? rules.Totals : [])
        {
            var alone = rules with { Totals = [total] };
            Require(files.SelectMany(file => file.Totals).Any(label => columns.Any(name => alone.NamesTotal(name, label))),
                $"--total: no release has the label {Names.Quote(total)}");
        }

        foreach (string name in rules.Same.SelectMany(pair => new[] { pair.First, pair.Second }))
        {
            bool isWritten = Names.IndexOf(columns, name) >= 0 || release.Trees.Exists(tree => tree.Listed.Contains(name))
                || rules.Hierarchies.Any(source => source.Tree?.Links.Exists(link => link.Child == name) ?? false)
                || input.Sheets.Any(sheet => sheet.Rows.Exists(row => row.Fields.Contains(name)));
            Require(isWritten, $"--same: no variable or level is called {Names.Quote(name)}");
        }

        Require(
            rules.Percents.All(rule => rule.Column is not null) || files.Exists(file =>
                file.Rows.Exists(row => row.Figure.Percent is not null) || Percentages.Fields(file, -1).Count > 0),
            "--percent-over: no figure has a percentage beside it; name their column with --percent-column");
    }

    /// <param name="parts">The names of all that could be ignored.</param>
    public static void CheckIgnored(string[] ignored, string[] parts)
    {
        foreach (string name in ignored.SelectMany(given => Names.IndexOf(parts, given) >= 0 ? [given] : given.Split(',')))
        {
            Require(parts.Any(part => ReleaseRules.Matches(name, part)),
                $"--ignore: no column or sheet is called {Names.Quote(name)}; use one of {Names.List(parts)}");
        }
    }

    private static void Require(bool holds, string fault)
    {
        if (!holds)
        {
            throw new InputException(fault);
        }
    }
}

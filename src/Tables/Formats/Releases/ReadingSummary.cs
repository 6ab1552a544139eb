namespace Shuttle.Tables.Formats.Releases;

/// <summary>Says how the files were read, so that a person can see a misreading at a glance.</summary>
internal static class ReadingSummary
{
    private const int MaxListed = 8;

    public static string Of(TableShape shape) => "Variables: " + string.Join(", ", shape.Variables.Select(variable =>
        $"{string.Join(" > ", variable.Columns?.Names ?? [variable.Name])} ({Count(variable.Levels.Length, "level")}"
        + $"{(variable.Groups is { } groups ? $", {Count(groups.Length, "subtotal")}" : "")})")) + ".";

    public static string[] Of(LinkedRelease release, List<UnusedPart> unused)
    {
        var (rules, files) = (release.Rules, release.Files);
        var marks = files.SelectMany(file => file.Rows.Select(row => row.Figure).Distinct())
            .Where(figure => figure.Mark is not null)
            .DistinctBy(figure => figure.Mark)
            .Select(figure => $"{(figure.Mark == "" ? "blank" : figure.Mark)} = {Meaning(figure)}");
        var ignored = unused.Where(part => part.Place.StartsWith("column '", StringComparison.Ordinal))
            .Select(part => part.IgnoreName)
            .Intersect(files.SelectMany(file => file.Columns.Beside.Select(c => file.Sheet.Header[c])));
        List<string> lines =
        [
            Of(release.Shape),
            .. files.Count == 0 ? []
                : new[] { $"Totals: {List(files.SelectMany(file => file.Totals))}. Marks: {List(marks)}. Ignored columns: "
                    + $"{List(ignored)}." },
        ];
        void Add(bool applies, string line) => lines.AddRange(applies ? [line] : []);
        foreach (var (tree, variable) in release.Trees.Zip(release.Shape.Variables))
        {
            var groups = (variable.Groups ?? [])
                .Select(group => group.Levels.Length > 4 ? $"{group.Label} ({group.Levels.Length:N0} levels)"
                : $"{group.Label} = {string.Join(" + ", group.Levels.Select(level => variable.Levels[level]))}");
            Add(groups.Any(), $"Subtotals of {tree.Name}: {List(groups)}.");
            Add(tree.Implied.Count > 0, $"Levels of {tree.Name} that its ranges imply: {List(tree.Implied)}.");
            Add(tree.Strays.Any(), $"Not in the hierarchy of {tree.Name}, and so directly under the total: {List(tree.Strays)}.");
            Add(tree.Unlisted.Count > 0, $"Codes of {tree.Name} that no file lists, taken as "
                + $"{(release.Assumed.HasFlag(Assumptions.NoUnlistedCodes) ? "empty (--absent unknown keeps them)" : "unknown")}"
                + $": {List(tree.Unlisted)}.");
        }

        Add(rules.Amounts, release.IsRounded
            ? "Figures are amounts. They do not add up exactly, so each stands for all that round to it."
            : "Figures are amounts, read exactly.");
        Add(rules.RoundedTo > 1, $"Figures are rounded to the nearest {rules.RoundedTo}.");
        lines.AddRange(rules.Percents
            .Select(rule => $"Rounded shares, over {string.Join(", ", rule.Over)}: {rule.Column ?? "beside the figures"}."));
        lines.AddRange(rules.TotalColumns.Select(name => $"The column {Names.Quote(name)} gives each group's total."));
        var figures = files.SelectMany(file => file.Rows).Select(row => row.Figure);
        string? threshold = figures.FirstOrDefault(figure => figure is { Mark: ['<', ..], Lower: 0 }
            && FigureText.DeclaredMeaning(rules, figure.Mark) is null)?.Mark;
        Add(threshold is not null && figures.Any(figure => figure is { Mark: null, Upper: 0 }),
            $"Zeros are shown, yet {threshold} was taken to include 0; if it cannot, say so with --suppressed or --mark.");
        return [.. lines];
    }

    private static string Count(int count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    private static string Meaning(WrittenFigure figure) => figure.Lower == figure.Upper ? $"{figure.Lower}"
        : figure.Upper < Problem.Unbounded ? $"{figure.Lower} to {figure.Upper}"
        : figure.Lower > 0 ? $"{figure.Lower} or more" : "hidden";

    private static string List(IEnumerable<string> texts) => texts.Distinct().ToList() is { Count: > 0 } all
        ? string.Join(all.Exists(text => text.Contains(',')) ? "; " : ", ", all.Take(MaxListed))
            + (all.Count > MaxListed ? $" and {all.Count - MaxListed:N0} more" : "")
        : "none";
}

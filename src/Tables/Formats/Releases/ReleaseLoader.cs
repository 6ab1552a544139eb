using Shuttle.Tables.Formats.Releases.Doubts;

namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// Makes one problem of a release's figures and a table's margins. The same files and rules give the same problem.
/// </summary>
internal static class ReleaseLoader
{
    private const int MaxTotalsTried = 6, MaxRounds = 3;

    public static LoadedProblem Load(ReleaseInput input)
    {
        var release = Read(input, input.Rules);
        ReleaseOptionCheck.Run(input, release);
        foreach (string remark in release.Trees.Select(tree => tree.TwinRemark()).OfType<string>()
            .Where(_ => input.Table is null))
        {
            input.Options.Note(remark);
        }

        input.IsQuiet = true;
        var unused = new UnusedParts(input, release).All();
        var loaded = Build(input, release) with { Reading = ReadingSummary.Of(release, unused), Unused = unused };
        if (input.Rules.Strict && unused.FindAll(part => part.MayBearOnFigures) is [var first, ..] bearing)
        {
            throw new InputException($"--strict: {first}, and this was not used"
                + (bearing.Count > 1 ? $" (nor were {bearing.Count - 1:N0} more such parts)" : "")
                + $"; say what it is, or if it says nothing of the figures, use {UnusedPart.IgnoreOption(bearing)}");
        }

        return loaded;
    }

    /// <summary>For a table that is about to be written. The options were checked against the files that it came from.</summary>
    public static LoadedProblem ReadBack(ReleaseInput input) => Build(input, Read(input, input.Rules));

    /// <summary>Links the files, with the totals that they show beyond doubt and the subtotals that are to be found.</summary>
    public static LinkedRelease Read(ReleaseInput input, ReleaseRules rules)
    {
        var release = input.Link(rules);
        var named = rules.Flat || input.Options.TotalIsLevel ? [] : release.Trees.Where(tree => tree.Listed.Count > 2)
            .SelectMany(tree => tree.Free.Where(TotalLabels.IsLikely).Select(label => (tree.Name, Label: label)))
            .OrderByDescending(total => TotalLabels.IsSure(total.Label)).Take(MaxTotalsTried).ToList();
        foreach (var (name, label) in named)
        {
            var other = input.Link(release.Rules with { Totals = [.. release.Rules.Totals, $"{name}={label}"] });
            bool collides = other.Files
                .Exists(file => file.Rows.DistinctBy(row => string.Join('\0', row.Labels)).Count() < file.Rows.Count);
            int v = other.Find(name);
            release = v >= 0 && !collides && other.AddsUp
                && (TotalLabels.IsSure(label) || other.Equalities(v) >= release.Equalities(release.Find(name)) + 2)
                ? other : release;
        }

        // Sums that are found sharpen the figures of other variables, and may have more under them.
        HierarchySource[] sought = Array.FindAll(rules.Hierarchies,
            source => source is { Source: HierarchySource.Sums, Tree: null });
        foreach (var source in Enumerable.Repeat(sought, MaxRounds).SelectMany(round => round))
        {
            if (new UndeclaredSums(release, null).Evident(release.VariableOf(source)) is [_, ..] links)
            {
                var found = source with { Tree = new Hierarchy(links) };
                release = input.Link(release.Rules with { Hierarchies = [.. release.Rules.Hierarchies, found] });
            }
        }

        if (Array.Find(sought, source => release.Shape.Variables[release.VariableOf(source)].Groups is null) is { } unmatched)
        {
            throw unmatched.Error("the figures show no level to be the sum of others; give the hierarchy as a file");
        }

        return release;
    }

    public static LoadedProblem Build(ReleaseInput input, LinkedRelease release)
    {
        var (source, table, shape, rules) = (input.Source, input.Table, release.Shape, release.Rules);
        var observed = table is null ? ArgusOutput.TrueTable(release)
            : new SparseTable(Reshape(table.Counts.Cells, table.Shape, shape), input.TableCounts(release));
        List<PublishedFigure> all = [.. release.Figures];
        List<LinearRow> rows = [];
        Dictionary<string, string> reasons = [];
        foreach (var (file, (name, over)) in release.Files.SelectMany(file =>
            rules.Percents.Where(rule => rule.AppliesTo(file.Sheet)).Select(rule => (file, rule))))
        {
            int column = name is null ? -1 : Names.IndexOf(file.Sheet.Header, name);
            var shares = Percentages.Of(release, file, column, over);
            Percentages.RefuseUnreadable(release, file, column, over);
            shares.AddTo(all, rows, reasons);
            if (shares.Misfits is [var misfit, ..])
            {
                throw file.File.Error(misfit.Line,
                    $"the percentage of {string.Join(", ", misfit.Figure.Block.Labels(shape))} is not a rounded "
                    + $"share over {string.Join(", ", over)}; check --percent-over");
            }
        }

        foreach (var item in release.Figures.Where(item => item.Row?.Concealment is not null))
        {
            reasons[LoadedProblem.KeyOf(item.Figure.Block, shape)] = $"in {item.File}, {item.Row!.Concealment}";
        }

        var (published, figures) = MarginFinder.Split(shape, all.Select(item => item.Figure));
        bool cellsOnly = published.Length == 0 && Array.TrueForAll(figures, figure => figure.Block.CellCount(shape) == 1);
        string? spec = source.Margins ?? (cellsOnly && source.TakesDefault(table) ? "all-1" : null);
        Margin[] margins = [.. spec is null ? [] : MarginSpec.Parse(spec, shape), .. published];
        long maxCount = release.Units(source.MaxCount, "--max-count");
        var bounded = Percentages.Bounded(rows, new Problem(shape, margins, figures, [], null) { MaxCount = maxCount });
        var problem = new Problem(shape, margins, figures, bounded, observed)
        {
            MaxCount = maxCount,
            Amounts = !rules.Amounts ? null : shape.IsGrid ? new Amounts(release.Scale, new long[shape.CellCount])
                : throw shape.TooLarge(),
        };
        if (release.Files.Select(file => file.Doubt).FirstOrDefault(doubt => doubt is not null) is { } doubt
            && Additivity.Check(problem) is not null)
        {
            throw doubt;
        }

        return new LoadedProblem(problem)
        {
            Published = all,
            UnlistedCells = table is null ? release.UnlistedCells : 0,
            FileOrder = table is null ? null : Reshape(table.ListedCells, table.Shape, shape),
            Details = table?.Details?.On(shape),
            Release = (input, release),
            Reasons = reasons,
            Leaks = [.. input.Contents.Concealed, .. release.Files.SelectMany(Leaks)],
            Secondary = [.. release.Files.Where(file => file.Sheet.HasStatuses).SelectMany(file => release.Of(file).Figures)
                .Where(item => item.IsWithheld).GroupBy(item => LoadedProblem.KeyOf(item.Figure.Block, shape))
                .Where(same => same.All(item => ArgusOutput.IsSecondary(item.Row!.Source))).Select(same => same.Key)],
        };
    }

    // Numbers that a workbook keeps from view, other than the figures themselves.
    private static IEnumerable<string> Leaks(ReleaseFile file) =>
        Enumerable.Range(0, file.Sheet.Header.Length).Except(file.Columns.Figures)
            .Where(c => !SheetColumns.IsAside(file.Sheet.Header[c]) && (!file.Columns.Labels.Contains(c) || IsAllHidden(file, c)))
            .Select(c => file.Sheet.Rows.Select(row => row.Issues?[c]?.Concealment).FirstOrDefault(text => text is not null))
            .OfType<string>()
            .Select(text => $"in {file.File.Name}, {text}");

    private static bool IsAllHidden(ReleaseFile file, int column) =>
        file.Sheet.Rows.TrueForAll(row => row.Issues?[column]?.Concealment is not null || row.Fields[column] == "");

    // A release may name levels that the table has no one in. They come last, so the cells keep their order.
    private static int[] Reshape(int[] cells, TableShape from, TableShape to) =>
        Array.ConvertAll(cells, cell => to.NumberOf(from.LevelsOf(cell)));
}

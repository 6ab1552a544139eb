namespace Shuttle.Tables.Formats.Releases.Doubts;

/// <summary>
/// Doubts about a file's columns: one that was ignored may give figures away, and one that was kept may be no variable.
/// </summary>
internal static class ColumnDoubts
{
    public static IEnumerable<Doubt> About(LinkedRelease release, ReleaseFile file, ReleaseInput input, CancellationToken stop) =>
        Totals(file, release.Rules)
            .Concat(new ShareDoubts(release, file, input, stop).All())
            .Concat(Figures(file, release.Rules, input.Options, stop))
            .Concat(Dependent(release, file, input))
            .Concat(Nested(release.Rules, file, input))
            .Select(doubt => release.Files.Count > 1 ? doubt with { Evidence = $"in {file.File.Name}, {doubt.Evidence}" }
                : doubt);

    /// <summary>Flags that show some zeros to be figures that were withheld.</summary>
    public static IEnumerable<Doubt> Flags(ReleaseFile file, ReleaseRules rules)
    {
        var (header, evidence) = (file.Sheet.Header, new ColumnEvidence(file));
        bool hasZeros = file.Rows.Exists(row => row.Figure is { Mark: null, Lower: 0 });
        foreach (int column in hasZeros && !file.Sheet.HasStatuses ? Unread(file).Concat(Redundant(file)) : [])
        {
            if (evidence.FlagOnZeros(column) is var (level, isSure) && !rules.Flags.Any(flag => flag.Column == header[column]))
            {
                // One that may be chance is listed as unused, and stops the audit only if it explains why no table fits.
                var reading = new Reading(
                    rules with { Flags = [.. rules.Flags, new(header[column], level)] },
                    $"--flag {Names.Argument($"{header[column]}={level}")}");
                yield return new Doubt(
                    $"every figure with {Names.Quote(level)} in the column {Names.Quote(header[column])} is 0, so these may be "
                        + "withheld", isSure ? [] : [reading])
                {
                    HidesFigures = isSure,
                    OnlyMends = !isSure,
                    Option = reading.Option,
                    Otherwise = $"--ignore {Names.Argument(header[column])}",
                };
            }
        }
    }

    // The columns beside the figures that no option names.
    private static IEnumerable<int> Unread(ReleaseFile file) => file.Columns.Beside.Except(file.Columns.Percents)
        .Except(file.Columns.Totals).Except(file.Columns.Flags.Select(flag => flag.Column))
        .Where(c => !file.Columns.IsIgnored(c));

    private static IEnumerable<int> Redundant(ReleaseFile file) => file.Columns.Labels.Where(file.Columns.IsRedundant);

    // Numbers that repeat within groups of rows, and that the groups' figures add up to.
    private static IEnumerable<Doubt> Totals(ReleaseFile file, ReleaseRules rules)
    {
        var (sheet, columns) = (file.Sheet, file.Columns);
        foreach (int column in sheet.CountColumn < 0 || sheet.HasStatuses ? [] : Unread(file).Concat(Redundant(file)))
        {
            string name = sheet.Header[column];
            bool isNamed = Spelling.Words(name).Exists(word => TotalLabels.IsLikely(word) && word.Length > 1);
            if (columns.IsNumeric(column) && 2 * columns.Variety(column) <= sheet.Rows.Count + 2
                && TotalColumn.Find(sheet, columns, file.Rows, column) is { Exceeded: 0 } total
                && (total.Met > total.Short || (isNamed && total.Short == 0)))
            {
                var reading = new Reading(
                    rules with { TotalColumns = [.. rules.TotalColumns, name] }, $"--total-column {Names.Argument(name)}");
                yield return new Doubt($"the column {Names.Quote(name)} may repeat each group's total", [reading])
                {
                    IsFirm = total.Met > 0,
                    Otherwise = $"--ignore {Names.Argument(name)}",
                };
            }
        }
    }

    // Columns that are figures of the table: they give the counts, or have hidden figures of their own.
    private static IEnumerable<Doubt> Figures(ReleaseFile file, ReleaseRules rules, ReadOptions options, CancellationToken stop)
    {
        string[] header = file.Sheet.Header;
        int[] columns = [.. Unread(file).Where(c => file.Sheet.CountColumn >= 0 && file.Columns.IsNumeric(c)
            && !SheetColumns.IsShare(header[c]))];

        // A column that the user left out, or named as a base, is no oversight.
        var marked = from column in options.Variables is null ? columns : []
                     where !rules.Percents.Any(rule => rule.Over.Contains(header[column]))
                     from row in file.Cells
                     where row.Figure is { Mark: null, Lower: > 0 }
                         && row.Source.Fields[column] is "x" or "X" or "c" or "*" or ['<', ..] or "Suppressed"
                     select $"line {row.Line} hides a figure in the column {Names.Quote(header[column])}, which was ignored";
        if (columns.Length > 0 && (new ColumnRelations(file).Among(columns, stop) ?? marked.FirstOrDefault()) is { } evidence)
        {
            yield return new Doubt(evidence, [])
            {
                HidesFigures = true,
                Option = "--grid and a Total column, so that each column is a level, or remove what gives the figures away",
                Otherwise = "--ignore COLUMN",
            };
        }
    }

    // Columns that the others make needless, as a flag or a code is.
    private static IEnumerable<Doubt> Dependent(LinkedRelease release, ReleaseFile file, ReleaseInput input)
    {
        var (sheet, columns, rules) = (file.Sheet, file.Columns, release.Rules);
        List<int> kept = [.. columns.Labels];
        foreach (int column in columns.Labels.Where(c => columns.Variety(c) > 1).OrderBy(c => (columns.Variety(c), -c)))
        {
            List<int> others = [.. kept.Where(c => c != column)];
            bool isNeedless = input.Options.Variables is null && !sheet.HasStatuses && others.Count > 0 && sheet.AreKey(others)
                && !input.IsLinked(sheet, sheet.Header[column], rules);
            kept = isNeedless ? others : kept;
        }

        string[] dropped = [.. columns.Labels.Except(kept).Select(c => sheet.Header[c])];
        var variables = release.Files.SelectMany(one => one.Columns.Labels.Select(c => one.Sheet.Header[c])).Except(dropped);
        return dropped.Take(1).Select(name => new Doubt(
            $"the other labels tell all rows apart without {Names.Quote(name)}, so it may be a code or a flag, and no variable",
            [new(rules with { NonVariables = [.. rules.NonVariables, .. dropped] },
                $"--variables {Names.Argument(string.Join(',', variables))}")]));
    }

    // Where the true table crosses the parents with their children, the pairs that do not exist can only be zeros.
    private static IEnumerable<Doubt> Nested(ReleaseRules rules, ReleaseFile file, ReleaseInput input)
    {
        bool applies = !rules.AbsentIsZero && !rules.AbsentIsUnknown && file.Rows.Exists(row => row.Figure.Upper > 0);
        foreach (var (parent, child, _) in applies ? ParentColumns.Candidates(file).Take(2) : [])
        {
            var reading = input.Table?.Shape.Variables.Any(variable => variable.Name == parent) == true
                ? new Reading(rules with { AbsentIsZero = true }, "--absent zero")
                : Reading.Nesting(rules, new HierarchySource(child, parent));
            yield return new Doubt(
                $"the levels of '{child}' each go with one '{parent}', so the pairs that are not listed may not exist",
                    [reading]);
        }
    }
}

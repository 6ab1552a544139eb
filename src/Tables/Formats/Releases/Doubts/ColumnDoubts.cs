namespace Shuttle.Tables.Formats.Releases.Doubts;

/// <summary>
/// Doubts about a file's columns: one that was ignored may give figures away, and one that was kept may be no variable.
/// </summary>
internal static class ColumnDoubts
{
    public static IEnumerable<Doubt> About(LinkedRelease release, ReleaseFile file, ReleaseInput input) =>
        new ShareDoubts(release, file, input).All()
            .Concat(new IgnoredFigures(file, release.Rules, input.Options).All())
            .Concat(Dependent(release, file, input))
            .Concat(Nested(release.Rules, file, input))
            .Select(doubt => release.Files.Count > 1 ? doubt with { Evidence = $"in {file.File.Name}, {doubt.Evidence}" }
                : doubt);

    // Columns that the others make needless, as a flag or a code is.
    private static IEnumerable<Doubt> Dependent(LinkedRelease release, ReleaseFile file, ReleaseInput input)
    {
        var (sheet, columns, rules) = (file.Sheet, file.Columns, release.Rules);
        List<int> kept = [.. columns.Labels];
        foreach (int column in columns.Labels.Where(c => columns.Variety(c) > 1).OrderBy(c => (columns.Variety(c), -c)))
        {
            List<int> others = [.. kept.Where(c => c != column)];
            bool isNeedless = input.Options.Variables is null && !sheet.HasStatuses && others.Count > 0 && columns.AreKey(others)
                && !input.IsLinked(sheet, sheet.Header[column], rules);
            kept = isNeedless ? others : kept;
        }

        string[] dropped = [.. columns.Labels.Except(kept).Select(c => sheet.Header[c])];
        var variables = release.Files.SelectMany(one => one.Columns.Labels.Select(c => one.Sheet.Header[c])).Except(dropped);
        return dropped.Take(1).Select(name => new Doubt(
            $"the other labels tell all rows apart without {Names.Quote(name)}, so it may be a code or a flag, and no variable",
            [new(rules with { Ignored = [.. rules.Ignored, .. dropped] },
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

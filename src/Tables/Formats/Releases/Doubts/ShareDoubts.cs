using static Shuttle.Tables.Formats.Releases.Doubts.SearchThresholds;

namespace Shuttle.Tables.Formats.Releases.Doubts;

/// <summary>Numbers beside a file's figures that may be percentages or rates of them. Each possible base is tried.</summary>
internal sealed class ShareDoubts(LinkedRelease release, ReleaseFile file, ReleaseInput input, CancellationToken stop)
{
    private const int InBrackets = -1;

    private readonly ReleaseSheet sheet = file.Sheet;
    private readonly SheetColumns columns = file.Columns;
    private readonly string[] variables = [.. file.Variables.Where(variable => release.Find(variable) >= 0)];

    private bool IsGrid => sheet.CountColumn < 0;

    public IEnumerable<Doubt> All() => Suspects().Select(About).OfType<Doubt>().Concat(Rows());

    // One rule covers all of a grid's columns of percentages, and all that are in brackets.
    private IEnumerable<int> Suspects()
    {
        var numeric = columns.Beside.Where(c => columns.IsNumeric(c) && !columns.IsIgnored(c))
            .Except(columns.Percents).Except(columns.Totals).OrderBy(c => !IsGrid && !SheetColumns.IsShare(sheet.Header[c]));
        var named = columns.Figures.Where(c => columns.Figures.Count > 1 && SheetColumns.IsShare(sheet.Header[c]));
        bool declared = release.Rules.Percents.Any(rule => rule.Column is null) || (IsGrid && columns.Percents.Count > 0);
        bool bracketed = !declared && file.Rows.Exists(row => row.Figure.Percent is not null);
        return (!IsGrid ? numeric : declared ? [] : numeric.Take(1).Concat(named)).Concat(bracketed ? [InBrackets] : []);
    }

    // The total over one variable, over all but one, or over all; or another column.
    private IEnumerable<string[]> Bases(int column)
    {
        var others = columns.Beside.Concat(IsGrid ? columns.Figures.Where(c => !HeadedRows.IsTotal(sheet.Header[c])) : [])
            .Where(c => c != column && columns.IsNumeric(c) && release.Find(sheet.Header[c]) < 0);
        return variables.Select(variable => new[] { variable })
            .Concat(variables.Length > 2 ? variables.Select(kept => Array.FindAll(variables, variable => variable != kept)) : [])
            .Concat(variables.Length > 1 ? [variables] : [])
            .Concat(others.Take(MaxBaseColumns).Select(c => new[] { sheet.Header[c] }));
    }

    private Doubt? About(int column)
    {
        string? name = column == InBrackets ? null : sheet.Header[column];
        string[] texts = name is null ? [.. file.Rows.Select(row => row.Figure.Percent).OfType<string>()] : sheet.Values(column);
        bool isLevel = columns.Figures.Contains(column);
        bool isRate = name is not null && Spelling.Words(name).Exists(word => word is "rate" or "ratio");

        // A change since an earlier period is a percentage, but of no figure in the file.
        bool isShare = (texts.Any(text => text.EndsWith('%')) || (name is not null && SheetColumns.IsShare(name)))
            && !texts.Any(text => text is ['-', >= '0' and <= '9', ..]);
        ReleaseRules With(string[] over) => release.Rules with { Percents = [.. release.Rules.Percents, new(name, over)] };

        // A level of a grid must first stop being one.
        var relinked = isLevel ? input.Link(With(variables)) : release;
        var same = relinked.Files[release.Files.FindIndex(other => ReferenceEquals(other, file))];

        // Most bases are ruled out by a few figures, which spares a wide file the full test of each.
        bool MayFit(string[] over)
        {
            stop.ThrowIfCancellationRequested();
            var sample = Percentages.Of(relinked, same, column, over, ScreenedFigures);
            return sample.Misfits.Count <= sample.Fits;
        }

        var tried = Bases(column).Where(MayFit)
            .Select(over => (Over: over, Shares: Percentages.Of(relinked, same, column, over))).ToList();

        // Numbers that are not called shares must show it by their arithmetic.
        int needed = isShare ? (isLevel ? 1 : 0)
            : name is null || texts.Any(text => sheet.Number(text)?.Scale > 0) ? 1 : 2;
        needed = tried.Exists(basis => basis.Shares is { Misfits: [], Fits: > 1 }) ? Math.Max(1, needed) : needed;
        var fitting = tried.Where(basis => basis.Shares.Misfits.Count == 0 && basis.Shares.Fits >= needed)
            .OrderByDescending(basis => (basis.Shares.Fits, basis.Shares.KnownBases)).ToList();

        // A rate's base is often not in the file, but that of a percentage nearly always is.
        bool mostlyFits = tried.Exists(basis => basis.Shares.Fits > 2 + (2 * basis.Shares.Misfits.Count));
        bool mustFit = !isLevel && (mostlyFits || (isShare && !isRate))
            && Percentages.AreBesideWithheld(release, file, column);
        if (!fitting.Exists(basis => basis.Shares.Constrains) && !(mustFit && fitting.Count == 0))
        {
            return null;
        }

        string option = $"{(name is null ? "" : $"--percent-column {Names.Argument(name)} ")}--percent-over";
        Reading Over(string[] over) => new(With(over), $"{option} {Names.Argument(string.Join(',', over))}");
        return new Doubt(
            $"{(name is null ? "the numbers in brackets" : $"the column {Names.Quote(name)}")} may hold "
                + $"{(isRate ? "rates" : "percentages")} of the figures",
            [.. fitting.Take(MaxBases).Select(basis => Over(basis.Over))])
        {
            IsFirm = isShare && !isLevel,
            MustFit = mustFit,
            Option = $"{option} VAR",
            Otherwise = name is null || isLevel ? "--flat" : $"--ignore {Names.Argument(name)}",
        };
    }

    // Counts and percentages in one column, told apart by a label.
    private IEnumerable<Doubt> Rows() =>
        from label in columns.Labels.SelectMany(sheet.Values).Where(label => label.Length < 16)
        where Spelling.Likeness(label) is "%" or "percent" or "percentage" or "pct" or "pc" or "row%" or "column%" or "col%"
        select new Doubt($"the rows labelled {Names.Quote(label)} may hold percentages, and were read as counts", [])
        {
            IsOpen = true,
            Option = "--percent-column, once they are in a column of their own",
        };
}

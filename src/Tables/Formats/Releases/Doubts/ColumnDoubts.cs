using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats.Releases.Doubts;

/// <summary>Doubts about a file's columns: one that was ignored may give figures away, and one that was kept may be no variable.</summary>
internal static class ColumnDoubts
{
    private const int MostBases = 3, MostAdded = 8;

    public static IEnumerable<Doubt> About(LinkedRelease release, ReleaseFile file, ReleaseInput input)
    {
        var (sheet, columns) = (file.Sheet, file.Columns);
        var numeric = columns.Beside.Where(c => columns.IsNumeric(c) && !columns.Percents.Contains(c)).ToList();
        bool told = release.Rules.Percents.Any(rule => rule.Column is null || (sheet.CountColumn < 0 && columns.Percents.Count > 0));
        List<int> shares = sheet.CountColumn >= 0 ? numeric
            : told ? [] : [.. numeric.Take(1), .. columns.Figures.Where(c => SheetColumns.IsShare(sheet.Header[c]) && columns.Figures.Count > 1)];
        shares = [.. shares, .. !told && file.Rows.Exists(row => row.Figure.Percent is not null) ? [-1] : Array.Empty<int>()];
        return [.. shares.Select(column => Shares(release, file, input, column)).OfType<Doubt>(), .. Figures(release, file, numeric, input),
            .. Measures(file), .. Dependent(release, file, input), .. Nested(release, file, input)];
    }

    // Tries each base that the numbers might be shares of.
    private static Doubt? Shares(LinkedRelease release, ReleaseFile file, ReleaseInput input, int column)
    {
        var (sheet, rules) = (file.Sheet, release.Rules);
        string? name = column < 0 ? null : sheet.Header[column];
        bool isLevel = file.Columns.Figures.Contains(column);
        bool isRate = name is not null && Spelling.Words(name).Exists(word => word is "rate" or "ratio");
        bool isShare = name is null ? file.Rows.Exists(row => row.Figure.Percent is [.., '%'])
            : SheetColumns.IsShare(name) || sheet.Values(column).Any(text => text.EndsWith('%'));
        string[] variables = [.. file.Variables.Where(variable => release.Find(variable) >= 0)];
        IEnumerable<string[]> bases = [
            .. variables.Select(variable => new[] { variable }),
            .. variables.Length > 2 ? variables.Select(kept => variables.Where(variable => variable != kept).ToArray()) : [],
            .. variables.Length > 1 ? [variables] : Array.Empty<string[]>(),
            .. file.Columns.Beside.Concat(sheet.CountColumn < 0 ? file.Columns.Figures : []).Where(c => c != column && file.Columns.IsNumeric(c)
                && release.Find(sheet.Header[c]) < 0 && (sheet.CountColumn >= 0 || !HeadedRows.IsTotal(sheet.Header[c]))).Take(12).Select(c => new[] { sheet.Header[c] })];
        ReleaseRules With(string[] over) => rules with { Percents = [.. rules.Percents, new PercentRule(name, over)] };

        // A column that was a level of a grid must first stop being one.
        var own = isLevel ? input.Link(With(variables)) : release;
        var same = own.Files[release.Files.FindIndex(other => ReferenceEquals(other, file))];
        var tried = bases.Select(over => (Over: over, Shares: Percentages.Of(own, same, column, over))).ToList();
        var fitting = tried.Where(basis => basis.Shares.Misfits.Count == 0 && basis.Shares.Fits >= (isShare ? 0 : 2))
            .OrderByDescending(basis => (basis.Shares.Fits, basis.Shares.KnownBases)).ToList();
        fitting.RemoveAll(basis => basis.Shares.Fits == 0 && fitting[0].Shares.Fits > 1);
        bool mustFit = isShare && !isLevel && (!isRate || tried.Exists(basis => basis.Shares.Fits > 2 + basis.Shares.Misfits.Count))
            && tried.Exists(basis => basis.Shares.IsBesideWithheld);
        string option = name is null ? "" : $"--percent-column {Names.Argument(name)} ";
        return !fitting.Exists(basis => basis.Shares.Constrains) && !(mustFit && fitting.Count == 0) ? null : new Doubt(
            $"{(name is null ? "the numbers in brackets" : $"the column {Names.Quote(name)}")} of {file.File.Name} may hold "
                + $"{(isRate ? "rates" : "percentages")} of the figures, from which hidden ones follow",
            [.. fitting.Take(MostBases).Select(basis => new Reading(With(basis.Over), $"{option}--percent-over {Names.Argument(string.Join(',', basis.Over))}"))])
        {
            IsFirm = isShare && !isLevel,
            MustFit = mustFit,
            Option = $"{option}--percent-over VAR",
        };
    }

    // Ignored columns that have hidden figures of their own, or that add up to the counts.
    private static IEnumerable<Doubt> Figures(LinkedRelease release, ReleaseFile file, List<int> numeric, ReleaseInput input)
    {
        var sheet = file.Sheet;
        int[] plain = [.. numeric.Where(c => sheet.CountColumn >= 0 && !SheetColumns.IsShare(sheet.Header[c]))];
        var shown = file.Rows.FindAll(row => plain.Length > 0 && row.Figure is { Mark: null, Lower: > 0 });
        decimal? Number(ReleaseRow row, int column) => Percentages.Number(file, row.Source.Fields[column]);
        decimal? Sum(ReleaseRow row, int[] columns) => columns.Aggregate((decimal?)0, (sum, c) => sum + (c < 0 ? -Number(row, ~c) : Number(row, c)));

        // A column is subtracted where its number is complemented.
        int[] few = [.. plain.Take(MostAdded)];
        IEnumerable<int[]> formulas = [
            .. plain.Select(c => new[] { c }), .. plain.Length > 1 ? [plain] : Array.Empty<int[]>(),
            .. from a in few from b in few where a != b select new[] { a, a < b ? b : ~b }, .. from a in few from b in few where a < b select new[] { a, ~b },
            .. plain.Length > 2 ? few.Select(a => plain.Select(c => c == a ? c : ~c).OrderBy(c => c < 0).ToArray()) : []];
        foreach (int[] columns in formulas)
        {
            string names = string.Join(' ', columns.Select(c => $"{(c < 0 ? '−' : '+')} {Names.Quote(sheet.Header[c < 0 ? ~c : c])}"))[2..];
            bool IsGiven(ReleaseRow row) => columns.Any(c => Number(row, c < 0 ? ~c : c) > 0);
            if (shown.TrueForAll(row => (Sum(row, columns) ?? row.Figure.Lower) == row.Figure.Lower)
                && shown.Count(row => Sum(row, columns) == row.Figure.Lower) > (HeadedRows.IsTotal(sheet.Header[columns[0]]) ? 0 : 1)
                && file.Rows.Find(row => row.Figure.Mark is null ? columns.Length > 1 && Sum(row, columns) is null : IsGiven(row)) is { } giving)
            {
                yield return Unread($"in {file.File.Name}, {names} equals the count wherever both are shown, and line {giving.Line} hides only a part of them");
            }
            else if (columns is [var only] && input.Options.Variables is null && !release.Rules.Percents.Any(rule => rule.Over.Contains(sheet.Header[only]))
                && shown.Find(row => row.Source.Fields[only] is "x" or "X" or "c" or "*" or ['<', ..] or "Suppressed") is { } marked)
            {
                yield return Unread($"{file.File.Name}:{marked.Line} hides a figure in the column {names}, which was ignored");
            }
        }

        static Doubt Unread(string evidence) =>
            new(evidence, []) { IsOpen = true, HidesFigures = true, Option = "--grid and a Total column, so that each column is a level" };
    }

    // Counts and percentages in one column, told apart by a label.
    private static IEnumerable<Doubt> Measures(ReleaseFile file) =>
        from c in Enumerable.Range(0, file.Columns.Labels.Count)
        from label in file.Sheet.Values(file.Columns.Labels[c])
        where label.Length < 16 && Spelling.Likeness(label) is "%" or "percent" or "percentage" or "pct" or "row%" or "column%" or "col%"
        select new Doubt($"the rows labelled {Names.Quote(label)} in {file.File.Name} may hold percentages, and were read as counts", [])
        {
            IsOpen = true,
            Option = "--percent-column, once they are in a column of their own",
        };

    private static IEnumerable<Doubt> Nested(LinkedRelease release, ReleaseFile file, ReleaseInput input)
    {
        var rules = release.Rules;
        bool applies = !rules.AbsentIsZero && !rules.AbsentIsUnknown && file.Rows.Exists(row => row.Figure.Upper > 0);
        foreach (var (parent, child, _) in applies ? ParentColumns.Candidates(file).Take(2) : [])
        {
            bool isObserved = input.Table?.Shape.Variables.Any(variable => variable.Name == parent) ?? false;
            yield return new Doubt(
                $"in {file.File.Name}, the levels of '{child}' each go with one '{parent}', so the pairs that are not listed may not exist",
                [isObserved ? new Reading(rules with { AbsentIsZero = true }, "--absent zero")
                    : new Reading(rules with { Hierarchies = [.. rules.Hierarchies, new(child, parent)] }, $"--hierarchy {Names.Argument($"{child}={parent}")}")]);
        }
    }

    // Columns that the others make needless, as a flag or a code is.
    private static IEnumerable<Doubt> Dependent(LinkedRelease release, ReleaseFile file, ReleaseInput input)
    {
        var (sheet, rules) = (file.Sheet, release.Rules);
        List<int> kept = [.. file.Columns.Labels];
        foreach (int column in input.Options.Variables is null && !sheet.HasStatuses ? kept.OrderBy(c => (file.Columns.Variety(c), -c)).ToArray() : [])
        {
            List<int> others = [.. kept.Where(c => c != column)];
            kept = others.Count > 0 && file.Columns.Variety(column) > 1 && file.Columns.AreKey(others) && !input.IsLinked(sheet, sheet.Header[column], rules) ? others : kept;
        }

        string[] dropped = [.. file.Columns.Labels.Except(kept).Select(c => sheet.Header[c])];
        return dropped.Length == 0 ? [] : [new Doubt(
            $"in {file.File.Name}, the other labels tell all rows apart without {Names.Quote(dropped[0])}, so it may be a code or a flag, and no variable",
            [new Reading(
                rules with { Ignored = [.. rules.Ignored, .. dropped] },
                $"--variables {Names.Argument(string.Join(',', release.Files.SelectMany(own => own.Columns.Labels.Select(c => own.Sheet.Header[c])).Except(dropped)))}")])];
    }
}

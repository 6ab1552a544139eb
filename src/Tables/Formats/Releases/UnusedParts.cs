namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// Lists what a reading leaves out of its files. The list is made by subtraction: it starts from every sheet, line, column and
/// mark, and takes away those that became constraints. So a layout that no rule foresaw is listed, and is not lost.
/// </summary>
internal sealed class UnusedParts(ReleaseInput input, LinkedRelease release)
{
    private const int MinSortedFigures = 6, MaxQuoted = 200;
    private const string Harmless = "it holds only names, codes or flags";

    private readonly ReleaseRules rules = release.Rules;

    // The numbers that the marks and the options already give, which are no news in a footnote.
    private HashSet<decimal> KnownLimits => field ??= [
        .. release.Files.SelectMany(file => file.Rows).Select(row => row.Figure).Distinct()
            .Where(figure => figure is { Mark: not null, Upper: < Problem.Unbounded })
            .SelectMany(figure => new[] { figure.Lower, figure.Upper, figure.Upper + 1 }),
        .. new decimal[] { rules.RoundedTo }.Where(rounding => rounding > 1)];

    public List<UnusedPart> All()
    {
        var notes = input.Sheets.SelectMany(sheet => sheet.Skipped.Select(text => (File: sheet.File.Name, Text: text)))
            .Concat(input.Contents.Notes);
        var parts =
            release.Files.SelectMany(file => Columns(file).Concat(Marks(file)).Concat(Labels(file)).Concat(RowOrder(file)))
            .Concat(input.Contents.Unread).Concat(notes.Select(note => Note(note.File, note.Text)));
        return [.. parts.Select(part => part.MayBearOnFigures && rules.Ignores(part.IgnoreName)
            ? part with { Description = $"{part.Description} (ignored as asked)", MayBearOnFigures = false }
            : part)];
    }

    private static IEnumerable<UnusedPart> Labels(ReleaseFile file) =>
        file.Columns.Labels.SelectMany(file.Sheet.Values).Concat(file.Sheet.Header).Where(Quantities.IsSizeIn).Take(1)
            .Select(
                label => new UnusedPart(file.File.Name, $"the label {Names.Quote(label)}", "it may give its group's size", true)
                {
                    IgnoreName = UnusedPart.Notes,
                });

    private static IEnumerable<UnusedPart> RowOrder(ReleaseFile file)
    {
        // Ages and sizes are listed in their own order, and their counts often fall with it.
        var rows = file.Cells.Where(row => !row.Labels.Contains(ReleaseFile.Total)).ToList();
        decimal[] shown = [.. rows.Where(row => row.Figure.Mark is null).Select(row => row.Figure.Lower)];
        if (file.Columns.Figures.Count == 1 && shown.Length < rows.Count && shown.Distinct().Count() >= MinSortedFigures
            && (shown.SequenceEqual(shown.Order()) || shown.SequenceEqual(shown.OrderDescending()))
            && !rows.TrueForAll(row => row.Labels.Any(label => RangeLabel.Parse(label) is { Unit: "" })))
        {
            const string Why = "they are sorted by their figures, which may place the hidden ones";
            yield return new UnusedPart(file.File.Name, "the order of the rows", Why, true) { IgnoreName = UnusedPart.Order };
        }
    }

    private IEnumerable<UnusedPart> Columns(ReleaseFile file)
    {
        var (sheet, columns, evidence) = (file.Sheet, file.Columns, new ColumnEvidence(file));
        HashSet<int> used = [.. columns.Totals];
        HashSet<int> bases = [];
        foreach (var (name, over) in rules.Percents.Where(rule => rule.AppliesTo(sheet)))
        {
            used.UnionWith(Percentages.Fields(file, name is null ? -1 : Names.IndexOf(sheet.Header, name)).Values);
            bases.Add(Percentages.BaseColumn(release, file, over));
        }

        foreach (var (column, name) in sheet.Header.Index().Where(column => !used.Contains(column.Index)))
        {
            bool isRead = columns.Figures.Contains(column) || columns.Labels.Contains(column) || bases.Contains(column)
                || columns.Flags.Exists(flag => flag.Column == column);
            string? concern = sheet.HasStatuses ? null
                : columns.Figures.Contains(column) ? evidence.OfFigures(column)
                : bases.Contains(column) ? evidence.OfBase(column)
                : columns.Labels.Contains(column) ? evidence.OfLabels(column, input.IsLinked(sheet, name, rules))
                : evidence.OfUnread(column);
            if (concern is not null || (!isRead && !sheet.HasStatuses))
            {
                string place = name == "" ? $"column {column + 1}" : $"column {Names.Quote(name)}";
                yield return new UnusedPart(sheet.File.Name, place, concern ?? Harmless, concern is not null)
                {
                    IgnoreName = name == "" ? UnusedPart.Order : name,
                };
            }
        }
    }

    private IEnumerable<UnusedPart> Marks(ReleaseFile file)
    {
        var figures = file.Rows.DistinctBy(row => row.Figure).ToList();
        UnusedPart Part(ReleaseRow row, string description, bool bears) =>
            new(file.File.Name, $"line {row.Line}", description, bears) { IgnoreName = UnusedPart.Marks };
        if (figures.Find(row => row.Figure.Percent is not null) is { } bracketed
            && rules.Percents.All(rule => rule.Column is not null))
        {
            yield return Part(bracketed, $"figures such as {Names.Quote(bracketed.Figure.Text)} have a second number", true);
        }

        if (figures.Find(row => row.Figure.IsFlaggedAsWithheld && file.Sheet.Number(row.Figure.Text) > 0) is { } shown)
        {
            yield return Part(shown, "a figure that is flagged as withheld is shown all the same", true);
        }

        foreach (var flagged in figures.Where(row => row.Figure is { Flag: not null, Mark: null })
            .GroupBy(row => row.Figure.Flag!))
        {
            var zero = flagged.FirstOrDefault(row => row.Figure.Lower == 0);
            yield return Part(zero ?? flagged.First(), $"figures have the flag {Names.Quote(flagged.Key)}"
                + (zero is null ? "" : ", and a 0 with a flag may be withheld"), zero is not null);
        }

        // Marks that were read alike may still tell small figures from those that were hidden to protect them.
        var marks = figures.Where(row => row.Figure is { Mark: not null, IsFlaggedAsWithheld: false } figure
            && figure.Lower < figure.Upper).DistinctBy(row => row.Figure.Mark!.ToLowerInvariant()).ToList();
        bool IsDeclared(ReleaseRow row) => FigureText.DeclaredMeaning(rules, row.Figure.Mark!) is not null;
        foreach (var alike in marks.GroupBy(row => (row.Figure.Lower, row.Figure.Upper)).Where(alike => !alike.All(IsDeclared)))
        {
            string names = Names.List([.. alike.Select(row => Names.Quote(row.Figure.Mark!))]);
            if (alike.Count() > 1)
            {
                yield return Part(alike.Last(), $"the marks {names} were read alike, but may differ in meaning", true);
            }
            else if (alike.Key.Upper == Problem.Unbounded && alike.First().Figure.Mark!.Contains("low", StringComparison.Ordinal))
            {
                yield return Part(alike.First(), $"the mark {names} was given no upper limit", true);
            }
        }
    }

    private UnusedPart Note(string file, SkippedText note)
    {
        string text = input.Sheets.SelectMany(sheet => sheet.Header).Where(name => name.Length > 2)
            .Aggregate(note.Text, (rest, name) => rest.Replace(name, " ", StringComparison.Ordinal));
        long[] numbers = [.. Quantities.NumbersIn(text)];
        bool bears = numbers.Length > 0 ? !numbers.All(number => KnownLimits.Contains(number)) : Quantities.HasWords(text);
        string quoted = note.Text.Length <= MaxQuoted ? note.Text : $"{note.Text[..MaxQuoted]}...";
        return new UnusedPart(file, note.Place, $"the text '{quoted}'{(bears ? " speaks of quantities" : "")}", bears)
        {
            IgnoreName = UnusedPart.Notes,
        };
    }
}

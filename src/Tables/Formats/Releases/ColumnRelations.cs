using static Shuttle.Tables.Formats.Releases.Doubts.SearchThresholds;

namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// Finds arithmetic that ties a file's other columns to its figures wherever both are shown: sums, differences, multiples,
/// ratios and running totals. A relation counts only if it reaches a row in which something is hidden.
/// </summary>
internal sealed class ColumnRelations(ReleaseFile file)
{
    private readonly ReleaseSheet sheet = file.Sheet;
    private readonly Dictionary<int, decimal?[]> numbers = [];

    // Null where the figure is hidden.
    private decimal?[] Figures => field ??=
        [.. file.Cells.Select(row => row.Figure.Mark is null ? (row.Figure.Lower + row.Figure.Upper) / 2 : (decimal?)null)];

    /// <summary>How one column gives the figures, in words; null if it does not.</summary>
    public string? Of(int column)
    {
        if (sheet.CountColumn < 0)
        {
            return null;
        }

        decimal?[] values = Numbers(column);
        decimal?[] steps = [.. values.Select((value, row) => value - (row == 0 ? 0 : values[row - 1]))];
        int needed = Math.Clamp(Figures.Count(figure => figure > 0), 1, 2);
        return Agree(values, Figures, needed, _ => 0) ? "it equals the figure wherever both are shown"
            : Affine(values, Figures) is { } how ? $"it is {how} the figure wherever both are shown"
            : Agree(steps, Figures, 3, _ => 0) ? "it is a running total of the figures"
            : Mentions(column) ? "its text holds the figure wherever that is shown"
            : null;
    }

    /// <summary>Whether the numbers in a column's texts rise or fall strictly with enough different figures.</summary>
    public bool IsMonotone(int column)
    {
        decimal? Value(SheetRow row) =>
            sheet.Number(row[column]) ?? Quantities.NumbersIn(row[column]).Select(number => (decimal?)number).FirstOrDefault();
        var points = sheet.CountColumn < 0 || !Figures.Contains(null) ? [] : sheet.Rows.Zip(Figures)
            .Where(row => row.Second is not null && !HeadedRows.IsTotal(row.First[column]))
            .Select(row => (Figure: row.Second, Value: Value(row.First))).Where(point => point.Value is not null)
            .Distinct().Order().ToList();
        var steps = points.Zip(
            points.Skip(1), (one, next) => one.Figure == next.Figure ? 0 : Nullable.Compare(one.Value, next.Value));
        return points.Count >= 5 && steps.Distinct().ToArray() is [not 0];
    }

    /// <summary>How a grid's column follows from an earlier one, in words; null if it does not.</summary>
    public string? Copied(int column) => (
        from other in file.Columns.Figures.Count <= MaxPairedColumns ? file.Columns.Figures : []
        where other < column && Numbers(column).Zip(Numbers(other)).Count(pair => pair is ( > 0, > 0)) >= 4
        let how = Affine(Numbers(column), Numbers(other)) ?? Affine(Numbers(other), Numbers(column))
        where how is not null && !file.Columns.IsTotal(column, sheet.Header[column])
        select $"it follows from {Names.Quote(sheet.Header[other])} wherever both are shown").FirstOrDefault();

    /// <summary>The first way in which some columns, alone or together, give the figures; null if there is none.</summary>
    public string? Among(int[] columns, CancellationToken stop)
    {
        int[] few = [.. columns.Take(MaxPairedColumns)];

        // The more formulas are tried, the more rows must agree.
        int needed = few.Length > 8 ? 4 : 2;
        foreach (var terms in Sums(columns, few))
        {
            stop.ThrowIfCancellationRequested();
            if (Sum(terms, HeadedRows.IsTotal(sheet.Header[terms[0].Column]) ? 1 : needed) is { } sum)
            {
                return sum;
            }
        }

        foreach (int column in columns)
        {
            stop.ThrowIfCancellationRequested();
            if (Of(column) is { } relation)
            {
                return $"the column {Quote(column)} gives the figures, since {relation}";
            }

            // A mean beside its sum: the column over the figure is the other column, to the decimals that this shows.
            var means = Numbers(column).Zip(Figures, (total, count) => count > 0 ? total / count : null);
            foreach (int mean in few.Where(mean => mean != column))
            {
                if (Agree(means, Numbers(mean), needed + 1, value => 0.5m / (decimal)Math.Pow(10, value.Scale), reaches: false)
                    && Figures.Index().Any(row => row.Item is null && Numbers(column)[row.Index] * Numbers(mean)[row.Index] > 0))
                {
                    return $"{Quote(column)} divided by {Quote(mean)} equals the count wherever both are shown";
                }
            }
        }

        return null;
    }

    // One column, all of them, the sum or difference of two, and one less all others.
    private static IEnumerable<(int Column, int Sign)[]> Sums(int[] columns, int[] few)
    {
        (int, int)[] Less(int first, IEnumerable<int> others) => [(first, 1), .. others.Select(c => (c, -1))];
        return columns.Select(c => Less(c, []))
            .Concat(columns.Length > 2 ? [Array.ConvertAll(columns, c => (c, 1))] : [])
            .Concat(from a in few from b in few where a < b select new[] { (a, 1), (b, 1) })
            .Concat(from a in few from b in few where a != b select Less(a, [b]))
            .Concat(columns.Length > 2 ? few.Select(a => Less(a, columns.Where(c => c != a))) : []);
    }

    // Whether values meet their targets in every row that has both, with enough different targets above 0.
    private static bool Agree(
        IEnumerable<decimal?> values, decimal?[] targets, int needed, Func<decimal, decimal> tolerance, bool reaches = true)
    {
        HashSet<decimal> met = [];
        bool reachesHidden = !reaches;
        foreach (var (value, target) in values.Zip(targets))
        {
            reachesHidden |= value is not null && target is null;
            if (value is not null && target is { } wanted)
            {
                if (Math.Abs(value.Value - wanted) > tolerance(wanted))
                {
                    return false;
                }

                met.Add(wanted);
            }
        }

        return reachesHidden && met.Count(target => target > 0) >= needed;
    }

    // Whether values lie on a line through their least and greatest figure, to the decimals that they show.
    private static string? Affine(decimal?[] values, decimal?[] figures)
    {
        var points = values.Zip(figures).Where(pair => pair is (not null, not null))
            .Select(pair => (Figure: pair.Second!.Value, Value: pair.First!.Value)).ToList();
        if (points.Count < 3 || points.Min().Figure == points.Max().Figure)
        {
            return null;
        }

        var (first, last) = (points.Min(), points.Max());
        double slope = (double)(last.Value - first.Value) / (double)(last.Figure - first.Figure);
        int decimals = points.Max(point => point.Value.Scale);
        double slack = decimals == 0 ? 1e-6 : Math.Pow(10, -decimals);
        bool holds = points.TrueForAll(point =>
            Math.Abs((double)(point.Value - first.Value) - (slope * (double)(point.Figure - first.Figure))) <= slack);
        bool isRatio = Math.Abs((double)first.Value - (slope * (double)first.Figure)) <= slack;
        return !holds || points.DistinctBy(point => point.Figure).Count() < (isRatio && decimals == 0 ? 3 : 5)
            || Math.Abs((double)(last.Value - first.Value)) < 50 * slack
            || !values.Zip(figures).Any(pair => pair is (not null, null)) ? null
            : isRatio ? $"{slope:G4} times"
            : "a linear function of";
    }

    private string Quote(int column) => Names.Quote(sheet.Header[column]);

    private decimal?[] Numbers(int column) => numbers.GetValueOrDefault(column)
        ?? (numbers[column] = [.. sheet.Rows.Select(row => sheet.Number(row.Fields[column]))]);

    // As in "12 people", or a band such as 10-19.
    private bool Mentions(int column)
    {
        bool Holds(string text, decimal figure) =>
            RangeLabel.Parse(text) is { } range && range.From <= figure && figure <= range.To;
        var shown = sheet.Rows.Zip(Figures).Where(row => row.Second > 0 && row.First[column] != "");
        return shown.All(row => Holds(row.First[column], row.Second!.Value)) && Figures.Contains(null)
            && shown.DistinctBy(row => row.First[column]).Count() > 1 && shown.Count() >= 4;
    }

    private string? Sum((int Column, int Sign)[] terms, int needed)
    {
        var columns = Array.ConvertAll(terms, term => Numbers(term.Column));
        decimal? Value(int row) =>
            terms.Index().Aggregate((decimal?)0, (sum, term) => sum + (term.Item.Sign * columns[term.Index][row]));
        var rows = Enumerable.Range(0, Figures.Length);
        var shown = rows.Where(row => Figures[row] > 0 && Value(row) is not null);
        if (!shown.All(row => Value(row) == Figures[row]) || shown.Count() < needed)
        {
            return null;
        }

        int giving = rows.FirstOrDefault(
            row => Figures[row] is null ? columns.Any(column => column[row] > 0) : terms.Length > 1 && Value(row) is null, -1);
        string formula = string.Join(' ', terms.Select(term => $"{(term.Sign < 0 ? '−' : '+')} {Quote(term.Column)}"));
        return giving < 0 ? null
            : $"{formula[2..]} equals the count wherever both are shown, "
                + $"and line {sheet.Rows[giving].Line} hides only a part of them";
    }
}

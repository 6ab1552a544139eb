namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// What rounded percentages say of the figures beside them. Each stands for all that round to it, either way at a tie. The same
/// serves for shares of 1 and for rates per 1,000 and up, which the figures that are shown tell apart.
/// </summary>
internal sealed class Percentages
{
    private const decimal LargestCoefficient = 2_000_000;
    private const int MaxCountsTried = 10_000;
    private static readonly int[] Multiples = [100, 1, 1000, 10_000, 100_000, 1_000_000];

    private readonly LinkedRelease release;
    private readonly List<Share> shares;
    private readonly int per;

    private Percentages(LinkedRelease release, List<Share> shares, int per)
    {
        // Even where a percentage is hidden, a part is no more than its base.
        bool areParts = per <= 100 && shares.Exists(share => share.IsShown)
            && shares.TrueForAll(share => share.Written.Value <= per);
        this.shares = shares.FindAll(share => share.IsShown || (areParts && share is { Whole: null, Of.IsWithheld: true }));
        (this.release, this.per) = (release, per);
        var fits = this.shares.Where(share => share.HasBase)
            .ToLookup(share => Range(share) is var (least, most) && least <= most);
        Misfits = [.. fits[false].Select(share => share.Of)];
        Fits = fits[true].Count(share =>
            share is { Base: > 0, Written.Value: > 0, Of: { IsWithheld: false, Figure.Lower: > 0 } });
    }

    /// <summary>How many figures that are shown agree with their percentages, where neither is 0.</summary>
    public int Fits { get; }

    /// <summary>How many have a base that is published exactly.</summary>
    public int KnownBases => shares.Count(share => share.Base is not null);

    /// <summary>The figures that no value of theirs makes agree.</summary>
    public List<PublishedFigure> Misfits { get; }

    /// <summary>Whether they say anything that the figures do not.</summary>
    public bool Constrains =>
        shares.Exists(share => share.IsShown && (share.HasBase ? share.Of.IsWithheld : share.Whole is not null));

    /// <summary>The reading of one file's percentages that the fewest figures contradict.</summary>
    /// <param name="column">Their field, or −1 for those beside the figures: in brackets, or in a grid's own columns.</param>
    /// <param name="over">Variables to sum over, or the column of the base.</param>
    /// <param name="sample">If given, only so many figures are looked at, of those that are shown and not 0.</param>
    public static Percentages Of(LinkedRelease release, ReleaseFile file, int column, string[] over, int? sample = null)
    {
        int[] summed = Array.ConvertAll(over, release.Find);
        int baseColumn = BaseColumn(release, file, over);
        if (baseColumn < 0 && Array.IndexOf(summed, -1) is >= 0 and var unknown)
        {
            throw new InputException(
                $"--percent-over: {Names.Quote(over[unknown])} is no variable or column of {file.File.Name}; "
                + $"use one of {Names.List([.. file.Variables.Union(file.Sheet.Header)])}");
        }

        var written = Written(release, file, column, sample);
        bool nested = baseColumn < 0 && summed.Any(v => release.Shape.Variables[v].Groups is not null);
        bool fractions = written.TrueForAll(share => share.Written.Value <= 1 && !share.Text.EndsWith('%'));
        return (from withinParent in Enumerable.Range(0, nested ? 2 : 1).Select(choice => choice == 1)
                let based = Based(release, file, written, baseColumn < 0 ? summed : [], baseColumn, withinParent)
                from per in Multiples.OrderBy(per => fractions && per == 1 ? 0 : 1)
                select new Percentages(release, based, per))
            .Where(reading => reading.per <= 100 || reading.Fits > 1)
            .MinBy(reading => (reading.Misfits.Count, -reading.Fits))!;
    }

    /// <summary>
    /// Drops the inequalities on cells that nothing bounds from above. Those cells can grow together, so no figure limits them.
    /// </summary>
    public static LinearRow[] Bounded(List<LinearRow> rows, Problem problem)
    {
        if (rows.Count == 0 || problem.Margins.Length > 0 || problem.MaxCount < Problem.Unbounded)
        {
            return [.. rows];
        }

        HashSet<int> bounded = [.. problem.ExplicitRows.Where(row => row.Upper < Problem.Unbounded).SelectMany(row => row.Cells)];
        for (int before = -1; before < bounded.Count;)
        {
            before = bounded.Count;
            rows.ForEach(row => bounded.UnionWith(row.Cells.Where((_, term) => row.Coefficient(term) > 0).All(bounded.Contains)
                ? row.Cells : []));
        }

        return [.. rows.Where(row => row.Cells.All(bounded.Contains))];
    }

    /// <summary>The column that holds the base, or −1 if the base is a total.</summary>
    public static int BaseColumn(LinkedRelease release, ReleaseFile file, string[] over) =>
        over is [var name] && release.Find(name) < 0 ? Names.IndexOf(file.Sheet.Header, name) : -1;

    /// <summary>For each column of figures, the column of its percentages.</summary>
    public static Dictionary<int, int> Fields(ReleaseFile file, int column)
    {
        var (sheet, columns) = (file.Sheet, file.Columns);
        var candidates = sheet.CountColumn >= 0 ? (column < 0 ? [] : [column])
            : columns.Beside.Where(c => columns.Percents.Contains(c) || (columns.IsNumeric(c) && !columns.IsIgnored(c)));
        Dictionary<int, int> fields = [];
        foreach (int field in candidates)
        {
            // In a grid, a column of percentages is of the column that it names, or else of the one before it.
            var words = Spelling.Words(sheet.Header[field]);
            int named = columns.Figures
                .FindIndex(c => sheet.Header[field].Contains(sheet.Header[c], StringComparison.OrdinalIgnoreCase)
                && Spelling.Words(sheet.Header[c]).TrueForAll(words.Contains));
            int before = Math.Max(0, columns.Figures.FindLastIndex(c => c < field));
            fields[columns.Figures[named >= 0 ? named : before]] = field;
        }

        return fields;
    }

    /// <summary>Whether a withheld figure has a percentage.</summary>
    public static bool AreBesideWithheld(LinkedRelease release, ReleaseFile file, int column) =>
        Written(release, file, column, null).Exists(share => share.IsShown && share.Of.IsWithheld);

    /// <summary>Refuses a percentage or base that is neither a value nor a mark: to skip it would lose what it says.</summary>
    public static void RefuseUnreadable(LinkedRelease release, ReleaseFile file, int column, string[] over)
    {
        var (rules, bases) = (release.Rules, BaseColumn(release, file, over));
        bool IsMark(string text) => FigureText.IsMark(text.TrimEnd('%', ' '))
            || text.TrimEnd('%', ' ') is "-" or "\u2013" or "\u2014" || FigureText.DeclaredMeaning(rules, text) == "hidden";
        foreach (var share in Written(release, file, column, null))
        {
            string total = bases < 0 ? "" : share.Of.Row!.Source.Fields[bases];
            string? unread = !share.IsShown && !IsMark(share.Text) ? share.Text
                : !IsMark(total) && BaseRange(release, file, total) is null ? total
                : null;
            if (unread is not null)
            {
                throw file.File.Error(share.Of.Line, $"cannot read the {(unread == total ? "base" : "percentage")} "
                    + $"{Names.Quote(unread)}; write a number, a band such as 80-84 or >=90, or if it is hidden, say "
                    + FigureText.Option(unread, "hidden"));
            }
        }
    }

    /// <summary>Adds an interval where the base is known, and two inequalities where it is not.</summary>
    /// <param name="reasons">Gets a line on each figure that a percentage narrows.</param>
    public void AddTo(List<PublishedFigure> figures, List<LinearRow> rows, Dictionary<string, string> reasons)
    {
        // 0 of 0 is no percentage, so a base that has a share above 0 holds someone.
        var occupied = shares.Where(share => share is { Base: null, Whole: not null, Written.From: > 0 })
            .Select(share => share.Whole!).Distinct(SuperCell.ByLevels);
        foreach (var whole in release.Rules.Amounts || !release.Shape.IsGrid ? [] : occupied)
        {
            rows.Add(new LinearRow(whole.Cells(release.Shape), null, 1, Problem.Unbounded));
        }

        foreach (var share in shares)
        {
            var (block, (lower, upper)) = (share.Of.Figure.Block, Range(share));
            if (share.Base is null && share.Whole is { } whole && whole.CellCount(release.Shape) > block.CellCount(release.Shape))
            {
                rows.AddRange(Inequalities(share, whole));
            }
            else if (share.HasBase && share.Of.IsWithheld && (lower, upper) != (share.Of.Figure.Lower, share.Of.Figure.Upper))
            {
                figures.Add(new PublishedFigure(new Figure(block, lower, upper), share.Of.File, share.Of.Line));
                decimal Shown(long units) => (decimal)units / release.Scale;
                string total = share.Base is { } known ? $"{known / release.Scale}" : "a hidden base";
                string unit = per == 100 ? "%" : per == 1 ? "" : $" per {per:N0}";
                string range = lower == upper ? $"{Shown(lower)}"
                    : upper == Problem.Unbounded ? $"at least {Shown(lower)}" : $"{Shown(lower)} to {Shown(upper)}";
                reasons[LoadedProblem.KeyOf(block, release.Shape)] =
                    $"{(share.IsShown ? share.Text.TrimEnd('%', ' ') + unit : "a part")} of {total} is {range}";
            }
        }
    }

    private static List<Share> Written(LinkedRelease release, ReleaseFile file, int column, int? sample)
    {
        var fields = Fields(file, column);
        var figures = release.Of(file).Figures.Take(file.Sheet.Rows.Count * file.Columns.Figures.Count)
            .Where(published => fields.ContainsKey(published.Row!.Column) || published.Row.Figure.Percent is not null);
        if (sample is { } size)
        {
            figures = figures.Where(published => published is { IsWithheld: false, Figure.Lower: > 0 }).Take(size);
        }

        List<Share> shares = [];
        foreach (var published in figures)
        {
            var row = published.Row!;
            string text = fields.TryGetValue(row.Column, out int field) ? row.Source.Fields[field] : row.Figure.Percent!;
            var written = ShareText.Parse(FigureText.DeclaredMeaning(release.Rules, text) == "0" ? "0" : text, file.Sheet);
            shares.Add(new Share(published, text, written ?? new ShareText(null, null)));
        }

        // 95 beside 92.5 is 95.0, unless that leaves its figure no value.
        int decimals = shares.Where(share => !share.Written.IsBand).Select(share => (int)share.Written.Value.Scale)
            .DefaultIfEmpty().Max();
        return shares.ConvertAll(share => share with { Decimals = decimals });
    }

    // What a base stands for, in the units of the figures; null if it cannot be read.
    private static (decimal Lower, decimal Upper)? BaseRange(LinkedRelease release, ReleaseFile file, string text)
    {
        if (file.Sheet.Number(text) is { } number)
        {
            return (number * release.Scale, number * release.Scale);
        }

        return new FigureText(release.Rules, file.Sheet.DecimalComma).Read(text, out var figure) is null
            ? (figure.Lower * release.Scale, figure.Upper * release.Scale)
            : null;
    }

    private static List<Share> Based(LinkedRelease release, ReleaseFile file, List<Share> shares, int[] summed, int column,
        bool withinParent)
    {
        if (column >= 0)
        {
            return shares.ConvertAll(share => BaseRange(release, file, share.Of.Row!.Source.Fields[column]) switch
            {
                var (lower, upper) when lower == upper => share with { Base = lower },
                var range => share with { HiddenBase = range },
            });
        }

        var holders = Array.ConvertAll(release.Shape.Variables, variable => (withinParent ? variable.Groups ?? [] : [])
            .OrderBy(group => group.Levels.Length).SelectMany(group => group.Levels.Select(level => (level, group)))
            .ToLookup(pair => pair.level, pair => pair.group));
        return shares.ConvertAll(share =>
        {
            var block = share.Of.Figure.Block;
            var whole = new SuperCell([.. block.Levels.Select((levels, v) => !summed.Contains(v) || levels is null ? levels
                : holders[v][levels[0]]
                    .FirstOrDefault(group => group.Levels.Length > levels.Length || (block.Names?[v] is null))?.Levels)]);
            int? node = release.Lines.Find(whole);
            long? total = node is { } known && release.Values.IsExact(known) ? release.Values.Lower[known] : null;
            return share with { Whole = whole, Base = total };
        });
    }

    private (long Lower, long Upper) Range(Share share)
    {
        var range = Range(share, share.Decimals);
        return range.Lower <= range.Upper ? range : Range(share, share.Written.Value.Scale);
    }

    private (long Lower, long Upper) Range(Share share, int decimals)
    {
        const decimal Slack = 1e-9m;
        var (low, high) = share.Written.Ends(decimals, per);
        (low, high) = (Math.Min(low / per, 1000), Math.Min(high / per, 1000));
        var (least, most) = share.HiddenBase ?? (share.Base ?? 0, share.Base ?? 0);
        least = share.HiddenBase is null || release.Rules.Amounts ? least : Math.Max(1, least);
        long lower = Math.Max(share.Of.Figure.Lower, (long)Math.Ceiling((low * Math.Min(least, Limits.Count)) - Slack));
        long upper = most > Limits.Count && high > 0 ? share.Of.Figure.Upper
            : Math.Min(share.Of.Figure.Upper, (long)Math.Floor((high * Math.Min(most, Limits.Count)) + Slack));
        if (share.HiddenBase is null || release.Rules.Amounts || low == 0)
        {
            return (lower, upper);
        }

        // A count is possible only if some whole base gives it this share.
        bool IsPossible(long count) =>
            Math.Max(least, Math.Ceiling((count / high) - Slack)) <= Math.Min(most, Math.Floor((count / low) + Slack));
        for (int tried = 0; tried < MaxCountsTried && lower <= upper && !IsPossible(lower); tried++)
        {
            lower++;
        }

        for (int tried = 0; tried < MaxCountsTried && lower < upper && upper <= Limits.Count && !IsPossible(upper); tried++)
        {
            upper--;
        }

        return (lower, upper);
    }

    // low · whole ≤ per · part ≤ high · whole, in integers and rounded outwards.
    private IEnumerable<LinearRow> Inequalities(Share share, SuperCell whole)
    {
        var (low, high) = share.Written.Ends(share.Decimals, per);
        decimal unit = LargestCoefficient / per;
        int[] cells = release.Shape.IsGrid ? whole.Cells(release.Shape) : throw release.Shape.TooLarge();
        int[] part = share.Of.Figure.Block.Cells(release.Shape);
        LinearRow Row(decimal end, int sign)
        {
            int common = (int)System.Numerics.BigInteger.GreatestCommonDivisor((int)LargestCoefficient, (int)end);
            var terms = cells.Select(cell =>
                (cell, A: sign * (int)((part.AsSpan().BinarySearch(cell) >= 0 ? LargestCoefficient : 0) - end) / common))
                .Where(term => term.A != 0).ToList();
            return new LinearRow([.. terms.Select(term => term.cell)], [.. terms.Select(term => term.A)], 0, Problem.Unbounded);
        }

        return [.. low > 0 ? [Row(Math.Floor(Math.Min(low, 2 * per) * unit), 1)] : Array.Empty<LinearRow>(),
            .. high < per ? [Row(Math.Ceiling(high * unit), -1)] : Array.Empty<LinearRow>()];
    }

    private sealed record Share(PublishedFigure Of, string Text, ShareText Written)
    {
        /// <summary>The most decimals that a single value in its column has.</summary>
        public int Decimals { get; init; }

        /// <summary>The cells that it is a share of; null if its base is a column.</summary>
        public SuperCell? Whole { get; init; }

        /// <summary>The base in the figures' units, where it is published exactly.</summary>
        public decimal? Base { get; init; }

        /// <summary>The same for a base that a column gives as a mark or an interval.</summary>
        public (decimal Lower, decimal Upper)? HiddenBase { get; init; }

        public bool HasBase => Base > 0 || HiddenBase is not null;

        public bool IsShown => Written is not (null, null, _);
    }
}

namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// What rounded percentages say of the figures beside them. Each stands for all that round to it, either way at a tie. The same
/// serves for shares of 1 and for rates per 1,000 and up, which the figures that are shown tell apart.
/// </summary>
internal sealed class Percentages
{
    private const decimal LargestCoefficient = 2_000_000;
    private static readonly int[] Multiples = [100, 1, 1000, 10_000, 100_000, 1_000_000];

    private readonly LinkedRelease release;
    private readonly List<Share> shares;
    private readonly int per;

    private Percentages(LinkedRelease release, List<Share> shares, int per)
    {
        (this.release, this.shares, this.per) = (release, shares, per);
        var fits = shares.Where(share => share.Base > 0).ToLookup(share => Range(share) is var (least, most) && least <= most);
        Misfits = [.. fits[false].Select(share => share.Of)];
        Fits = fits[true].Count(share => share.Of.Figure is { Lower: > 0 } figure && figure.Lower == figure.Upper);
    }

    /// <summary>How many figures that are shown, and not 0, agree with their percentages.</summary>
    public int Fits { get; }

    /// <summary>How many have a base that is published exactly.</summary>
    public int KnownBases => shares.Count(share => share.Base is not null);

    /// <summary>The figures that no value of theirs makes agree.</summary>
    public List<PublishedFigure> Misfits { get; }

    /// <summary>Whether a withheld figure has a percentage.</summary>
    public bool IsBesideWithheld => shares.Exists(share => share.Of.IsWithheld);

    /// <summary>Whether they say anything that the figures do not.</summary>
    public bool Constrains => shares.Exists(share => share.Base is null ? share.Whole is not null : share.Of.IsWithheld);

    /// <summary>The reading of one file's percentages that the fewest figures contradict.</summary>
    /// <param name="column">Their field, or −1 for those beside the figures: in brackets, or in a grid's own columns.</param>
    /// <param name="over">Variables to sum over, or the column of the base.</param>
    public static Percentages Of(LinkedRelease release, ReleaseFile file, int column, string[] over)
    {
        int[] summed = Array.ConvertAll(over, release.Find);
        int baseColumn = summed is [< 0] ? Names.IndexOf(file.Sheet.Header, over[0]) : -1;
        if (baseColumn < 0 && Array.IndexOf(summed, -1) is >= 0 and var unknown)
        {
            throw new InputException(
                $"--percent-over: {Names.Quote(over[unknown])} is no variable or column of {file.File.Name}; "
                + $"use one of {Names.List([.. file.Variables.Union(file.Sheet.Header)])}");
        }

        var written = Written(release, file, column);
        bool nested = baseColumn < 0 && summed.Any(v => release.Shape.Variables[v].Groups is not null);
        bool fractions = written.TrueForAll(share => share.Value <= 1 && !share.Text.EndsWith('%'));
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

    /// <summary>A number in a field of a row, such as a base or a rate.</summary>
    public static decimal? Number(ReleaseFile file, string text) => AmountText.Loose(text, file.Sheet.DecimalComma);

    /// <summary>Adds an interval where the base is known, and two inequalities where it is not.</summary>
    /// <param name="reasons">Gets a line on each figure that a percentage narrows.</param>
    public void AddTo(List<PublishedFigure> figures, List<LinearRow> rows, Dictionary<string, string> reasons)
    {
        foreach (var share in shares)
        {
            var (block, (lower, upper)) = (share.Of.Figure.Block, Range(share));
            if (share.Base is null && share.Whole is { } whole && whole.CellCount(release.Shape) > block.CellCount(release.Shape))
            {
                rows.AddRange(Inequalities(share, whole));
            }
            else if (share.Base > 0 && share.Of.IsWithheld)
            {
                figures.Add(new PublishedFigure(new Figure(block, lower, upper), share.Of.File, share.Of.Line));
                decimal Shown(long units) => (decimal)units / release.Scale;
                reasons[LoadedProblem.KeyOf(block, release.Shape)] =
                    $"{share.Text.TrimEnd('%', ' ')}{(per == 100 ? "%" : per == 1 ? "" : $" per {per:N0}")} of "
                        + $"{share.Base / release.Scale} is "
                    + (lower == upper ? $"{Shown(lower)}" : $"{Shown(lower)} to {Shown(upper)}");
            }
        }
    }

    private static List<Share> Written(LinkedRelease release, ReleaseFile file, int column)
    {
        var (sheet, columns) = (file.Sheet, file.Columns);
        Dictionary<int, int> fields = [];
        foreach (int field in sheet.CountColumn >= 0 ? (column < 0 ? [] : [column]) : columns.Beside.Where(columns.IsNumeric))
        {
            // In a grid, a column of percentages is of the column that it names, or else of the one before it.
            var words = Spelling.Words(sheet.Header[field]);
            int named = columns.Figures
                .FindIndex(c => sheet.Header[field].Contains(sheet.Header[c], StringComparison.OrdinalIgnoreCase)
                && Spelling.Words(sheet.Header[c]).TrueForAll(words.Contains));
            int before = Math.Max(0, columns.Figures.FindLastIndex(c => c < field));
            fields[columns.Figures[named >= 0 ? named : before]] = field;
        }

        List<Share> shares = [];
        foreach (var published in release.Of(file).Figures)
        {
            var row = published.Row!;
            string text = fields.TryGetValue(row.Column, out int field) ? row.Source.Fields[field] : row.Figure.Percent ?? "";
            if (Number(file, text.TrimStart('<', ' ')) is { } value)
            {
                shares.Add(new Share(published, text, value, value.Scale));
            }
        }

        // 95 beside 92.5 is 95.0, unless that leaves its figure no value.
        int decimals = shares.Select(share => share.Decimals).DefaultIfEmpty().Max();
        return shares.ConvertAll(share => share with { Decimals = decimals });
    }

    private static List<Share> Based(LinkedRelease release, ReleaseFile file, List<Share> shares, int[] summed, int column,
        bool withinParent)
    {
        if (column >= 0)
        {
            return shares.ConvertAll(share =>
                share with { Base = Number(file, share.Of.Row!.Source.Fields[column]) * release.Scale });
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
        (long, long) With(int decimals)
        {
            var ((low, high), total) = (share.Ends(decimals), Math.Min(share.Base ?? 0, Limits.Count));
            return (Math.Max(share.Of.Figure.Lower, (long)Math.Ceiling(Math.Min(low / per, 1000) * total - 1e-9m)),
                Math.Min(share.Of.Figure.Upper, (long)Math.Floor(Math.Min(high / per, 1000) * total + 1e-9m)));
        }

        return With(share.Decimals) is var (lower, upper) && lower <= upper ? (lower, upper) : With(share.Value.Scale);
    }

    // low · whole ≤ per · part ≤ high · whole, in integers and rounded outwards.
    private IEnumerable<LinearRow> Inequalities(Share share, SuperCell whole)
    {
        var (low, high) = share.Ends(share.Decimals);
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

    private sealed record Share(PublishedFigure Of, string Text, decimal Value, int Decimals)
    {
        /// <summary>The cells that it is a share of; null if its base is a column.</summary>
        public SuperCell? Whole { get; init; }

        /// <summary>The base in the figures' units, where it is published exactly.</summary>
        public decimal? Base { get; init; }

        public (decimal Low, decimal High) Ends(int decimals) => new decimal(5, 0, 0, false, (byte)(decimals + 1)) is var half
            && Text[0] == '<' ? (0, Value) : (Math.Max(0, Value - half), Value + half);
    }
}

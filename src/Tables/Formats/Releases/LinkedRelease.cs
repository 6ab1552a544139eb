namespace Shuttle.Tables.Formats.Releases;

/// <summary>A figure and where it was published. Line 0 marks a cell that its file does not list.</summary>
internal sealed record PublishedFigure(Figure Figure, string File, int Line)
{
    /// <summary>The row that gave it; null for a cell that is not listed, or for what a percentage says.</summary>
    public ReleaseRow? Row { get; init; }

    /// <summary>Whether the publisher meant to keep its value back.</summary>
    public bool IsWithheld => Figure.Lower < Figure.Upper || Row?.Concealment is not null;

    /// <summary>The same in every reading of the files.</summary>
    internal string Identity => $"{Place}:{Row?.Source.Position}:{Row?.Column}";

    internal string Place => Line > 0 ? $"{File}:{Line}" : File;

    public InputException RulesOut(decimal observed, TableShape shape) =>
        new($"{Place}: the table has {observed} for {string.Join(", ", Figure.Block.Labels(shape))}, which this release rules "
            + "out; check that both are of the same data, and name any other totals with --total and subtotals with "
            + "--hierarchy");
}

/// <summary>What the files suggest, but only their sums can confirm.</summary>
[Flags]
internal enum Assumptions
{
    None = 0,

    /// <summary>The codes of a hierarchy that no file lists are empty.</summary>
    NoUnlistedCodes = 1,

    /// <summary>Amounts add up to their last decimal.</summary>
    ExactAmounts = 2,

    /// <summary>Labels that read as overlapping ranges are such.</summary>
    Ranges = 4,

    /// <summary>A column in which each child has one parent is a hierarchy.</summary>
    ParentColumns = 8,
    All = 15,
}

/// <summary>
/// Release files, and perhaps the observed table, put on one set of variables and levels. Variables are shared by name.
/// </summary>
internal sealed class LinkedRelease
{
    private readonly List<(ReleaseFile File, int[] Variables, int First)> linked = [];

    public LinkedRelease(ReleaseInput input, ReleaseRules rules, Assumptions assumptions)
    {
        Rules = rules;
        var observed = input.Table?.Shape;
        var folded = input.Files(rules, assumptions.HasFlag(Assumptions.ParentColumns));
        (Files, ParentColumns) = (folded.Files, folded.Folded);
        foreach (var (name, levels) in observed?.Variables ?? [])
        {
            Trees.Add(new LevelTree(name, rules, input.Options));
            Trees[^1].AddObserved(levels);
        }

        var variables = Files.ConvertAll(file => Join(file, observed is not null, input.Options));
        if (Trees.Count is 0 or > Limits.Variables)
        {
            throw Files[0].File.Error($"the release has {Trees.Count} variables with levels; it needs 1 to {Limits.Variables}");
        }

        foreach (var source in rules.Hierarchies
            .Where(source => source.Tree is not null || source.Source == HierarchySource.Prefix)
            .Concat(ParentColumns).DistinctBy(source => (source.Variable, source.Tree)))
        {
            var tree = Trees[VariableOf(source)];
            tree.Nest(source.Tree ?? Hierarchy.OfPrefixes(tree.Listed));
        }

        int[] ranged = [.. rules.Hierarchies.Where(source => source.Source == HierarchySource.Ranges).Select(VariableOf)];
        foreach (var (v, tree) in Trees.Index()
            .Where(tree => ranged.Contains(tree.Index) || (assumptions.HasFlag(Assumptions.Ranges) && Files.Count > 0)))
        {
            tree.CutRanges(ranged.Contains(v));
        }

        bool HasTotal(int v) => Files.Zip(variables).Any(pair => Array.IndexOf(pair.Second, v) is var c
            && (c < 0 || pair.First.Rows.Exists(row => row.Labels[c] == ReleaseFile.Total)));
        Shape = TableShape.For(
            [.. Trees.Select((tree, v) => tree.Build(!assumptions.HasFlag(Assumptions.NoUnlistedCodes), HasTotal(v)))
                .Select(variable => variable with { Columns = folded.ColumnsOf(variable) })],
            observed is null ? [] : input.Table!.ListedCells.Select(observed.LevelsOf));
        Assumed = assumptions & ((Trees.Exists(tree => tree.Unlisted.Count > 0) ? Assumptions.NoUnlistedCodes : 0)
            | (rules.Amounts ? Assumptions.ExactAmounts : 0) | (Trees.Exists(tree => tree.HasOverlaps) ? Assumptions.Ranges : 0)
            | (ParentColumns.Count > 0 ? Assumptions.ParentColumns : 0));
        IsRounded = rules.Amounts && !assumptions.HasFlag(Assumptions.ExactAmounts);
        Scale = !rules.Amounts ? 1 : (IsRounded ? 10 : 1) * input.Scale(Files);
        foreach (var (file, columns) in Files.Zip(variables))
        {
            linked.Add((file, columns, Figures.Count));
            AddFigures(file, columns);
        }
    }

    public ReleaseRules Rules { get; }

    public List<ReleaseFile> Files { get; }

    public List<LevelTree> Trees { get; } = [];

    public List<HierarchySource> ParentColumns { get; }

    public TableShape Shape { get; }

    /// <summary>Figures are in units of one over this.</summary>
    public long Scale { get; }

    /// <summary>Whether each amount stands for all that round to it.</summary>
    public bool IsRounded { get; }

    /// <summary>The assumptions that made a difference.</summary>
    public Assumptions Assumed { get; }

    /// <summary>Each file's rows in turn, each followed by the cells that it leaves out if those are zero.</summary>
    public List<PublishedFigure> Figures { get; } = [];

    /// <summary>How many cells of their own tables the files leave out, which are taken as unknown.</summary>
    public long UnlistedCells { get; private set; }

    public FigureLines Lines => field ??= new FigureLines(Shape, Figures.ConvertAll(published => published.Figure.Block));

    /// <summary>What the figures say of each node of the <see cref="Lines"/>.</summary>
    public Intervals Values => field ??= Lines.Values(Figures.ConvertAll(published => published.Figure));

    /// <summary>Whether every total could be the sum of its parts, each taken alone.</summary>
    public bool AddsUp => !Lines.Sums.Exists(sum => FigureLines.Fails(sum, Values))
        && !Enumerable.Range(0, Values.Count).Any(Values.IsEmpty);

    /// <summary>
    /// How many sums along a variable, or along any for −1, are seen to hold: of two parts or more, and not of zeros.
    /// </summary>
    public int Equalities(int variable) =>
        Lines.Sums.Count(sum => (variable < 0 || sum.Variable == variable) && sum.Parts.Length > 1
        && Values.Lower[sum.Total] is > 0 and var total && total == Values.Upper[sum.Total]
        && FigureLines.Reach(sum, Values) == (total, total));

    /// <summary>A file's variables, −1 for a column of totals alone; and the figures of its rows.</summary>
    public (int[] Variables, List<PublishedFigure> Figures) Of(ReleaseFile file) =>
        linked.Find(link => ReferenceEquals(link.File, file)) is var (_, variables, first)
            ? (variables, Figures.GetRange(first, file.Rows.Count))
            : default;

    /// <summary>The variable that has a name, or −1.</summary>
    public int Find(string name)
    {
        name = ParentColumns.Find(fold => fold.Source.Equals(name, StringComparison.OrdinalIgnoreCase))?.Variable ?? name;
        int v = Names.IndexOf([.. Trees.Select(tree => tree.Name)], name);
        return v >= 0 ? v : Trees.FindIndex(tree => Rules.Joins(tree.Name, name));
    }

    public int VariableOf(HierarchySource source)
    {
        // τ-Argus' output has no names, so there the codes find their column.
        int v = Find(source.Variable);
        if (v < 0 && source.Tree is { } tree && (source.Variable == "" || Files.Exists(file => file.Sheet.HasStatuses)))
        {
            v = Enumerable.Range(0, Trees.Count)
                .MaxBy(u => Trees[u].Matches(tree) / (double)(Trees[u].Listed.Count + tree.Links.Count));
        }

        return v < 0 ? throw source.Error($"unknown variable; use one of {Names.List(Trees.ConvertAll(known => known.Name))}")
            : source.Tree is { } set && Trees[v].Matches(set) == 0 && !Trees[v].Listed.Any(label => label.All(char.IsAsciiDigit))
                ? throw source.Error($"it has none of the labels of '{Trees[v].Name}' ({Names.List(Trees[v].Listed)})")
            : v;
    }

    /// <summary>An amount in the units of the figures.</summary>
    public long Units(decimal amount, string place) => amount == Problem.Unbounded ? Problem.Unbounded
        : amount * Scale <= Limits.Count ? (long)(amount * Scale)
        : throw new InputException($"{place}: with the decimals of the other amounts, {amount} has over 15 digits; round them");

    // For each column, its variable, or −1 if it holds only totals.
    private int[] Join(ReleaseFile file, bool closed, ReadOptions options)
    {
        int[] variables = new int[file.Variables.Length];
        for (int c = 0; c < variables.Length; c++)
        {
            string name = file.Variables[c];
            int v = Find(name);
            v = v >= 0 ? v : Rules.Hierarchies.Where(source => source.Tree?.Heading.Contains(name) ?? false)
                .SelectMany(source => source.Tree!.Heading.Append(source.Variable)).Select(Find).FirstOrDefault(u => u >= 0, -1);
            v = variables.AsSpan(0, c).Contains(v) ? -1 : v;
            if (v < 0 && file.Rows.Exists(row => row.Labels[c] != ReleaseFile.Total))
            {
                v = !closed ? Trees.Count : throw file.File.Error(
                    $"the table has no variable {Names.Quote(name)}; use one of "
                        + $"{Names.List(Trees.ConvertAll(tree => tree.Name))}, "
                    + "or join two names with --same");
                Trees.Add(new LevelTree(name, Rules, options));
            }

            if (v >= 0)
            {
                Trees[v].Add(file, c);
            }

            variables[c] = v;
        }

        return variables;
    }

    private void AddFigures(ReleaseFile file, int[] variables)
    {
        var resolved = Array.ConvertAll(variables, _ => new Dictionary<string, (int[] Levels, string? Group)>());
        Dictionary<string, ReleaseRow> seen = new(file.Rows.Count);
        int first = Figures.Count;
        foreach (var row in file.Rows)
        {
            var (levels, names) = (new int[]?[Shape.Rank], (string?[]?)null);
            for (int c = 0; c < variables.Length; c++)
            {
                if (row.Labels[c] is not ReleaseFile.Total and var label)
                {
                    var (members, group) = resolved[c].TryGetValue(label, out var known) ? known
                        : resolved[c][label] = Trees[variables[c]].Resolve(label);
                    levels[variables[c]] = members;
                    if (group is not null)
                    {
                        names ??= new string?[Shape.Rank];
                        names[variables[c]] = group;
                    }
                }
            }

            string key = string.Join('\0', row.Labels);
            if (!seen.TryAdd(key, row))
            {
                RefuseRepeat(file, row, seen[key]);
            }

            long lower = Units(row.Figure.Lower, file.File.Name), upper = Units(row.Figure.Upper, file.File.Name);
            long slack = IsRounded && row.Figure.Mark is null && upper > 0 ? 5 : 0;
            var figure = new Figure(new SuperCell(levels) { Names = names }, Math.Max(0, lower - slack), upper + slack);
            Figures.Add(new PublishedFigure(figure, file.File.Name, row.Line) { Row = row });
        }

        var coarse = resolved.Zip(variables)
            .SelectMany(column => Coarse(column.First.Values).Select(label => (column.Second, label)));
        AddUnlisted(file, [.. variables.Where(v => v >= 0).Order()], first, [.. coarse]);
    }

    // The groups of a column that hold another of its labels.
    private static IEnumerable<string> Coarse(IEnumerable<(int[] Levels, string? Group)> labels)
    {
        Dictionary<int, int> smallest = [];
        foreach (int[] levels in labels.Any(label => label.Group is not null) ? labels.Select(label => label.Levels) : [])
        {
            Array.ForEach(levels,
                level => smallest[level] = Math.Min(levels.Length, smallest.GetValueOrDefault(level, int.MaxValue)));
        }

        return labels.Where(label => label.Group is not null && label.Levels.All(level => smallest[level] < label.Levels.Length))
            .Select(label => label.Group!);
    }

    // Two spellings of a total, or a total in each of two columns that were folded, may give one figure twice.
    private static void RefuseRepeat(ReleaseFile file, ReleaseRow row, ReleaseRow earlier)
    {
        var differing = Enumerable.Range(0, row.Source.Fields.Length).Where(c => row.Source.Fields[c] != earlier.Source.Fields[c])
            .ToList();
        if (row.Column == earlier.Column && !differing.Exists(file.Columns.Labels.Contains))
        {
            string[] others = [.. differing.Where(c => file.Columns.Beside.Contains(c) && !file.Columns.IsNumeric(c))
                .Select(c => file.Sheet.Header[c])];
            string labels = string.Join(", ", file.Columns.Labels.Select(c => row.Source.Fields[c]));
            throw file.File.Error(row.Line,
                $"{Names.Quote(labels)} is also on line {earlier.Line}; a release gives each figure once, so "
                + (others is [var other, ..] ? $"add {Names.Quote(other)} to --variables"
                    : row.Source.Fields.Any(TotalLabels.IsLikely) ? "give each subtotal its own label"
                    : "add the two up or remove one"));
        }
    }

    // The cells of the file's own table that none of its rows covers. Totals and subtotals cover nothing; groups cover their
    // members.
    private void AddUnlisted(ReleaseFile file, int[] used, int firstFigure, HashSet<(int Variable, string Label)> subtotals)
    {
        var blocks = Figures.Skip(firstFigure).Select(published => published.Figure.Block).ToList();
        used = [.. used.Where(v => blocks.Any(block => block.Levels[v] is not null))];
        if (Shape.EntryCount(used) > Limits.Cells)
        {
            if (Rules.AbsentIsZero)
            {
                throw file.File.Error($"its own table has over {Limits.Cells:N0} cells, too many for --absent zero");
            }

            return;
        }

        var grid = new TableShape(Array.ConvertAll(used, v => Shape.Variables[v]));
        bool[] listed = new bool[grid.CellCount];
        blocks.RemoveAll(block =>
            used.Any(v => block.Levels[v] is null || (block.Names?[v] is { } name && subtotals.Contains((v, name)))));
        foreach (int cell in blocks.SelectMany(block => new SuperCell(Array.ConvertAll(used, v => block.Levels[v])).Cells(grid)))
        {
            listed[cell] = true;
        }

        // A file of totals alone, such as row and column sums, says nothing about the cells inside.
        if (!Rules.AbsentIsZero || blocks.Count == 0)
        {
            UnlistedCells += blocks.Count == 0 ? 0 : listed.AsSpan().Count(false);
            return;
        }

        foreach (int cell in Enumerable.Range(0, listed.Length).Where(cell => !listed[cell]))
        {
            int[]?[] levels = new int[Shape.Rank][];
            for (int i = 0; i < used.Length; i++)
            {
                levels[used[i]] = [grid.LevelOf(cell, i)];
            }

            Figures.Add(new PublishedFigure(new Figure(new SuperCell(levels), 0, Rules.RoundedTo / 2 * Scale), file.File.Name,
                0));
        }
    }
}

using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats;

/// <summary>A figure and where it was published. Line 0 marks a cell that its file does not list.</summary>
internal sealed record PublishedFigure(Figure Figure, string File, int Line)
{
    internal string Place => Line > 0 ? $"{File}:{Line}" : File;

    public InputException RulesOut(long observed, TableShape shape) =>
        new($"{Place}: the table has {observed} for {string.Join(", ", Figure.Block.Labels(shape))}, which this release rules "
            + $"out; check that both are of the same data");
}

/// <summary>
/// Release files, and perhaps the observed table, put on one set of variables and levels. Variables are shared by name.
/// </summary>
internal sealed class LinkedRelease
{
    private readonly List<LevelIndex> variables = [];
    private readonly ReadOptions options;

    public LinkedRelease(ReleaseFile[] files, ObservedTable? table, ReleaseRules rules, ReadOptions options)
    {
        this.options = options;
        var observed = table?.Shape;
        foreach (var (name, levels) in observed?.Variables ?? [])
        {
            variables.Add(new LevelIndex(name));
            Array.ForEach(levels, level => variables[^1].Add(level));
        }

        var resolved = Array.ConvertAll(files, file => Resolve(file, closed: observed is not null));
        if (variables.Count is 0 or > Limits.Variables)
        {
            throw files[0].File.Error(
                $"the release has {variables.Count} variables with levels; it needs 1 to {Limits.Variables}");
        }

        Shape = TableShape.For(
            [.. variables.Select(variable => new Variable(variable.Name, [.. variable.Levels]))],
            observed is null ? [] : table!.ListedCells.Select(observed.LevelsOf));
        foreach (var (file, columns) in files.Zip(resolved))
        {
            AddFigures(file, columns, rules);
        }

        foreach (string remark in variables.Select(variable => variable.TwinRemark()).OfType<string>()
            .Where(_ => observed is null))
        {
            options.Note(remark);
        }
    }

    public TableShape Shape { get; }

    public List<PublishedFigure> Figures { get; } = [];

    /// <summary>How many cells of their own tables the files leave out, which are taken as unknown.</summary>
    public long UnlistedCells { get; private set; }

    /// <summary>What to say if the figures do not add up, where a label such as <c>All</c> was taken for a total.</summary>
    public InputException? Doubt { get; private set; }

    private bool IsTotal(string label) => options.TotalIsLevel ? HeadedRows.IsTotal(label) : TotalRows.MayBeTotal(label);

    // For each column, its variable (−1 if it holds only totals) and the levels that each of its labels names.
    private Column[] Resolve(ReleaseFile file, bool closed)
    {
        var columns = new Column[file.Variables.Length];
        for (int c = 0; c < columns.Length; c++)
        {
            string[] known = [.. variables.Select(variable => variable.Name)];
            int v = Names.IndexOf(known, file.Variables[c]);
            v = columns.Take(c).Any(column => column.Variable == v) ? -1 : v;
            if (v < 0 && file.Rows.Any(row => !IsTotal(row.Labels[c])))
            {
                v = closed
                    ? throw file.File.Error(
                        $"the table has no variable {Names.Quote(file.Variables[c])}; use one of {Names.List(known)}")
                    : variables.Count;
                variables.Add(new LevelIndex(file.Variables[c]));
            }

            columns[c] = new Column(v, ResolveLabels(file, c, v < 0 ? new LevelIndex("") : variables[v]));
        }

        return columns;
    }

    private Dictionary<string, int[]?> ResolveLabels(ReleaseFile file, int column, LevelIndex variable)
    {
        Dictionary<string, int[]?> resolved = [];
        var earlier = variable.Levels.ToLookup(level => level, StringComparer.OrdinalIgnoreCase);
        int Level(string label, int line)
        {
            if (variable.IndexOf(label) < 0 && earlier[label].ToArray() is [var twin])
            {
                options.Note($"{file.File.Name}:{line}: {Names.Quote(label)} was taken as the "
                    + $"level {Names.Quote(twin)} of an earlier file");
                return variable.IndexOf(twin);
            }

            return label.Length > 0
                ? variable.Add(label)
                : throw file.File.Error(line, "a group of levels has an empty member; write a|b");
        }

        foreach (var (labels, _, _, line) in file.Rows.Where(row => !resolved.ContainsKey(row.Labels[column])))
        {
            string label = labels[column];
            bool known = variable.IndexOf(label) >= 0;
            if (!known && IsTotal(label) && !HeadedRows.IsTotal(label))
            {
                Doubt ??= file.File.Error(
                    line, $"'{label}' may be a total or a level, and as a total it does not add up; correct "
                    + "the figures and write Total, or use --total-is-level");
                options.Note($"{file.File.Name}:{line}: '{label}' was read as a total; if it is a level, use --total-is-level");
            }
            else if (!known && label.Split(' ') is [var word, _, ..] && TotalRows.MayBeTotal(word))
            {
                options.Note($"{file.File.Name}:{line}: {Names.Quote(label)} was read as a level; write Total if it is a sum");
            }

            resolved[label] = known ? [variable.IndexOf(label)]
                : IsTotal(label) ? null
                : [.. label.Split('|', StringSplitOptions.TrimEntries).Select(part => Level(part, line)).Distinct().Order()];
        }

        return resolved;
    }

    private void AddFigures(ReleaseFile file, Column[] columns, ReleaseRules rules)
    {
        Dictionary<string, ReleaseRow> seen = [];
        int first = Figures.Count;
        foreach (var row in file.Rows)
        {
            int[]?[] levels = new int[Shape.Rank][];
            foreach (var (column, label) in columns.Zip(row.Labels).Where(pair => pair.First.Variable >= 0))
            {
                levels[column.Variable] = column.Levels[label];
            }

            string key = string.Join('\0', row.Labels);
            if (seen.TryAdd(key, row))
            {
                Figures.Add(
                    new PublishedFigure(new Figure(new SuperCell(levels), row.Lower, row.Upper), file.File.Name, row.Line));
            }
            else
            {
                throw file.File.Error(row.Line, $"{Names.Quote(string.Join(", ", row.Labels))} is also on line {seen[key].Line}; "
                    + "a release gives each figure once, so add the two up or remove one");
            }
        }

        AddUnlisted(file, [.. columns.Select(column => column.Variable).Where(v => v >= 0).Order()], first, rules);
    }

    // The cells of the file's own table that none of its rows covers. Totals cover nothing; groups cover their members.
    private void AddUnlisted(ReleaseFile file, int[] used, int firstFigure, ReleaseRules rules)
    {
        var blocks = Figures.Skip(firstFigure).Select(published => published.Figure.Block).ToList();
        used = [.. used.Where(v => blocks.Any(block => block.Levels[v] is not null))];
        if (Shape.EntryCount(used) > Limits.Cells)
        {
            UnlistedCells += !rules.AbsentIsZero ? 0 : throw file.File.Error(
                $"its own table has over {Limits.Cells:N0} cells, too many for --absent zero");
            return;
        }

        var own = new TableShape(Array.ConvertAll(used, v => Shape.Variables[v]));
        bool[] listed = new bool[own.CellCount];
        blocks.RemoveAll(block => used.Any(v => block.Levels[v] is null));
        foreach (int cell in blocks.SelectMany(block => new SuperCell(Array.ConvertAll(used, v => block.Levels[v])).Cells(own)))
        {
            listed[cell] = true;
        }

        // A file of totals alone, such as row and column sums, says nothing about the cells inside.
        if (!rules.AbsentIsZero || blocks.Count == 0)
        {
            UnlistedCells += blocks.Count == 0 ? 0 : listed.AsSpan().Count(false);
            return;
        }

        foreach (int cell in Enumerable.Range(0, listed.Length).Where(cell => !listed[cell]))
        {
            int[]?[] levels = new int[Shape.Rank][];
            for (int i = 0; i < used.Length; i++)
            {
                levels[used[i]] = [own.LevelOf(cell, i)];
            }

            Figures.Add(new PublishedFigure(new Figure(new SuperCell(levels), 0, rules.RoundedTo / 2), file.File.Name, 0));
        }
    }

    private sealed record Column(int Variable, Dictionary<string, int[]?> Levels);
}

using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// Reads an observed table that holds amounts, or lists its subtotals beside its cells. Totals and subtotals must equal the
/// sums that they stand for, and are then left out.
/// </summary>
internal static class TrueTable
{
    /// <returns>The table in units of one over the scale, and the rules with the hierarchies that it took to read it.</returns>
    public static (ObservedTable Table, long Scale, ReleaseRules Rules) Read(InputFile file, ProblemSource source)
    {
        var rules = source.Rules;
        if (!rules.Amounts && rules.Hierarchies.Length + rules.Totals.Length == 0)
        {
            return (TableReader.Read(file, source.Reading), 1, rules);
        }

        using (var rows = new HeadedRows(file, source.Reading with { Note = _ => { } }))
        {
            if (!rules.Amounts
                && (source.Reading.Records || source.Reading.NoHeader || (rows.CountColumn() < 0 && !source.Reading.Grid)))
            {
                return (TableReader.Read(file, source.Reading), 1, rules);
            }
        }

        // The table's own columns are all variables, and a parent column that is not told stays one.
        var own = new ReleaseRules
        {
            Amounts = rules.Amounts,
            Totals = rules.Totals,
            Hierarchies = rules.Hierarchies,
            Flat = true,
        };
        var input = new ReleaseInput(source with { Rules = own }, [file], null);
        var folded = input.Files(input.Rules, foldsUntold: false);
        HierarchySource[] hierarchies =
            [.. input.Rules.Hierarchies.Select(told => folded.Folded.Find(fold => fold.Source == told.Source)
            is { } fold ? fold with { Tree = fold.Tree! with { Heading = [fold.Source, fold.Variable] } } : told)];
        var read = folded.Files[0];
        var trees = Array.ConvertAll(read.Variables, name => new LevelTree(name, own, source.Reading));
        foreach (var (v, tree) in trees.Index())
        {
            tree.Add(read, v);
            foreach (var told in hierarchies.Concat(folded.Folded)
                .Where(told => Names.IndexOf(read.Variables, told.Variable) == v && told.Source != HierarchySource.Ranges))
            {
                tree.Nest(told.Tree ?? (told.Source == HierarchySource.Prefix ? Hierarchy.OfPrefixes(tree.Listed)
                    : throw told.Error("the table's hierarchy must be given as a file, a parent column or prefix")));
            }
        }

        // The parents that prefixes have in the table may be in no release.
        hierarchies = Array.ConvertAll(hierarchies, told => told.Source == HierarchySource.Prefix
            && Names.IndexOf(read.Variables, told.Variable) is >= 0 and var v
            && Hierarchy.OfPrefixes(trees[v].Listed) is var tree && tree.Links.Exists(link => link.Parent is not null)
                ? told with { Tree = tree } : told);
        long scale = rules.Amounts ? input.Scale(folded.Files) : 1;
        return (Assemble(read, trees, scale, rules.Amounts), scale, rules with { Hierarchies = hierarchies });
    }

    /// <summary>
    /// The true table behind τ-Argus' output, which lists hidden values too; null if it leaves one out.
    /// </summary>
    public static SparseTable? Behind(LinkedRelease release)
    {
        var shape = release.Shape;
        if (release.Files is not [{ Sheet.HasStatuses: true } file] || !shape.IsGrid || release.UnlistedCells > 0
            || file.Rows.Exists(row => ArgusOutput.Value(row.Source) is null))
        {
            return null;
        }

        long[] table = new long[shape.CellCount];
        var figures = release.Of(file).Figures;
        long Value(PublishedFigure own) => release.Units(ArgusOutput.Value(own.Row!.Source)!.Value, own.Place);
        figures.FindAll(own => own.Figure.Block.CellCount(shape) == 1)
            .ForEach(own => table[own.Figure.Block.Cells(shape)[0]] = Value(own));
        foreach (var (place, own) in figures.Index())
        {
            int[] cells = own.Figure.Block.Cells(shape);
            long sum = Total(file, cells.Select(cell => table[cell]));
            if (Math.Abs(sum - Value(own)) > (cells.Length + 1) / 2)
            {
                throw file.File.Error(own.Line,
                    $"{string.Join(", ", own.Row!.Source.Fields[..^2])} is {own.Row.Source.Fields[^2]}, but its "
                    + $"cells add up to {(decimal)sum / release.Scale}; give each variable's .hrc file, as in --hierarchy "
                    + "v1=FILE");
            }

            // As in a JJ file, a total that was rounded apart is taken to be known as the sum that it is.
            release.Figures[place] = own.IsWithheld ? own : own with { Figure = own.Figure with { Lower = sum, Upper = sum } };
        }

        return SparseTable.FromDense(table);
    }

    private static long Total(ReleaseFile file, IEnumerable<long> counts) =>
        counts.Aggregate(0L, FigureLines.Add) is <= Limits.Count and var total ? total
            : throw file.File.Error("the figures add up to over the limit of 15 digits");

    private static ObservedTable Assemble(ReleaseFile file, LevelTree[] trees, long scale, bool mayBeRounded)
    {
        Variable[] variables = [.. trees.Select(tree => tree.Build(false, false) with { Groups = null })];
        Dictionary<int[], long> counts = new(SequenceComparer<int>.Instance);
        Dictionary<string, (ReleaseRow Row, SuperCell Block, long Value)> sums = [];
        foreach (var row in file.Rows.Where(row => !file.Columns.Beside.Exists(c => HeadedRows.IsTotal(row.Source.Fields[c]))))
        {
            long value = row.Figure.Mark is null && row.Figure.Lower * scale <= Limits.Count ? (long)(row.Figure.Lower * scale)
                : throw file.File.Error(row.Line, row.Figure.Mark is null ? "the amount has over 15 digits; round the amounts"
                    : $"{Names.Quote(row.Figure.Text)} is not a number; if it is hidden, give the file as a --release");
            (int[]? Levels, string? Group)[] labels =
                [.. row.Labels.Select((label, v) => label == ReleaseFile.Total ? default((int[]?, string?))
                    : trees[v].Resolve(label))];
            if (labels.All(label => label is ([_], null)))
            {
                int[] cell = Array.ConvertAll(labels, label => label.Levels![0]);
                counts[cell] = FigureLines.Add(counts.GetValueOrDefault(cell), value);
            }
            else
            {
                string key = string.Join('\0', row.Labels);
                var block = new SuperCell(Array.ConvertAll(labels, label => label.Levels));
                sums[key] = (row, block, FigureLines.Add(sums.GetValueOrDefault(key).Value, value));
            }
        }

        _ = counts.Count > 0 ? Total(file, counts.Values) : throw file.File.Error("has only totals");
        var (shape, listed) = (TableShape.For(variables, counts.Keys), TableShape.List(variables, counts.Keys));
        long[] own = [.. Enumerable.Range(0, listed.CellCount).Select(cell => counts[listed.LevelsOf(cell)])];
        foreach (var (row, block, value) in sums.Values)
        {
            int[] cells = block.Cells(listed);
            if (cells.Sum(cell => own[cell]) is var sum && Math.Abs(sum - value) > (mayBeRounded ? (cells.Length + 1) / 2 : 0))
            {
                throw file.File.Error(row.Line,
                    $"this total is {row.Figure.Text} but its cells add up to {(decimal)sum / scale}; "
                    + "correct it, name any subtotals with --hierarchy, or give the file as a --release");
            }
        }

        int[] occupied = [.. Enumerable.Range(0, own.Length).Where(cell => own[cell] > 0)];
        var table = new SparseTable(
            Array.ConvertAll(occupied, cell => shape.NumberOf(listed.LevelsOf(cell))),
                Array.ConvertAll(occupied, cell => own[cell]));
        return new ObservedTable(shape, table, [.. counts.Keys.Select(cell => shape.NumberOf(cell))]);
    }
}

namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// Parts an observed table's cells from the totals and subtotals that options declare. These must equal the sums that they
/// stand for; a total of amounts may be off by rounding.
/// </summary>
internal static class Subtotals
{
    /// <returns>The variables at their finest levels, the cells, and the hierarchies with their links.</returns>
    public static (Variable[], TalliedCell[], HierarchySource[]) Remove(InputFile file, CellTally tally, ProblemSource source)
    {
        // The table's own columns are all variables, and a parent column that is not declared stays one.
        var rules = new ReleaseRules { Totals = source.Rules.Totals, Hierarchies = source.Rules.Hierarchies, Flat = true };
        string[] Fields(TalliedCell cell) => [.. cell.Levels.Select((l, v) => tally.Variables[v].Levels[l]), $"{cell.Count}"];
        var sheet = new ReleaseSheet(file, [.. tally.Variables.Select(variable => variable.Name), "count"], 1,
            tally.Variables.Length, [.. tally.Cells().Select(cell => new SheetRow(Fields(cell), cell.Line))]);
        var input = new ReleaseInput(source with { Rules = rules }, _ => ReleaseContents.Of(sheet), null);
        var folded = input.Files(input.Rules, foldsUndeclared: false);
        var (table, hierarchies) = (folded.Files[0], input.Rules.Hierarchies.ToArray());
        var trees = Array.ConvertAll(table.Variables, name => new LevelTree(name, rules, source.Reading));
        foreach (var (v, tree) in trees.Index())
        {
            tree.Add(table, v);
        }

        foreach (var (h, declared) in hierarchies.Concat(folded.Folded).Index())
        {
            if (h < hierarchies.Length && folded.Folded.Find(fold => fold.Source == declared.Source) is { } fold)
            {
                hierarchies[h] = fold;
            }
            else if (Names.IndexOf(table.Variables, declared.Variable) is >= 0 and var v
                && declared.Source != HierarchySource.Ranges)
            {
                var links = declared.Tree ?? (declared.Source == HierarchySource.Prefix ? Hierarchy.OfPrefixes(trees[v].Listed)
                    : throw declared.Error("the table's hierarchy must be given as a file, a parent column or prefix"));
                trees[v].Nest(links);

                // The parents that prefixes have in the table may be in no release.
                if (declared.Tree is null && links.Links.Exists(link => link.Parent is not null))
                {
                    hierarchies[h] = declared with { Tree = links };
                }
            }
        }

        Variable[] variables = [.. trees.Select(tree => tree.Build(false, false) with { Groups = null })];
        return (variables, Cells(table, trees, variables, tally.Scale, source.Rules.Amounts), hierarchies);
    }

    private static TalliedCell[] Cells(ReleaseFile file, LevelTree[] trees, Variable[] variables, long scale, bool mayBeRounded)
    {
        List<TalliedCell> cells = [];
        List<(ReleaseRow Row, SuperCell Block)> sums = [];
        foreach (var row in file.Rows.Where(row => !file.Columns.Beside.Exists(c => HeadedRows.IsTotal(row.Source.Fields[c]))))
        {
            (int[]? Levels, string? Group)[] labels = [.. row.Labels.Select((label, v) =>
                label == ReleaseFile.Total ? default((int[]?, string?)) : trees[v].Resolve(label))];
            if (labels.All(label => label is ([_], null)))
            {
                cells.Add(new TalliedCell(Array.ConvertAll(labels, label => label.Levels![0]), (long)row.Figure.Lower, row.Line));
            }
            else
            {
                sums.Add((row, new SuperCell(Array.ConvertAll(labels, label => label.Levels))));
            }
        }

        var totals = sums.GroupBy(sum => string.Join('\0', sum.Row.Labels))
            .Select(same => new TotalRow(same.First().Block, same.Sum(sum => sum.Row.Figure.Lower), same.Last().Row.Line));
        if (TotalRows.FirstMismatch(variables, [.. cells], totals, mayBeRounded) is var (total, found))
        {
            throw file.File.Error(total.Line, $"this total is {total.Count / scale} but its cells add up to {found / scale}; "
                + "correct it, name any subtotals with --hierarchy, or give the file as a --release");
        }

        return [.. cells];
    }
}

namespace Shuttle.Tables.Formats.Details;

/// <summary>
/// The details of a true table's rows, before the releases and hierarchies have given the table its final shape.
/// </summary>
internal sealed class TableDetails
{
    private readonly InputFile file;
    private readonly DetailColumns named;
    private readonly TableShape listed;
    private readonly ILookup<int, RowDetails> cells;
    private readonly (string?[] Labels, int Line, RowDetails Rows)[] totals;
    private readonly int contributorCount;

    /// <param name="tally">All rows, totals included.</param>
    /// <param name="kept">The inner cells, with levels of the <paramref name="variables"/>.</param>
    public TableDetails(DetailReader reader, CellTally tally, Variable[] variables, TalliedCell[] kept, ReleaseRules rules)
    {
        reader.RequireMarks();
        file = reader.File;
        named = reader.Named;
        contributorCount = reader.ContributorCount;
        listed = TableShape.List(variables, kept.Select(cell => cell.Levels));
        cells = kept.ToLookup(cell => listed.NumberOf(cell.Levels), cell => reader.ByLine[cell.Line]);

        var keptLines = kept.Select(cell => cell.Line).ToHashSet();
        string[] columns = Array.ConvertAll(tally.Variables, variable => variable.Name);

        // Null for a total. Where the variable's own column has one, a parent column may still name a subtotal.
        string? Label(TalliedCell row, Variable variable) =>
            ColumnAndParents(variable.Name, rules).Select(name => Names.IndexOf(columns, name)).Where(column => column >= 0)
                .Select(column => tally.Variables[column].Levels[row.Levels[column]])
                .FirstOrDefault(label => variable.Levels.Contains(label)
                    || !(label == "" || TotalRows.MayBeTotal(label) || rules.NamesTotal(variable.Name, label)));
        totals = [.. tally.Cells().Where(row => !keptLines.Contains(row.Line))
            .Select(row => (Array.ConvertAll(variables, variable => Label(row, variable)), row.Line, reader.ByLine[row.Line]))
            .Where(total => !total.Item1.Any(label => label is not null && MissingValues.IsMark(label)))];
    }

    /// <param name="shape">It has the table's variables and levels first, and the groups of the hierarchies.</param>
    public CellDetails On(TableShape shape)
    {
        var members = Array.ConvertAll(shape.Variables, variable => variable.Levels
            .Select((label, level) => new LevelGroup(label, [level])).Concat(variable.Groups ?? [])
            .ToLookup(group => Spelling.Canonical(group.Label), group => group.Levels));
        List<(SuperCell, RowDetails)> blocks = [];
        foreach (var (labels, line, rows) in totals)
        {
            int[]?[] levels = [.. labels.Select((label, v) => label is null ? null
                : members[v][Spelling.Canonical(label)].ToArray() is [var only] ? only
                : [])];
            if (rows.Records.Count > 0)
            {
                throw file.Error(line, "this record has the label of a subtotal; give every record a level at the finest depth");
            }

            if (!levels.Any(group => group is []))
            {
                blocks.Add((new SuperCell(levels), rows));
            }
            else if (rows.IsMarked || rows.Sums.Count > 0)
            {
                throw file.Error(line, "it is not clear which subtotal this row describes; give each subtotal its own label");
            }
        }

        return new CellDetails(listed, cells, [.. blocks], contributorCount)
        {
            HasHoldings = named.Contributor is not null,
            IsWeighted = named.Weight is not null,
            HasContributorCounts = (named.Sum ?? named.Contributors) is not null,
            LargestGiven = named.Sum is null ? named.Largest.Length : int.MaxValue,
            Marks = named.Primary is [] ? null : string.Join(" or ", named.Primary.Select(mark => $"{mark.Column}={mark.Level}")),
            HasCosts = named.Cost is not null,
        };
    }

    private static List<string> ColumnAndParents(string variable, ReleaseRules rules)
    {
        List<string> names = [variable];
        for (int next = 0; next < names.Count; next++)
        {
            names.AddRange([.. rules.Hierarchies
                .Where(hierarchy => hierarchy.Variable.Equals(names[next], StringComparison.OrdinalIgnoreCase))
                .Select(hierarchy => hierarchy.Source).Except(names)]);
        }

        return names;
    }
}

namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// The labels of a variable that is written in several columns, from fine to coarse. A row's <i>tuple</i> is its label in each
/// column, and it stands for all tuples that agree with it wherever it is not a total. That holds whether the groupings nest, as
/// districts do in regions, or cross, as counties and size bands do.
/// </summary>
internal sealed class NestedLabels
{
    private const string Total = ReleaseFile.Total;
    private const int MaxColumns = 8;

    private static readonly EqualityComparer<string[]> ByLabels = EqualityComparer<string[]>.Create(
        (one, other) => one!.SequenceEqual(other!),
        tuple => tuple.Aggregate(0, HashCode.Combine));

    private readonly string[] columns;

    // For a label of one column, its only label in a coarser column, or null if it has several.
    private readonly Dictionary<(int Column, string Label, int Coarser), string?> parents = [];

    // By each tuple as it was written, and as it is once completed.
    private readonly Dictionary<string[], string> names = new(ByLabels);
    private readonly List<string[]> nodes = [];

    public NestedLabels(string[] columns, IEnumerable<string[]> rows)
    {
        this.columns = columns.Length <= MaxColumns ? columns : throw new InputException(
            $"--hierarchy: {Names.Quote(columns[0])} has {columns.Length - 1} parent columns, and the limit is {MaxColumns - 1}");
        List<string[]> tuples = [.. rows.Distinct(ByLabels).Where(tuple => Finest(tuple) >= 0)];
        foreach (string[] tuple in tuples)
        {
            int[] given = Given(tuple);
            foreach (var (fine, coarse) in from a in given from b in given where a < b select (a, b))
            {
                var key = (fine, tuple[fine], coarse);
                parents[key] = parents.GetValueOrDefault(key, tuple[coarse]) == tuple[coarse] ? tuple[coarse] : null;
            }
        }

        // Parents that have no row of their own are labels too.
        var implied = tuples.Select(Completed).SelectMany(tuple => Given(tuple).Skip(1).Select(c => Parent(tuple, c)));
        nodes.AddRange(tuples.Select(Completed).Concat(implied).Distinct(ByLabels));
        Name(tuples);
        tuples.ForEach(tuple => names[tuple] = names[Completed(tuple)]);
    }

    /// <summary>The one label of a row.</summary>
    public string NameOf(string[] tuple) => names.GetValueOrDefault(tuple, Total);

    /// <summary>Each label under every other that holds it.</summary>
    public List<(string? Parent, string Child)> Links() => [.. (
        from node in nodes
        let given = Given(node)
        from mask in Enumerable.Range(1, (1 << given.Length) - 2)
        let holder = Completed(Only(node, given.Where((_, i) => ((mask >> i) & 1) == 1)))
        where names.ContainsKey(holder) && names[holder] != names[node]
        select ((string?)names[holder], names[node])).Distinct()];

    public LabelColumns Columns() => new(
        [.. Enumerable.Reverse(columns)],
        nodes.OrderByDescending(Finest).DistinctBy(node => names[node])
            .ToDictionary(node => names[node], node => Enumerable.Reverse(node).ToArray()));

    private static int Finest(string[] tuple) => Array.FindIndex(tuple, label => label != Total);

    private static int[] Given(string[] tuple) => [.. Enumerable.Range(0, tuple.Length).Where(c => tuple[c] != Total)];

    private static string[] Only(string[] tuple, IEnumerable<int> kept) =>
        [.. tuple.Select((label, c) => kept.Contains(c) ? label : Total)];

    // The same tuple, with the coarser labels that its finer ones imply.
    private string[] Completed(string[] tuple)
    {
        string[] completed = [.. tuple];
        for (int fine = 0; fine < tuple.Length; fine++)
        {
            for (int coarse = fine + 1; coarse < tuple.Length; coarse++)
            {
                if (completed[coarse] == Total && parents.GetValueOrDefault((fine, completed[fine], coarse)) is { } parent)
                {
                    completed[coarse] = parent;
                }
            }
        }

        return completed;
    }

    // A label such as "Other" may stand under several parents, and then means something else under each.
    private string[] Parent(string[] tuple, int column)
    {
        bool isShared = Given(tuple).Any(c => c > column && parents.GetValueOrDefault((column, tuple[column], c)) is null);
        bool needsPath = isShared && !CrossingColumns.Contains(column);
        return Completed(Only(tuple, needsPath ? Given(tuple).Where(c => c >= column) : [column]));
    }

    // The columns that cross a coarser one: most of their labels stand under several of its.
    private HashSet<int> CrossingColumns => field ??= [.. parents.GroupBy(link => (link.Key.Column, link.Key.Coarser))
        .Where(pair => 2 * pair.Count(link => link.Value is null) >= pair.Count()).Select(pair => pair.Key.Column)];

    // A tuple goes by its finest label if that alone tells it, and otherwise by its whole path.
    private void Name(List<string[]> tuples)
    {
        var labels = Array.ConvertAll([.. columns.Index()], column => tuples.Select(tuple => tuple[column.Index]).ToHashSet());

        // Where every parent also has rows as a child, two columns are a list of links, and one label is one thing in both.
        bool isList = columns.Length == 2 && labels[1].All(label => label == Total || labels[0].Contains(label))
            && !tuples.Exists(tuple => tuple[0] == tuple[1])
            && tuples.TrueForAll(tuple => tuple[1] == Total || parents.GetValueOrDefault((0, tuple[0], 1), "") is not null);
        HashSet<string> taken = [];
        foreach (string[] node in nodes.OrderByDescending(Finest))
        {
            int finest = Finest(node);
            bool isEnough = Completed(Only(node, [finest])).SequenceEqual(node)
                && !labels.Skip(finest + 1).Any(coarser => coarser.Contains(node[finest]));
            string name = isList || isEnough ? node[finest] : string.Join(" / ", Given(node).Reverse().Select(c => node[c]));
            while (!taken.Add(name) && !isList)
            {
                name = $"{name} ({columns[finest]})";
            }

            names[node] = name;
        }
    }
}

namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// Folds columns of parents into the column of their children. They are one variable with a hierarchy, and not a table of
/// each parent by each child.
/// </summary>
internal sealed class ParentColumns(List<ReleaseFile> files)
{
    private const string Total = ReleaseFile.Total;

    private readonly Dictionary<string, string> childOf = [];

    public List<ReleaseFile> Files { get; } = files;

    /// <summary>The hierarchies that were found; the source of each is its parent column.</summary>
    public List<HierarchySource> Folded { get; } = [];

    /// <summary>Every pair of a file's columns in which most children have one parent.</summary>
    /// <returns>
    /// The finest first. A pair is sure if all children have one, and enough have siblings to make that no accident.
    /// </returns>
    public static IEnumerable<(string Parent, string Child, bool IsSure)> Candidates(ReleaseFile file)
    {
        int[] sizes = [.. file.Variables.Select((_, c) => file.Labels(c).Length)];
        int[] order = [.. Enumerable.Range(0, sizes.Length).Where(c => sizes[c] > 1).OrderByDescending(c => (sizes[c], c))];
        foreach (var (place, child) in order.Index())
        {
            foreach (int parent in order[(place + 1)..])
            {
                if (Pairs(file, parent, child, 2 * sizes[child]) is { } pairs
                    && pairs.CountBy(pair => pair.Child).Count(count => count.Value > 1) is var shared
                    && pairs.Select(pair => pair.Child).Distinct().Count() is var children
                    && pairs.Select(pair => pair.Parent).Distinct().Count() is > 1 and var parents
                    && children - shared >= Math.Max(parents, 2 * shared))
                {
                    yield return (file.Variables[parent], file.Variables[child], shared == 0 && children >= parents + 2);
                }
            }
        }
    }

    /// <summary>Declares each pair that is sure in one file, where no other file lists a label that it lacks.</summary>
    public void DeclareSure(Func<string, bool> mayBeParent)
    {
        bool Covers(ReleaseFile file, string name) => file.Labels(Array.IndexOf(file.Variables, name)).ToHashSet() is var labels
            && Files.TrueForAll(other => Array.IndexOf(other.Variables, name) is var c
                && (c < 0 || labels.IsSupersetOf(other.Labels(c))));
        foreach (var file in Files.Where(file => file.Rows.Exists(row => row.Figure.Upper > 0)))
        {
            var pairs = Candidates(file)
                .Where(pair => mayBeParent(pair.Parent) && Covers(file, pair.Parent) && Covers(file, pair.Child)).ToList();
            bool Nests(string parent, string child) =>
                Pairs(file, Array.IndexOf(file.Variables, parent), Array.IndexOf(file.Variables, child), int.MaxValue)!
                    .CountBy(pair => pair.Child).All(count => count.Value == 1);

            // A column that lies between a sure parent and its child is sure too, however few its labels.
            bool IsBetween(string middle, string child) => Nests(middle, child)
                && pairs.Exists(outer => outer.IsSure && outer.Child == child && pairs.Exists(upper =>
                    (upper.Parent, upper.Child) == (outer.Parent, middle) && Nests(upper.Parent, middle)));
            foreach (var (parent, child, _) in pairs.Where(pair => pair.IsSure || IsBetween(pair.Parent, pair.Child)))
            {
                Declare(parent, child);
            }
        }
    }

    /// <summary>A column is the parent of one other at most. A column may have several parents.</summary>
    public void Declare(string parent, string child)
    {
        if (Finest(child) != parent)
        {
            childOf.TryAdd(parent, child);
        }
    }

    /// <summary>Folds all the parents that were declared.</summary>
    public void Fold()
    {
        foreach (var parents in childOf.Keys.GroupBy(Finest))
        {
            int Size(string name) =>
                Files.Max(file => Array.IndexOf(file.Variables, name) is >= 0 and var c ? file.Labels(c).Length : 0);
            string[] columns = [parents.Key, .. parents.OrderBy(Depth).ThenByDescending(Size)];
            var nested = new NestedLabels(columns, Files.SelectMany(file => Tuples(file, columns)));
            for (int f = 0; f < Files.Count; f++)
            {
                Files[f] = Merge(Files[f], columns, nested);
            }

            var tree = new Hierarchy(nested.Links()) { Heading = [.. Enumerable.Reverse(columns)], Columns = nested.Columns() };
            Folded.AddRange(columns.Skip(1).Select(parent => new HierarchySource(parents.Key, parent) { Tree = tree }));
        }
    }

    /// <summary>How a variable's labels were written in its columns; null if it has only one.</summary>
    public Model.LabelColumns? ColumnsOf(Model.Variable variable) =>
        Folded.Find(fold => fold.Variable == variable.Name)?.Tree!.Columns;

    // Each row's labels in some columns. A column that the file lacks is summed over.
    private static IEnumerable<string[]> Tuples(ReleaseFile file, string[] columns)
    {
        int[] places = Array.ConvertAll(columns, name => Array.IndexOf(file.Variables, name));
        return file.Rows.Select(row => Array.ConvertAll(places, c => c < 0 ? Total : row.Labels[c]));
    }

    private static ReleaseFile Merge(ReleaseFile file, string[] columns, NestedLabels nested)
    {
        int[] places = [.. columns.Select(name => Array.IndexOf(file.Variables, name)).Where(c => c >= 0)];
        string[] Merged(string[] labels, string label) => [.. labels.Select((other, c) => c == places[0] ? label : other)
            .Where((_, c) => c == places[0] || !places.Contains(c))];
        return places.Length == 0 ? file : file with
        {
            Variables = Merged(file.Variables, columns[0]),
            Rows = [.. file.Rows.Zip(
                Tuples(file, columns), (row, tuple) => row with { Labels = Merged(row.Labels, nested.NameOf(tuple)) })],
        };
    }

    private string Finest(string column) => childOf.TryGetValue(column, out string? child) ? Finest(child) : column;

    private int Depth(string column) => childOf.TryGetValue(column, out string? child) ? 1 + Depth(child) : 0;

    // Null if there are more than so many.
    private static List<(string Parent, string Child)>? Pairs(ReleaseFile file, int parent, int child, int most)
    {
        HashSet<(string, string)> pairs = [];
        foreach (var row in file.Rows)
        {
            if (row.Labels[parent] != Total && row.Labels[child] != Total && pairs.Add((row.Labels[parent], row.Labels[child]))
                && pairs.Count > most)
            {
                return null;
            }
        }

        return [.. pairs];
    }
}

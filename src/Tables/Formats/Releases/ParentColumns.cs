namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// Folds a column of parents into the column of their children. The two are one variable with a hierarchy, and not a table of
/// each parent by each child.
/// </summary>
internal sealed class ParentColumns(List<ReleaseFile> files)
{
    private const string Total = ReleaseFile.Total;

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

    /// <summary>Folds each pair that is sure in one file, where no other lists a label that it lacks.</summary>
    public void FoldSure(Func<string, string, bool> mayFold)
    {
        bool Covers(ReleaseFile file, string name) => file.Labels(Array.IndexOf(file.Variables, name)).ToHashSet() is var labels
            && Files.TrueForAll(other => Array.IndexOf(other.Variables, name) is var c
                && (c < 0 || labels.IsSupersetOf(other.Labels(c))));
        while (Files.Where(file => file.Rows.Exists(row => row.Figure.Upper > 0))
            .SelectMany(file => Candidates(file).Where(pair =>
            pair.IsSure && mayFold(pair.Parent, pair.Child) && Covers(file, pair.Parent) && Covers(file, pair.Child)))
            .FirstOrDefault() is ({ } parent, var child, _))
        {
            Fold(parent, child);
        }
    }

    public void Fold(string parent, string child)
    {
        // A parent of a column that was itself folded goes where that went.
        child = Folded.Find(earlier => earlier.Source == child)?.Variable ?? child;
        List<(string Parent, string Child)> pairs = [.. Files.SelectMany(file =>
            (Array.IndexOf(file.Variables, parent), Array.IndexOf(file.Variables, child)) is ( >= 0, >= 0) and var (p, c)
                ? Pairs(file, p, c, int.MaxValue)! : []).Distinct()];

        // Where every parent also has rows as a child, the column is a list of links. Otherwise a child may share a name.
        HashSet<string> parents = [.. pairs.Select(pair => pair.Parent)];
        HashSet<string> tops = [.. Files.Where(file => file.Variables.Contains(parent) && file.Variables.Contains(child))
            .SelectMany(file => file.Labels(Array.IndexOf(file.Variables, child)))];
        bool isList = tops.IsSupersetOf(parents) && !pairs.Exists(pair => pair.Parent == pair.Child);
        HashSet<string> shared = [.. pairs.CountBy(pair => pair.Child)
            .Where(count => count.Value > 1 || (!isList && parents.Contains(count.Key))).Select(count => count.Key)];
        string Name(string above, string part) => part == Total ? above : shared.Contains(part) && above != Total
            ? $"{above} / {part}" : part;
        for (int f = 0; f < Files.Count; f++)
        {
            var file = Files[f];
            var (p, c) = (Array.IndexOf(file.Variables, parent), Array.IndexOf(file.Variables, child));
            string[] Merged(string[] labels, string label) =>
                [.. labels.Select((part, i) => i == c ? label : part).Where((_, i) => i != p)];
            string Label(ReleaseRow row) => row.Labels[p] == Total && shared.Contains(row.Labels[c])
                ? string.Join('|', pairs.Where(pair => pair.Child == row.Labels[c]).Select(pair => Name(pair.Parent, pair.Child)))
                : Name(row.Labels[p], row.Labels[c]);
            Files[f] = p < 0 ? file
                : c < 0 ? file with { Variables = [.. file.Variables.Select(name => name == parent ? child : name)] }
                : file with
                {
                    Variables = Merged(file.Variables, child),
                    Rows = file.Rows.ConvertAll(row => row with { Labels = Merged(row.Labels, Label(row)) }),
                };
        }

        Folded.Add(new HierarchySource(child, parent)
        {
            Tree = new Hierarchy([.. pairs.Select(pair => ((string?)pair.Parent, Name(pair.Parent, pair.Child)))]),
        });
    }

    /// <summary>How a variable's labels were written in its columns; null if it has only one.</summary>
    public Model.LabelColumns? ColumnsOf(Model.Variable variable)
    {
        var folds = Folded.FindAll(fold => fold.Variable == variable.Name);
        if (folds.Count == 0)
        {
            return null;
        }

        // Columns run from coarse to fine, and folds from fine to coarse.
        var above = folds.ConvertAll(fold => fold.Tree!.Links.DistinctBy(link => link.Child)
            .ToDictionary(link => link.Child, link => link.Parent!));
        var heads = above.ConvertAll(links => links.Values.ToHashSet());
        string[] Path(string label)
        {
            int rank = heads.FindLastIndex(parents => parents.Contains(label)) + 1;
            string[] path = [.. Enumerable.Range(0, folds.Count + 1).Select(depth => depth == rank ? label
                : depth < rank ? Total : above[depth - 1].GetValueOrDefault(label, Total)).Reverse()];
            string prefix = rank < folds.Count ? $"{path[^(rank + 2)]} / " : "\0";
            path[^(rank + 1)] = label.StartsWith(prefix, StringComparison.Ordinal) ? label[prefix.Length..] : label;
            return path;
        }

        return new Model.LabelColumns(
            [.. folds.Select(fold => fold.Source).Reverse(), variable.Name],
            variable.Levels.Concat(variable.Groups?.Select(group => group.Label) ?? []).Distinct()
                .ToDictionary(label => label, Path));
    }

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

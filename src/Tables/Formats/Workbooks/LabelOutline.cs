namespace Shuttle.Tables.Formats.Workbooks;

/// <summary>
/// The published labels of one variable in the order of their hierarchy: the total first, and each subtotal before its parts.
/// The subtotals of a second grouping, which cross those of the first, come last.
/// </summary>
internal sealed class LabelOutline
{
    public const string Total = "*";

    private readonly Dictionary<string, (int Place, int Depth)> places = new() { [Total] = (0, 0) };
    private readonly Dictionary<string, List<string>> parts = new() { [Total] = [] };

    /// <param name="published">Each label other than the total, with its levels.</param>
    public LabelOutline(Variable variable, Dictionary<string, int[]> published)
    {
        // Larger sets go first, and of two equal ones the parent. Each is a part of the last that held all its levels.
        var groups = (variable.Groups ?? []).Index().DistinctBy(group => group.Item.Label)
            .ToDictionary(group => group.Item.Label, group => group.Index);
        string[] holders = [.. variable.Levels.Select(_ => Total)];
        List<string> crossing = [];
        foreach (var (label, levels) in published.OrderByDescending(one => one.Value.Length)
            .ThenBy(one => groups.GetValueOrDefault(one.Key, int.MaxValue)))
        {
            string holder = holders[levels[0]];
            parts[label] = [];
            if (Array.TrueForAll(levels, level => holders[level] == holder))
            {
                parts[holder].Add(label);
                Array.ForEach(levels, level => holders[level] = label);
            }
            else
            {
                crossing.Add(label);
            }
        }

        void Place(string label, int depth)
        {
            places.TryAdd(label, (places.Count, depth));
            parts[label].Sort((one, other) => published[one][0].CompareTo(published[other][0]));
            parts[label].ForEach(part => Place(part, label == Total ? 0 : depth + 1));
        }

        Place(Total, 0);
        foreach (string label in crossing)
        {
            Place(label, 0);
            parts[label] = [.. published[label].Select(level => variable.Levels[level]).Where(published.ContainsKey)];
        }

        // A subtotal whose parts are not all published is not their sum.
        Links = [.. from parent in parts.Keys.Where(groups.ContainsKey).OrderBy(PlaceOf)
                    where parts[parent].Sum(part => published[part].Length) == published[parent].Length
                    from part in parts[parent]
                    select (parent, part)];
    }

    /// <summary>Each subtotal with each of its parts.</summary>
    public List<(string Subtotal, string Part)> Links { get; }

    public int PlaceOf(string label) => places[label].Place;

    public int DepthOf(string label) => places[label].Depth;

    public bool IsSum(string label) => label == Total || parts[label].Count > 0;
}

using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Client.Reports;

/// <summary>Parts a list of figures into the linked tables that it holds.</summary>
internal static class LinkedTables
{
    private const int MaxTables = 60, MaxVariables = 64;

    /// <summary>Each table has the variables of a figure that is no total of another, and all the totals over them.</summary>
    public static PublishedTable[] Of(PublishedTable list)
    {
        ulong[] masks = Array.ConvertAll(list.Figures, NamedVariables), distinct = [.. masks.Distinct()];
        ulong[] tables = Array.FindAll(distinct, mask => !Array.Exists(distinct, other => other != mask && (mask & ~other) == 0));
        if (tables.Length is < 2 or > MaxTables || list.Variables.Length > MaxVariables)
        {
            return [list];
        }

        // A total that two tables share is listed with the first, so the second's figures must be put in order again.
        var places = list.Variables.Select((_, v) => list.Figures.Select(figure => figure.Labels[v]).Distinct().OrderBy(IsTotal)
            .Index().ToDictionary(label => label.Item, label => label.Index)).ToArray();
        var inOrder = Comparer<int[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b));
        PublishedTable Table(ulong table)
        {
            string[] Kept(string[] all) => [.. all.Where((_, v) => ((table >> v) & 1) == 1)];
            var figures = list.Figures.Where((_, i) => (masks[i] & ~table) == 0)
                .OrderBy(figure => figure.Labels.Select((label, v) => places[v][label]).ToArray(), inOrder)
                .Select(figure => figure with
                {
                    Labels = Kept(figure.Labels),
                    IsSum = figure.IsSubtotal || Kept(figure.Labels).Any(IsTotal),
                });
            return list with { Variables = Kept(list.Variables), Figures = [.. figures] };
        }

        return Array.ConvertAll(tables, Table);
    }

    /// <summary>Such as "area by age by sex".</summary>
    public static string Name(PublishedTable table) => string.Join(" by ", table.Variables.Where(name => name != ""));

    private static bool IsTotal(string label) => label == "" || HeadedRows.IsTotal(label);

    private static ulong NamedVariables(PrintedFigure figure) =>
        Margin.Mask(
            [.. Enumerable.Range(0, Math.Min(MaxVariables, figure.Labels.Length)).Where(v => !IsTotal(figure.Labels[v]))]);
}

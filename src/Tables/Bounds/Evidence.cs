using Shuttle.Tables.Bounds.Sharp;
using Shuttle.Tables.Model;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds;

/// <summary>
/// Whole tables, and for each item of a selection the one that takes it lowest and the one that takes it highest.
/// </summary>
internal sealed record Evidence(SparseTable[] Tables, int[] Lowest, int[] Highest)
{
    public static Evidence None { get; } = new([], [], []);

    /// <summary>Components are independent, so the k-th whole table is made of the k-th witness of each, or its first.</summary>
    public static Evidence Collect(ReducedProblem reduced, ItemColumns items, WitnessPool[] pools)
    {
        SparseTable[][] parts = Array.ConvertAll(pools, pool => pool.Tables.ToArray());
        Dictionary<SparseTable, int> numbers = new(ReferenceEqualityComparer.Instance);
        foreach (var (number, part) in parts.SelectMany(list => list.Index()))
        {
            numbers[part] = number;
        }

        var floor = SparseTable.FromDense(reduced.Box.Bounds.Lower);
        List<SparseTable> tables = [.. Enumerable.Range(0, parts.Select(list => list.Length).Append(1).Max())
            .Select(k => reduced.Join(floor, c => parts[c][k < parts[c].Length ? k : 0]))];
        int TableFor(int item, bool upper)
        {
            var chosen = items.Places(item)
                .ToDictionary(
                    place => place.Component,
                    place => pools[place.Component].BestFor(new Goal(place.Column, upper)) ?? parts[place.Component][0]);
            if (chosen.Count <= 1)
            {
                return chosen.Values.Sum(part => numbers[part]);
            }

            tables.Add(reduced.Join(floor, c => chosen.GetValueOrDefault(c, parts[c][0])));
            return tables.Count - 1;
        }

        int[] Side(bool upper) => [.. Enumerable.Range(0, items.Count).Select(item => TableFor(item, upper))];
        var (lowest, highest) = (Side(false), Side(true));
        return new Evidence([.. tables], lowest, highest);
    }
}

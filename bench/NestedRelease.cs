using MathNet.Numerics.Distributions;

namespace Shuttle.Bench;

/// <summary>
/// A table with levels of uneven size and every subtotal, of which the smallest tenth of inner cells is suppressed.
/// </summary>
internal sealed class NestedRelease
{
    private readonly List<Node>[] lines;
    private readonly int[] extents, counts;
    private readonly HashSet<int> hidden;

    /// <param name="trees">For each variable, the number of children at each depth.</param>
    /// <param name="totalled">Whether the first variable has a total, as the others do.</param>
    public NestedRelease(int[][] trees, bool totalled, int seed)
    {
        var random = new Random(seed);
        extents = Array.ConvertAll(trees, tree => tree.Aggregate(1, (a, b) => a * b));
        IEnumerable<Node> Below(int[] tree, int depth, int first, int size) => depth == tree.Length ? []
            : Enumerable.Range(0, tree[depth]).SelectMany(child => (size / tree[depth]) is var own
                ? Below(tree, depth + 1, first + (child * own), own)
                    .Prepend(new Node($"{(char)('a' + depth)}{first + (child * own)}", depth, first + (child * own), own))
                : []);
        lines = [.. trees.Select((tree, v) => Below(tree, 0, 0, extents[v])
            .Concat(totalled || v > 0 ? [new Node("Total", -1, 0, extents[v])] : []).ToList())];
        counts = [.. extents.Aggregate<int, double[]>([15], (means, extent) =>
        {
            double[] sizes = [.. Enumerable.Range(0, extent).Select(_ => LogNormal.Sample(random, 0, 0.7))];
            return [.. means.SelectMany(mean => sizes.Select(size => mean * size))];
        }).Select(mean => Poisson.Sample(random, mean))];
        hidden = [.. Enumerable.Range(0, counts.Length).Where(cell => counts[cell] > 0)
            .OrderBy(cell => counts[cell] + random.NextDouble()).Take(counts.Length / 10)];
    }

    public void Write(TextWriter writer)
    {
        writer.WriteLine($"{string.Join(',', lines.Select((_, v) => $"v{v + 1}"))},count");
        void Write(int v, string labels, int[] cells)
        {
            if (v == lines.Length)
            {
                writer.WriteLine(cells is [var cell] && hidden.Contains(cell) ? $"{labels}x"
                    : $"{labels}{cells.Sum(own => counts[own])}");
                return;
            }

            lines[v].ForEach(node => Write(
                v + 1, $"{labels}{node.Label},",
                    [.. cells.SelectMany(cell => Enumerable.Range((cell * extents[v]) + node.First, node.Size))]));
        }

        Write(0, "", [0]);
    }

    public void WriteHierarchy(TextWriter writer, int variable) =>
        lines[variable].FindAll(node => node.Depth >= 0)
            .ForEach(node => writer.WriteLine(new string('@', node.Depth) + node.Label));

    private sealed record Node(string Label, int Depth, int First, int Size);
}

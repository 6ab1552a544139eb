using System.Numerics;
using static Shuttle.Tables.Formats.Releases.Doubts.SearchThresholds;

namespace Shuttle.Tables.Formats.Releases.Doubts;

/// <summary>
/// Shows that there are subtotals without finding their parts. Each layer of a hierarchy adds up to the same total, so all labels
/// add up to a multiple of it, and the top layer is mostly the largest labels. That holds in any order and for groups of any
/// size.
/// </summary>
internal static class Layers
{
    /// <summary>The evidence in words, to follow the variable's name; null if there is none.</summary>
    public static string? Evidence(Siblings family)
    {
        int[] order = [.. Enumerable.Range(0, family.Count).OrderByDescending(label => family.Figures[label].Lower[0])];
        var all = family.Sum(order).Sum;
        for (int layers = 2; layers <= MaxLayers && family.Count >= MinLabelsForLayers; layers++)
        {
            if (family.Total is { } total ? Bits(total, all, layers) >= LayerBits : TopLayer(family, order, all, layers))
            {
                return family.Total is null
                    ? $"add up to {layers} times the largest, such as {Names.Quote(family.Labels[order[0]])}"
                    : $"add up to {layers} times their total";
            }
        }

        return null;
    }

    private static bool TopLayer(Siblings family, int[] order, Intervals all, int layers)
    {
        double Size(int label) => family.Figures[label].Lower[0];
        double target = all.Lower[0] / (double)layers, slack = (all.Upper[0] - (double)all.Lower[0]) / layers, sum = 0;
        int cut = Math.Max(1, order.TakeWhile(label => (sum += Size(label)) <= target + Math.Min(slack, Size(label) / 2))
            .Count());
        int[] sure = order[..Math.Max(0, cut - LabelsNearCut)];
        int[] near = order[sure.Length..Math.Min(order.Length, cut + LabelsNearCut)];
        var (sureSum, rest) = (family.Sum(sure).Sum, family.Sum(order[(sure.Length + near.Length)..]).Sum);
        int plain = (1 << (cut - sure.Length)) - 1;
        for (int chosen = 0; chosen < 1 << near.Length && 2 * cut < order.Length; chosen++)
        {
            bool IsTop(int place) => ((chosen >> place) & 1) != 0;
            double miss = sureSum.Lower[0] + near.Where((_, place) => IsTop(place)).Sum(Size) - target;
            if (Math.Abs(miss) <= Math.Min(slack, Size(order[cut - 1]) / 8) + 0.5)
            {
                var (top, others, shown) = (sureSum.Copy(), rest.Copy(), new int[all.Count]);
                Array.ForEach([.. near.Index()], label => family.Add(label.Item, IsTop(label.Index) ? top : others, shown));

                // Some cut always comes within one label of the target, and each label that changes sides is one more choice.
                double cost = Math.Log2(2 * layers * cut) + (3 * BitOperations.PopCount((uint)(chosen ^ plain)));
                if (Bits(top, others, layers - 1) - cost >= LayerBits)
                {
                    return true;
                }
            }
        }

        return false;
    }

    // The evidence that some figures are a multiple of a total. Only the total's own digits can agree by chance.
    private static double Bits(Intervals total, Intervals sum, int times)
    {
        long[] Multiple(long[] ends) =>
            Array.ConvertAll(ends, end => end > Problem.Unbounded / times ? Problem.Unbounded : end * times);
        int[] shown = [.. sum.Lower.Select(lower => lower > 0 ? 1 : 0)];
        return Siblings.Weigh(new Intervals(Multiple(total.Lower), Multiple(total.Upper)), sum, shown, false, ranks: false)?.Bits
            ?? 0;
    }
}

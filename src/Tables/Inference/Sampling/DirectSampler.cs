using System.Runtime.CompilerServices;
using Shuttle.Kernels;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>
/// Draws from the hypergeometric target itself. Decomposable margins are dealt out clique by clique, which for a two-way table
/// is Patefield's (1981) method. Genotypes are two gametes dealt from the alleles and then paired (Huber et al. 2006).
/// </summary>
internal sealed class DirectSampler(Problem problem) : ITableSampler
{
    private readonly Urns[] cliques = Decomposition.Of(problem) is { } decomposition
        ? Array.ConvertAll(decomposition.Cliques, clique => Urns.Of(problem, clique))
        : [];

    // Every copy of every allele, where there are so few that pairing them one by one is quicker than dealing.
    private readonly int[]? copies = Genotypes.IsPlain(problem) && problem.Rows.Sum(row => row.Lower) <= 16 * problem.CellCount
        ? [.. problem.Rows.SelectMany((row, allele) => Enumerable.Repeat(allele, (int)row.Lower))]
        : null;

    private int[] unpaired = [];
    private List<(int Cell, long Count)> shares = [], extended = [];

    public long[] Table { get; } = new long[problem.CellCount];

    public static bool Suits(Problem problem) => Genotypes.IsPlain(problem)
        || (Decomposition.Of(problem) is { Unmentioned: [] }
            && (problem.Observed is not null || Frechet.Of(problem)!.MarginsAgree));

    public double Draw(RandomStream random, CancellationToken stop)
    {
        Array.Clear(Table);
        if (copies is not null)
        {
            PairCopies(random, problem.Rows.Length);
            return 0;
        }

        if (cliques.Length == 0)
        {
            PairGametes(random);
            return 0;
        }

        shares.Clear();
        shares.Add((0, cliques[0].Counts.Sum()));
        foreach (var clique in cliques)
        {
            long[] hand = clique.Hand;
            clique.Counts.CopyTo(clique.Left, 0);
            extended.Clear();
            foreach (var (cell, count) in shares)
            {
                random.Deal(clique.Left.AsSpan(clique.Separator[cell] * hand.Length, hand.Length), count, hand);
                for (int kind = 0; kind < hand.Length; kind++)
                {
                    if (hand[kind] > 0)
                    {
                        extended.Add((cell + clique.Offsets[kind], hand[kind]));
                    }
                }
            }

            (shares, extended) = (extended, shares);
        }

        shares.ForEach(share => Table[share.Cell] = share.Count);
        return 0;
    }

    // The last copy takes any other for its mate. Each draw starts from the same order, so it depends on its stream alone.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PairCopies(RandomStream random, int alleles)
    {
        int[] left = unpaired = unpaired.Length == 0 ? new int[copies!.Length] : unpaired;
        copies!.CopyTo(left, 0);
        for (int last = left.Length - 1; last > 0; last -= 2)
        {
            int mate = random.Next(last), one = left[last], other = left[mate], swap = (one - other) & ((one - other) >> 31);

            // The cell of the genotype, without a branch that could not be predicted.
            Table[((one - swap) * alleles) + other + swap]++;
            left[mate] = left[last - 1];
        }
    }

    private void PairGametes(RandomStream random)
    {
        long[] urn = Array.ConvertAll(problem.Rows, row => row.Lower), first = new long[urn.Length], mates = new long[urn.Length];
        random.Deal(urn, urn.Sum() / 2, first);
        for (int allele = 0; allele < urn.Length; allele++)
        {
            random.Deal(urn, first[allele], mates);
            for (int mate = 0; mate < urn.Length; mate++)
            {
                Table[Genotypes.CellOf(urn.Length, allele, mate)] += mates[mate];
            }
        }
    }

    /// <summary>One clique's margin, with an urn for each entry of its separator.</summary>
    /// <param name="Offsets">What each combination of levels of the clique's new variables adds to a cell's number.</param>
    private sealed record Urns(MarginIndexer Separator, int[] Offsets, long[] Counts)
    {
        /// <summary>Scratch memory: what the urns still hold in the draw at hand, and what was last dealt from one.</summary>
        public long[] Left { get; } = new long[Counts.Length];

        /// <inheritdoc cref="Left"/>
        public long[] Hand { get; } = new long[Offsets.Length];

        public static Urns Of(Problem problem, Clique clique)
        {
            var (shape, entry, counts) = (problem.Shape, problem.Indexer(clique.Margin), problem.MarginCounts(clique.Margin));
            int[] offsets = SuperCell.Corners(shape, clique.Variables.Except(clique.Separator));
            return new Urns(
                new MarginIndexer(shape, clique.Separator),
                offsets,
                [.. SuperCell.Corners(shape, clique.Separator)
                    .SelectMany(cell => offsets.Select(offset => counts[entry[cell + offset]]))]);
        }
    }
}

using Shuttle.Tables.Bounds.Sharp;
using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds;

/// <summary>
/// Decomposable margins (Dobra and Fienberg 2000): a cell is at most its least clique count, and at least its clique counts
/// less its separator counts. The tables that reach these bounds are built directly, by gluing the cliques together.
/// </summary>
internal sealed class Frechet
{
    private readonly Problem problem;
    private readonly CliqueEntries[] cliques;

    // The cells of the variables that no margin mentions.
    private readonly int[] unmentioned;
    private readonly MarginIndexer unmentionedEntry;

    private Frechet(Problem problem, Decomposition decomposition)
    {
        this.problem = problem;
        cliques = Array.ConvertAll(decomposition.Cliques, clique => new CliqueEntries(problem, clique));
        unmentionedEntry = new MarginIndexer(problem.Shape, decomposition.Unmentioned);
        unmentioned = SuperCell.Corners(problem.Shape, decomposition.Unmentioned);
    }

    /// <summary>Decomposable margins have a table exactly when they agree where they overlap.</summary>
    public bool MarginsAgree => Glue(Margins(), [], -1) is not null;

    public static Frechet? Of(Problem problem) =>
        Decomposition.Of(problem) is { } decomposition ? new Frechet(problem, decomposition) : null;

    /// <summary>
    /// Applies the formulas to every cell. False if the margins disagree with each other, so that no table fits.
    /// </summary>
    public bool Tighten(Intervals bounds)
    {
        for (int cell = 0; cell < problem.CellCount; cell++)
        {
            long lower = cliques[0].SeparatorCounts[0], upper = lower;
            foreach (var clique in cliques)
            {
                long count = clique.Counts[clique.Entry[cell]];
                (lower, upper) = (lower + count - clique.SeparatorCounts[clique.Separator[cell]], Math.Min(upper, count));
            }

            bounds.Tighten(cell, unmentioned.Length > 1 ? 0 : lower, upper);
        }

        return MarginsAgree;
    }

    /// <summary>
    /// Closes the cells' goals. Each table aims at one lower bound, or at as many upper bounds as fit together.
    /// </summary>
    public void Witness(ReducedProblem reduced, WitnessPool[] pools, RunContext context)
    {
        var goals = pools.Index().SelectMany(pool => pool.Item.Wanted
            .Where(goal => goal.Column < reduced.Components[pool.Index].Cells.Length)
            .Select(goal => new CellGoal(reduced.Components[pool.Index].Cells[goal.Column], goal, pool.Item.Ledger))).ToArray();

        // Shuffled, because neighbouring cells compete for the same margins.
        new Kernels.RandomStream(1).Shuffle(goals.AsSpan());
        Queue<CellGoal> uppers = new(goals.Where(goal => goal.Goal.Upper));
        int window = 64 + (2 * cliques.Sum(clique => clique.Counts.Length)), total = uppers.Count;
        void Add(long[][] left, List<Share> placed, int avoided)
        {
            foreach (var (pool, part) in pools.Zip(reduced.Split(Checked(Glue(left, placed, avoided)!))))
            {
                pool.Add(part);
            }

            context.Count("witnesses", 1);
        }

        Add(Margins(), [], -1);
        while (uppers.Count > 0 && !context.Stop.IsCancellationRequested)
        {
            long[][] left = Margins();
            List<Share> placed = [];
            for (int looked = Math.Min(window, uppers.Count); looked > 0; looked--)
            {
                var next = uppers.Dequeue();
                if (!next.Ledger.IsClosed(next.Goal) && !TryPlace(next.Cell, reduced.Box.Bounds.Upper[next.Cell], left, placed)
                    && placed.Count > 0)
                {
                    uppers.Enqueue(next);
                }
            }

            Add(left, placed, -1);
            context.Report(new Progress("building witnesses", total - uppers.Count, total));
        }

        foreach (var goal in goals.Where(
            goal => !goal.Goal.Upper && !goal.Ledger.IsClosed(goal.Goal) && !context.Stop.IsCancellationRequested))
        {
            Add(Margins(), [], goal.Cell);
        }
    }

    private long[][] Margins() => Array.ConvertAll(cliques, clique => clique.Counts.ToArray());

    // What is left of decomposable margins after any placing still agrees, and so still has a table.
    private bool TryPlace(int cell, long count, long[][] left, List<Share> placed)
    {
        for (int c = 0; c < cliques.Length; c++)
        {
            if (left[c][cliques[c].Entry[cell]] < count)
            {
                return false;
            }
        }

        for (int c = 0; c < cliques.Length; c++)
        {
            left[c][cliques[c].Entry[cell]] -= count;
        }

        placed.Add(new Share(cell, count));
        return true;
    }

    /// <summary>
    /// Extends people's levels clique by clique with the north-west corner rule. Those who match the avoided cell so far go
    /// first, and take its levels last, which leaves it at its lower bound. Null if the margins disagree.
    /// </summary>
    private List<Share>? Glue(long[][] left, List<Share> placed, int avoided)
    {
        List<Share> shares = [new Share(0, left[0].Sum())];
        int avoidedSoFar = 0;
        foreach (var (clique, counts) in cliques.Zip(left))
        {
            int last = avoided < 0 ? 0 : Array.IndexOf(clique.Entries[clique.Separator[avoided]], clique.Entry[avoided]);
            int[] cursors = new int[clique.Entries.Length];
            List<Share> extended = [];
            if (shares.FindIndex(share => share.Cell == avoidedSoFar) is > 0 and var matching)
            {
                (shares[0], shares[matching]) = (shares[matching], shares[0]);
            }

            foreach (var (cell, count) in shares)
            {
                int separator = clique.Separator[cell];
                for (long rest = count; rest > 0;)
                {
                    if (cursors[separator] == clique.Offsets.Length)
                    {
                        return null;
                    }

                    int next = (last + 1 + cursors[separator]) % clique.Offsets.Length, entry = clique.Entries[separator][next];
                    long taken = Math.Min(rest, counts[entry]);
                    (rest, counts[entry]) = (rest - taken, counts[entry] - taken);
                    cursors[separator] += counts[entry] == 0 ? 1 : 0;
                    if (taken > 0)
                    {
                        extended.Add(new Share(cell + clique.Offsets[next], taken));
                    }
                }
            }

            if (counts.AsSpan().ContainsAnyExcept(0))
            {
                return null;
            }

            (shares, avoidedSoFar) = (extended, avoidedSoFar + clique.Offsets[last]);
        }

        int elsewhere = avoided < 0 ? 0 : unmentioned[(unmentionedEntry[avoided] + 1) % unmentioned.Length];
        return [.. shares.Select(share => share with { Cell = share.Cell + elsewhere }), .. placed];
    }

    private SparseTable Checked(List<Share> shares)
    {
        var table = SparseTable.Sum([.. shares.Select(share => share.Cell)], [.. shares.Select(share => share.Count)]);
        return shares.TrueForAll(share => share.Count > 0)
            && Array.TrueForAll(cliques, clique => clique.Entry.Sum(table).AsSpan().SequenceEqual(clique.Counts))
            ? table
            : throw new InvalidOperationException("A glued table does not have the margins.");
    }

    private readonly record struct Share(int Cell, long Count);

    private sealed record CellGoal(int Cell, Goal Goal, Ledger Ledger);
}

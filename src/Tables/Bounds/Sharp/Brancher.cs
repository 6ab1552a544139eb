using Shuttle.Kernels;
using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Sharp;

/// <summary>
/// Depth-first branch and bound in a fiber's own coordinates, for components with few degrees of freedom. A branch is given
/// up only on an exact certificate, so a search that finishes without a table is a proof that there is none.
/// </summary>
internal sealed class Brancher(FiberLattice fiber)
{
    private const int MostPulls = 400;

    // Each open branch holds a copy of the box.
    private const int DeepestDive = 2000;

    private readonly CoordinateSimplex simplex = new(fiber);

    // How often a branch on each column has ended a dive.
    private readonly double[] conflicts = new double[fiber.Origin.Length];

    public long Nodes { get; private set; }

    /// <summary>Where the last linear program ended.</summary>
    public double[] Vertex => simplex.Solution;

    /// <summary>The equation that bounds a goal's column, from one linear program; null if that failed.</summary>
    public ImpliedEquation? Relax(Intervals box, Goal goal, CancellationToken stop) =>
        simplex.Solve(box, goal.Column < 0 ? [] : [(goal.Column, goal.Sign)], stop) == SimplexStatus.Unknown
            ? null
            : simplex.Certificate(box.Upper.Max());

    /// <summary>Looks for any table on a face, leaning towards the bounds of other goals.</summary>
    public SearchOutcome Search(Intervals face, Goal[] others, long nodeBudget, RandomStream random, CancellationToken stop)
    {
        random.Shuffle(others.AsSpan());
        (int, double)[] pull = [.. others.Take(MostPulls)
            .Select(other => (
                other.Column,
                other.Sign * (0.5 + random.NextDouble()) / (1 + face.Upper[other.Column] - face.Lower[other.Column])))];
        long largest = face.Upper.Max(), last = Nodes + nodeBudget;
        bool complete = true;
        Stack<(Intervals Box, int Branched)> open = new([(face, -1)]);
        while (open.TryPop(out var node))
        {
            if (Nodes++ >= last || open.Count > DeepestDive || stop.IsCancellationRequested)
            {
                return new SearchOutcome(null, false);
            }

            var status = simplex.Solve(node.Box, pull, stop);
            if (status != SimplexStatus.Optimal)
            {
                complete &= status == SimplexStatus.Infeasible && simplex.Certificate(largest)?.Tighten(node.Box) == false;
                conflicts[Math.Max(0, node.Branched)]++;
            }
            else if (ChooseBranch(node.Box, random) is >= 0 and var j)
            {
                long floor = (long)Math.Floor(Vertex[j]);
                Intervals down = node.Box.Copy(), up = node.Box;
                (down.Upper[j], up.Lower[j]) = (floor, floor + 1);
                foreach (var child in (ReadOnlySpan<Intervals>)(Vertex[j] - floor < 0.5 ? [up, down] : [down, up]))
                {
                    open.Push((child, j));
                }
            }
            else
            {
                return new SearchOutcome(Array.ConvertAll(Vertex, x => (long)Math.Round(x)), false);
            }
        }

        return new SearchOutcome(null, complete);
    }

    // Prefers a column that is narrow, that the vertex must move far to round, and that has ended dives before.
    private int ChooseBranch(Intervals box, RandomStream random)
    {
        var (best, bestScore) = (-1, 0.0);
        for (int j = 0; j < Vertex.Length; j++)
        {
            double fraction = Vertex[j] - Math.Floor(Vertex[j]);
            if (fraction is > 1e-5 and < 1 - 1e-5 && Vertex[j] > box.Lower[j] && Vertex[j] < box.Upper[j])
            {
                double score = (1 + (0.2 * random.NextDouble())) * fraction * (1 - fraction)
                    * Math.Sqrt((1 + conflicts[j]) / simplex.Norm(j)) / (1 + box.Upper[j] - box.Lower[j]);
                (best, bestScore) = score > bestScore ? (j, score) : (best, bestScore);
            }
        }

        return best;
    }
}

using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Branch and bound in the fiber's own coordinates, for components with few degrees of freedom, as under high-order margins.
/// Each vertex leans towards the bounds of other open goals.
/// </summary>
internal sealed class Branching(TacticContext context) : FaceSearch(context), ITactic
{
    // A pivot costs the square of this.
    public const int MaxFreedom = 600;

    // The nodes of a first attempt, and the other goals that a vertex leans towards.
    private const int FirstNodes = 100, MaxPulls = 400;

    private IntegerLattice fiber = null!;
    private CoordinateSimplex? simplex;
    private int freeAtBuild = int.MaxValue, lastBranch;
    private (int, double)[] pulls = [];

    // How often a branch on each column has ended a dive.
    private double[] conflicts = [];

    protected override bool HasDearCertificates => true;

    public Outcome Pursue(Attempt attempt)
    {
        var (goal, ledger) = (attempt.Goal, Context.Ledger);
        if (Context.Freedom > MaxFreedom || !Prepare())
        {
            return Context.Conclude(attempt, Outcome.Unsuited);
        }

        Context.Count("linearPrograms");
        var status = simplex!.Solve(ledger.Proven, goal.IsAnyTable ? [] : [(goal.Column, goal.Sign)], attempt.Stop);
        var equation = status == SimplexStatus.Unknown ? null : Certificate();
        if (equation is not null)
        {
            ledger.Prove(equation);
            if (status == SimplexStatus.Optimal && !ledger.NoTable)
            {
                Context.OfferRounded(simplex.Solution);
            }
        }

        if (Context.IsOpen(attempt))
        {
            Goal[] others = goal.IsAnyTable ? [] : ledger.OpenGoals().ToArray();
            Context.Random.Shuffle(others.AsSpan());
            pulls = Array.ConvertAll(others[..Math.Min(MaxPulls, others.Length)], other => (
                other.Column,
                other.Sign * (0.5 + Context.Random.NextDouble()) / (1
                    + ledger.Proven.Upper[other.Column] - ledger.Proven.Lower[other.Column])));
            Descend(attempt, FirstNodes * attempt.Effort * attempt.Effort, equation);
        }

        return Context.Conclude(attempt);
    }

    protected override SimplexStatus Solve(Box box, CancellationToken stop)
    {
        var status = simplex!.Solve(box, pulls, stop);
        conflicts[lastBranch] += status == SimplexStatus.Infeasible ? 1 : 0;
        return status;
    }

    protected override ImpliedEquation? Certificate() =>
        ImpliedEquation.On(fiber, simplex!.Certificate(Context.Ledger.Proven.Largest));

    // Prefers a column that is narrow, that the vertex must move far to round, and that has ended dives before.
    protected override (int Column, double Value)? ChooseBranch(Box box)
    {
        double[] vertex = simplex!.Solution;
        double bestScore = 0;
        for (int j = 0; j < vertex.Length; j++)
        {
            if (Fractionality(vertex[j], box.Lower[j], box.Upper[j]) is > 0 and var fractionality)
            {
                double score = (1 + (0.2 * Context.Random.NextDouble())) * fractionality
                    * Math.Sqrt((1 + conflicts[j]) / simplex.Norm(j)) / (1 + box.Upper[j] - box.Lower[j]);
                (lastBranch, bestScore) = score > bestScore ? (j, score) : (lastBranch, bestScore);
            }
        }

        return bestScore > 0 ? (lastBranch, vertex[lastBranch]) : null;
    }

    protected override bool OfferPoint() => Context.OfferRounded(simplex!.Solution);

    // The lattice is built again as columns get fixed, since each takes a dimension away.
    private bool Prepare()
    {
        var proven = Context.Ledger.Proven;
        int free = Enumerable.Range(0, proven.Count).Count(j => proven.Lower[j] < proven.Upper[j]);
        bool isStale = free < 0.95 * freeAtBuild;
        freeAtBuild = isStale ? free : freeAtBuild;

        try
        {
            if (isStale && Context.Ledger.Lattice(Context.Stop) is { } lattice)
            {
                fiber = lattice;
                simplex = new CoordinateSimplex(lattice);
                conflicts = new double[proven.Count];
            }
        }
        catch (OverflowException)
        {
            // An earlier lattice, if any, is still valid.
        }

        return simplex is not null && !Context.Ledger.NoTable;
    }
}

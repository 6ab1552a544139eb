using System.Diagnostics;
using Shuttle.Kernels;
using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Sharp;

/// <summary>
/// Works on one component's goals on one thread, cheapest method first: the closed form for one degree of freedom; a witness
/// by local search or rounding; a linear program for the outer bound; branch and bound; and CP-SAT for what is left.
/// </summary>
internal sealed partial class Sharpener(ComponentSolvers solvers, Goal[] wanted) : IDisposable
{
    private const int FewestGoalsToALane = 100;

    private static readonly TimeSpan Slice = TimeSpan.FromSeconds(0.1);

    private readonly List<SparseTable> witnesses = [];
    private Ledger ledger = null!;
    private RandomStream random = null!;
    private Dictionary<string, long> counters = [];
    private CancellationToken stop;
    private bool infeasible;
    private long unitNumber;
    private int slots;

    // How often the bound at hand was, or would have been, sharp without a linear program, and how often not.
    private int hopesMet = 4;
    private int hopesDashed;

    public bool IsFinished => infeasible || (ledger.HasTable && Array.TrueForAll(wanted, ledger.IsClosed));

    public SharpenResult Run(SharpenUnit unit, CancellationToken stopping)
    {
        long start = Stopwatch.GetTimestamp();
        (ledger, random, counters, stop) = (unit.Ledger.Copy(), new RandomStream(unit.Number), [], stopping);
        (unitNumber, slots) = (unit.Number, unit.Slots);
        witnesses.Clear();
        if (unit.Round == 0 && ledger.Proven.Count <= IndependentRows.MostColumns && solvers.Freedom <= 1)
        {
            SolveLine();
        }

        Array.ForEach(unit.Stale, Repair);
        int tried = unit.Round < 0 && LookNearby(unit.Goals, unit.Known!) ? unit.Goals.Length : 0;
        for (; unit.Round >= 0 && tried < unit.Goals.Length && !infeasible && !stop.IsCancellationRequested; tried++)
        {
            if (IsOpen(unit.Goals[tried]))
            {
                if (tried > 0 && Stopwatch.GetElapsedTime(start) > Slice)
                {
                    break;
                }

                TryMending(unit.Goals[tried], unit.Known, unit.Round);
                if (IsOpen(unit.Goals[tried]))
                {
                    Pursue(unit.Goals[tried], unit.Round);
                }
            }
        }

        ledger.AssertSound();
        return infeasible && ledger.HasTable
            ? throw new InvalidOperationException("A component with a checked table was found to have none.")
            : new SharpenResult(
                unit.Component, tried, infeasible ? null : ProofsSince(unit.Ledger.Proven), [.. witnesses], counters);
    }

    public void Dispose() => solvers.Dispose();

    private Tightening[] ProofsSince(Intervals before)
    {
        List<Tightening> proofs = [];
        for (int j = 0; j < before.Count; j++)
        {
            if (ledger.Proven.Lower[j] > before.Lower[j] || ledger.Proven.Upper[j] < before.Upper[j])
            {
                proofs.Add(new Tightening(j, ledger.Proven.Lower[j], ledger.Proven.Upper[j]));
            }
        }

        return [.. proofs];
    }

    private bool IsOpen(Goal goal) => !infeasible && !ledger.IsClosed(goal) && !stop.IsCancellationRequested;

    private void Count(string name) => counters[name] = counters.GetValueOrDefault(name) + 1;

    private void SolveLine()
    {
        if (FiberLine.Ends(solvers.Matrix, ledger.Proven, stop) is { } ends)
        {
            infeasible = ends.Length == 0;
            if (!infeasible && Array.TrueForAll(ends, Offer))
            {
                for (int j = 0; j < ledger.Proven.Count; j++)
                {
                    ledger.Proven.Tighten(j, Math.Min(ends[0][j], ends[^1][j]), Math.Max(ends[0][j], ends[^1][j]));
                }
            }
        }
    }

    private void Pursue(Goal goal, int round)
    {
        bool rounds = solvers.CanRound && (!solvers.IsTight || round >= 3);
        if (rounds && round == 0 && !solvers.IsSmall && 2 * hopesDashed <= hopesMet)
        {
            TryRounding(goal, null, aimWidely: true);
            (hopesMet, hopesDashed) = IsOpen(goal) ? (hopesMet, hopesDashed + 1) : (hopesMet + 1, hopesDashed);
        }

        var equation = IsOpen(goal) ? Relax(goal) : null;
        for (int attempt = 0; rounds && attempt < (solvers.IsTight ? 1 : 2 << Math.Min(2 * round, 5)) && IsOpen(goal); attempt++)
        {
            if (!TryRounding(goal, equation, aimWidely: attempt == 0 && round == 0 && !solvers.IsSmall))
            {
                break;
            }
        }

        var brancher = IsOpen(goal) ? solvers.BrancherFor(ledger.Proven, stop) : null;
        if (brancher is not null)
        {
            Branch(brancher, goal, equation, 100L << Math.Min(2 * round, 40));
        }

        // A bound that stays open should at least be approached, so that the gap reported is small.
        for (long shortfall = 1; rounds && round > 0 && goal.Column >= 0 && IsOpen(goal)
            && shortfall < ledger.Gap(goal); shortfall *= 3)
        {
            TryRounding(goal, equation, aimWidely: false, shortfall);
        }

        if (IsOpen(goal) && round >= (solvers.IsTight && brancher is not null ? 4 : rounds ? 2 : 0))
        {
            Search(goal, equation, 0.2 * Math.Pow(3, Math.Min(round, 12)));
        }
    }

    private ImpliedEquation? Relax(Goal goal)
    {
        Count("linearPrograms");
        var (equation, vertex) = solvers.Relax(ledger.Proven, goal, stop);
        long before = goal.Column < 0 ? 0 : ledger.ProvenBound(goal);
        infeasible = equation?.Tighten(ledger.Proven) == false;
        hopesMet += goal.Column >= 0 && before == ledger.ProvenBound(goal) ? 1 : 0;
        if (!infeasible && vertex is not null && Array.TrueForAll(vertex, value => Math.Abs(value - Math.Round(value)) < 1e-6))
        {
            Offer(Array.ConvertAll(vertex, value => (long)Math.Round(value)));
        }

        return equation;
    }

    /// <summary>
    /// The box of the tables that put the goal's column this far short of its proven bound; null if there are none.
    /// </summary>
    private Intervals? Face(Goal goal, ImpliedEquation? equation, long shortfall = 0)
    {
        var face = ledger.Proven.Copy();
        if (goal.Column >= 0)
        {
            face.Lower[goal.Column] = face.Upper[goal.Column] = ledger.ProvenBound(goal) - (goal.Sign * shortfall);
        }

        return equation?.Tighten(face) == false ? null : face;
    }

    /// <summary>False if the face seems to hold no table even in real numbers, so that another try is pointless.</summary>
    private bool TryRounding(Goal goal, ImpliedEquation? equation, bool aimWidely, long shortfall = 0)
    {
        Count("roundings");
        var rounder = solvers.RounderFor(ledger.Proven, stop);
        if (Face(goal, equation, shortfall) is not { } face || !rounder.Begin(face, stop))
        {
            return false;
        }

        if (aimWidely && ledger.HasTable)
        {
            rounder.AimAt(GoalsBeside(goal), ledger.Proven, random, stop);
        }

        if (rounder.Round(random, stop) is { } table)
        {
            Offer(table);
        }

        return true;
    }

    // Units that run at once would all pick the same easy goals, so each keeps to a lane of its own while there are plenty.
    private List<Goal> GoalsBeside(Goal goal)
    {
        List<Goal> open = [.. wanted.Where(other => other.Upper == goal.Upper && !ledger.IsClosed(other))];
        int lanes = 1 << int.Log2(Math.Min(open.Count / FewestGoalsToALane, (2 * slots) - 1));
        open.RemoveAll(other => ((((uint)other.Column * 2654435761) >> 16) + unitNumber) % lanes != 0);
        return open;
    }

    // Each face that is proven empty moves the bound in by one.
    private void Branch(Brancher brancher, Goal goal, ImpliedEquation? equation, long nodeBudget)
    {
        Count("branchings");
        for (long spent = 0; IsOpen(goal) && spent < nodeBudget; spent++)
        {
            long before = brancher.Nodes;
            var (table, finished) = Face(goal, equation) is { } face
                ? brancher.Search(
                    face,
                    ledger.HasTable ? [.. wanted.Where(other => !ledger.IsClosed(other))] : [],
                    nodeBudget - spent,
                    random,
                    stop)
                : new SearchOutcome(null, true);
            spent += brancher.Nodes - before;
            if (table is null ? !finished : !Offer(table))
            {
                return;
            }

            if (table is null)
            {
                Conclude(goal, () => ledger.ProvenBound(goal) - goal.Sign);
            }
        }
    }

    private void Search(Goal goal, ImpliedEquation? equation, double seconds)
    {
        Count("integerSearches");
        var box = ledger.Proven.Copy();
        if (goal.Column >= 0)
        {
            long beyond = ledger.ReachedBound(goal) + goal.Sign;
            box.Tighten(goal.Column, goal.Upper ? beyond : 0, goal.Upper ? long.MaxValue : beyond);
        }

        var (best, finished) = equation?.Tighten(box) == false
            ? new SearchOutcome(null, true)
            : IntegerSearch.Run(solvers.Matrix, box, goal.Column, goal.Upper, seconds, random.Next(int.MaxValue), stop);
        if ((best is null || Offer(best)) && finished && !ledger.IsClosed(goal))
        {
            Conclude(goal, () => ledger.ReachedBound(goal));
        }
    }

    /// <summary>Records that a complete search found nothing past a bound, or, for any table, nothing at all.</summary>
    private void Conclude(Goal goal, Func<long> bound)
    {
        infeasible = goal.Column < 0;
        if (!infeasible)
        {
            ledger.Prove(goal, bound());
        }
    }

    /// <summary>
    /// Checks a table, and keeps it if it reaches anything new that was asked for. False if it fails the check.
    /// </summary>
    private bool Offer(long[] table)
    {
        if (!solvers.Accepts(table))
        {
            return false;
        }

        if (ledger.WouldGain(table, wanted))
        {
            for (int j = 0; j < table.Length; j++)
            {
                ledger.Reached.Include(j, table[j]);
            }

            witnesses.Add(SparseTable.FromDense(table));
        }

        return true;
    }
}

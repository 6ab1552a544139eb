using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Depth-first branch and bound over the tables that take a goal's column to some value or beyond. It ends with a table, or
/// with a proof that there is none, or out of budget with nothing. A subclass solves the linear programs.
/// </summary>
internal abstract class FaceSearch(TacticContext context)
{
    private enum Ending
    {
        Found,
        Refuted,
        Unknown,

        /// <summary>Every case seemed empty, but some were closed without a certificate.</summary>
        Uncertified,
    }

    // How many searches have ended in a table, and how many in a tree of empty cases.
    private int tables, refutations;

    /// <summary>Whether the certificate of an empty case costs as much as solving the case.</summary>
    protected virtual bool HasDearCertificates => false;

    protected TacticContext Context => context;

    /// <summary>Works inwards from the goal's aim. After a few empty faces, it takes ever longer steps.</summary>
    /// <param name="equation">Known to hold, and tight on the goal's face.</param>
    protected void Descend(Attempt attempt, long nodes, ImpliedEquation? equation = null)
    {
        var ending = Ending.Found;
        for (int refuted = 0; ending != Ending.Unknown && context.IsOpen(attempt);)
        {
            long aim = attempt.Goal.IsAnyTable ? 0 : context.Ledger.Aim(attempt.Goal);
            long shortfall = refuted < 4
                ? 0
                : Math.Min(1L << Math.Min(refuted - 4, 60), Math.Abs(aim - context.Ledger.Reached.Side(attempt.Goal)) - 1);
            ending = Search(attempt, aim - (attempt.Goal.Sign * shortfall), equation, ref nodes);
            refuted = ending == Ending.Found ? 0 : refuted + 1;
        }
    }

    /// <summary>Works outwards from what is reached, so that a goal which stays open is at least approached.</summary>
    protected void Climb(Attempt attempt, long nodes)
    {
        var goal = attempt.Goal;
        var ending = Ending.Found;
        for (long step = 1; ending != Ending.Unknown && !goal.IsAnyTable && context.IsOpen(attempt);)
        {
            long value = context.Ledger.Reached.Side(goal) + (goal.Sign * Math.Min(step, context.Ledger.Gap(goal)));
            ending = Search(attempt, value, null, ref nodes);
            step = ending == Ending.Found ? 2 * step : 1;
        }
    }

    /// <summary>Cuts the case at hand before it is solved. False if nothing was left of it.</summary>
    protected virtual bool Narrow(CaseSplit cases) => true;

    protected abstract SimplexStatus Solve(Box box, CancellationToken stop);

    /// <summary>After an infeasible solve, the equation that should rule out its box.</summary>
    protected abstract ImpliedEquation? Certificate();

    /// <summary>After an optimal solve, a column that is not whole and its value; null if all are.</summary>
    protected abstract (int Column, double Value)? ChooseBranch(Box box);

    /// <summary>Offers the point of the last solve.</summary>
    protected abstract bool OfferPoint();

    /// <summary>How far a value is from whole numbers: 0, or up to ¼.</summary>
    protected static double Fractionality(double value, long lower, long upper) =>
        value - Math.Floor(value) is > 1e-5 and < 1 - 1e-5 and var fraction && value > lower && value < upper
            ? fraction * (1 - fraction) : 0;

    // A search that ends in a table has no use for the certificates of its empty cases. So while most do, those are left out,
    // and a search that finds every case empty is made again with them.
    private Ending Search(Attempt attempt, long value, ImpliedEquation? equation, ref long nodes)
    {
        long budget = nodes;
        var ending = Search(attempt, value, equation, certifies: !HasDearCertificates || refutations > tables, ref nodes);
        if (ending == Ending.Uncertified)
        {
            nodes = budget;
            ending = Search(attempt, value, equation, certifies: true, ref nodes);
        }

        return ending;
    }

    private Ending Search(Attempt attempt, long value, ImpliedEquation? equation, bool certifies, ref long nodes)
    {
        using var cases = new CaseSplit(context.Ledger, attempt.Goal, value);
        if (equation is not null)
        {
            cases.Narrow(equation);
        }

        while (!cases.IsOver)
        {
            if (!Narrow(cases))
            {
                continue;
            }

            switch (nodes-- > 0 ? Solve(cases.Box, attempt.Stop) : SimplexStatus.Unknown)
            {
                case SimplexStatus.Optimal when ChooseBranch(cases.Box) is var (column, fractional):
                    cases.Split(
                        column, Math.Clamp((long)Math.Floor(fractional), cases.Box.Lower[column], cases.Box.Upper[column] - 1),
                            highFirst: fractional - Math.Floor(fractional) >= 0.5);
                    break;
                case SimplexStatus.Optimal:
                    tables++;
                    long before = attempt.Goal.IsAnyTable ? 0 : context.Ledger.Gap(attempt.Goal);
                    return OfferPoint() && (attempt.Goal.IsAnyTable || context.Ledger.Gap(attempt.Goal) < before)
                        ? Ending.Found
                        : Ending.Unknown;
                case SimplexStatus.Infeasible:
                    var certificate = certifies || cases.IsRoot ? Certificate() : null;
                    if (certificate is not null && cases.IsRoot)
                    {
                        context.Ledger.Prove(certificate);
                    }

                    cases.Close(certificate);
                    break;
                default:
                    return Ending.Unknown;
            }
        }

        context.Ledger.Prove(cases);
        refutations += certifies && !cases.IsRoot ? 1 : 0;
        return cases.Convinces(context.Ledger) ? Ending.Refuted : certifies ? Ending.Unknown : Ending.Uncertified;
    }
}

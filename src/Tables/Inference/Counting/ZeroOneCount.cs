using System.Numerics;
using System.Runtime.InteropServices;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Inference.Counting;

/// <summary>
/// The number of tables of 0 and 1 with given totals, by the recursion of Miller and Harrison (2013). Lines that still need the
/// same number of ones are alike, so a state says only how many need each number. A crossing line takes its ones from one
/// such group after another, and states that break the Gale–Ryser condition are dropped.
/// </summary>
internal static class ZeroOneCount
{
    private const double SecondsPerChoice = 400e-9;

    /// <summary>Null if the table has structural zeros, which tell lines apart.</summary>
    /// <exception cref="TooLargeException">It is over the budget, or the memory.</exception>
    public static BigInteger? Of(ZeroOneMargins margins, WorkBudget budget, RunContext context)
    {
        if (margins.Zeros.Count > 0)
        {
            return null;
        }

        // Few of the partitions are ever states, but seldom under one in a thousand.
        var (grouped, crossing) = Partitions(margins.Rows) <= Partitions(margins.Columns)
            ? (margins.Rows, margins.Columns)
            : (margins.Columns, margins.Rows);
        budget.RequireTrial(Partitions(grouped) / 1000 * SecondsPerChoice);
        int groups = grouped.Max() + 1;
        int[] start = new int[groups], limits = new int[grouped.Length + 1];
        Array.ForEach(grouped, total => start[total]++);
        Array.ForEach(crossing, total => ZeroOneMargins.AddCapacity(limits, total));

        // The place of the lines that need nothing holds instead what the crossing line has still to take.
        start[0] = 0;
        Dictionary<int[], BigInteger> states = new(SequenceComparer<int>.Instance) { [start] = 1 };
        double seconds = 0;
        foreach (var (done, total) in crossing.OrderDescending().Index())
        {
            double before = seconds;
            ZeroOneMargins.AddCapacity(limits, total, -1);
            for (int need = 1; need < groups; need++)
            {
                states = Take(states, need, need == 1 ? total : 0, limits, context, choices =>
                    budget.RequireTrial(seconds += choices * SecondsPerChoice * (1 + (groups / 32.0))));
            }

            // The states are most in the middle, and the lines up to there cost at least as much as this one.
            budget.RequireTrial(seconds + ((seconds - before) * Math.Max(0, (crossing.Length / 2) - done)));
            context.Report(new Progress("merging subproblems", done + 1, crossing.Length));
        }

        return states.Values.Aggregate(BigInteger.Zero, BigInteger.Add);
    }

    // How many sorted lists of needs lie within some totals.
    private static double Partitions(int[] totals)
    {
        double[] atMost = [.. Enumerable.Repeat(1.0, totals.Max() + 1)];
        foreach (int total in totals.Order())
        {
            for (int need = 1; need < atMost.Length; need++)
            {
                atMost[need] = atMost[need - 1] + (need <= total ? atMost[need] : 0);
            }
        }

        return atMost[^1];
    }

    // A line that gives a one joins the group below, which has had its turn.
    private static Dictionary<int[], BigInteger> Take(
        Dictionary<int[], BigInteger> states, int need, int fresh, int[] limits, RunContext context, Action<int> spend)
    {
        Dictionary<int[], BigInteger> next = new(SequenceComparer<int>.Instance);
        foreach (var (state, count) in states)
        {
            context.Stop.ThrowIfCancellationRequested();
            if (next.Count * (200.0 + (8 * state.Length)) > context.MemoryBudget / 2)
            {
                throw TooLargeException.Needing("its list of states", context.MemoryBudget / 2);
            }

            // The Gale–Ryser condition on the lines that need more says how many ones must be left for them.
            int wanted = state[0] + fresh, later = 0, sum = 0;
            for (int group = need + 1; group < state.Length; group++)
            {
                (later, sum) = (later + state[group], sum + (group * state[group]));
            }

            int max = Math.Min(state[need], wanted - Math.Max(0, sum - limits[later]));
            var ways = count;
            spend(1 + Math.Max(0, max - Math.Max(0, wanted - later)));
            for (int taken = 0; taken <= max; ways = ways * (state[need] - taken) / ++taken)
            {
                if (wanted - taken <= later)
                {
                    int[] child = [.. state];
                    child[need] -= taken;
                    child[need - 1] += taken;
                    child[0] = wanted - taken;
                    CollectionsMarshal.GetValueRefOrAddDefault(next, child, out _) += ways;
                }
            }
        }

        return next;
    }
}

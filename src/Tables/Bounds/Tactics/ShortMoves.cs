using Shuttle.Kernels;
using Shuttle.Tables.Numerics;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Finds tables near a known one in a large sparse component. A cell is changed by one, and then whichever equation that broke
/// has the fewest cells is mended in every possible way, until none is broken. That finds the rectangles and cubes that
/// suppression patterns are made of, in time that does not depend on the size of the table.
/// </summary>
internal sealed class ShortMoves(TacticContext context) : ITactic
{
    // The most cells in a move, and the partial moves that a first attempt may try.
    private const int MaxMoveLength = 24, FirstNodes = 5_000;

    private readonly int[] signs = new int[context.Part.ColumnCount];
    private readonly List<int> move = [];
    private Imbalance imbalance = null!;
    private long[]? table;
    private long nodesLeft;

    /// <summary>Pushes the first table towards the goal as far as one short move goes.</summary>
    public Outcome Pursue(Attempt attempt)
    {
        if (context.Imbalance is null)
        {
            return Outcome.Unsuited;
        }

        imbalance = context.Imbalance;
        nodesLeft = FirstNodes << Math.Min(attempt.Round, 8);
        table ??= context.Columns(context.Ledger.Origin);
        imbalance.Clear();
        if (Find(attempt.Goal, context.Random))
        {
            long steps = move.Min(j => Room(j, signs[j]));
            var change = new DifferenceBuilder();
            move.ForEach(j => change.Add(j, j < context.Part.Cells.Length ? steps * signs[j] : 0));
            context.Offer(new Revision(context.Ledger.Origin, change.Build()));
        }

        while (move.Count > 0)
        {
            Undo();
        }

        return context.Conclude(attempt, nodesLeft > 0 && attempt.Round > 2 ? Outcome.Exhausted : Outcome.Unknown);
    }

    private long Room(int column, int sign) => sign * (context.Ledger.Proven.Side(new Goal(column, sign > 0)) - table![column]);

    private bool Find(Goal goal, RandomStream random)
    {
        for (int length = 4; length <= MaxMoveLength && nodesLeft > 0 && Room(goal.Column, goal.Sign) > 0; length += 4)
        {
            if (Extend(goal.Column, goal.Sign, length, random))
            {
                return true;
            }
        }

        return false;
    }

    private bool Extend(int column, int sign, int length, RandomStream random)
    {
        move.Add(column);
        signs[column] = sign;
        imbalance.Change(column, sign);
        if (imbalance.Broken.Length == 0)
        {
            return true;
        }

        // One more cell can mend no more equations than it is in.
        if (--nodesLeft > 0 && imbalance.Broken.Length <= (length - move.Count) * imbalance.EntriesOf(column).Length)
        {
            int row = ShortestBroken();
            var equation = imbalance.Equations[row];
            int count = equation.Columns.Length;
            for (int i = 0, first = random.Next(count); i < count; i++)
            {
                int term = (first + i) % count, next = equation.Columns[term],
                    way = -Math.Sign(imbalance[row]) * Math.Sign(equation.Coefficient(term));
                if (signs[next] == 0 && Room(next, way) > 0 && Extend(next, way, length, random))
                {
                    return true;
                }
            }
        }

        Undo();
        return false;
    }

    private void Undo()
    {
        imbalance.Change(move[^1], -signs[move[^1]]);
        signs[move[^1]] = 0;
        move.RemoveAt(move.Count - 1);
    }

    private int ShortestBroken()
    {
        int shortest = imbalance.Broken[0];
        foreach (int row in imbalance.Broken)
        {
            shortest = imbalance.Equations[row].Columns.Length < imbalance.Equations[shortest].Columns.Length ? row : shortest;
        }

        return shortest;
    }
}

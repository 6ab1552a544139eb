namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// For decomposable margins, builds the tables that reach the Fréchet bounds by gluing the cliques together. Each table aims at
/// one lower bound, or at as many upper bounds as fit together. It costs the margins' positive entries, not the table's cells.
/// </summary>
internal sealed class Gluing : ITactic
{
    private readonly TacticContext context;
    private readonly CliqueEntries[] cliques;
    private readonly TableShape shape;

    // A variable that no margin mentions, and that has somewhere else to put people.
    private readonly int[] spare;

    // The first of these are the upper goals that may still be open, as of some unit.
    private Goal[] pool = [];
    private int pooled;
    private long? pooledIn;

    public Gluing(TacticContext context)
    {
        var decomposition = Decomposition.Of(context.Part.Problem)!;
        this.context = context;
        shape = context.Part.Shape;
        cliques = Array.ConvertAll(decomposition.Cliques, clique => new CliqueEntries(context.Part.Problem, clique));
        spare = [.. decomposition.Unmentioned.Where(v => shape.LevelCount(v) > 1).Take(1)];
    }

    public Outcome Pursue(Attempt attempt)
    {
        var (goal, cells) = (attempt.Goal, context.Part.Cells);
        if (goal.Column >= cells.Length)
        {
            return Outcome.Exhausted;
        }

        long[][] left = Array.ConvertAll(cliques, clique => clique.Counts.ToArray());
        var table = new DifferenceBuilder();
        if (goal.Upper)
        {
            PlaceSome(goal, left, table);
        }

        bool avoids = !attempt.Goal.Upper && !attempt.Goal.IsAnyTable;
        foreach (var (levels, count) in Glue(left, avoids ? shape.LevelsOf(cells[attempt.Goal.Column]) : null))
        {
            context.Part.AddTo(table, levels, count);
        }

        context.Offer(new Revision(null, table.Build()));
        return context.Conclude(attempt, Outcome.Exhausted);
    }

    // At random, because neighbouring cells compete for the same entries.
    private void PlaceSome(Goal goal, long[][] left, DifferenceBuilder table)
    {
        if (pooledIn != context.Lane.Number)
        {
            pool = Array.FindAll([.. context.Ledger.OpenGoals()], open => open.Upper && open.Column < context.Part.Cells.Length);
            pooled = pool.Length;
            pooledIn = context.Lane.Number;
        }

        int[] levels = new int[shape.Rank];
        void Try(Goal wanted)
        {
            shape.ReadLevels(context.Part.Cells[wanted.Column], levels);
            table.Add(wanted.Column, Place(levels, context.Ledger.Aim(wanted), left));
        }

        Try(goal);
        for (int looks = Math.Min(pooled, 64 + (4 * cliques.Sum(clique => clique.Counts.Length))); looks > 0 && pooled > 0;)
        {
            ref var drawn = ref pool[context.Random.Next(pooled)];
            if (context.Ledger.IsOpen(drawn))
            {
                Try(drawn);
                looks--;
            }
            else
            {
                drawn = pool[--pooled];
            }
        }
    }

    // What is left of decomposable margins after any placing still agrees, and so still has a table.
    private long Place(int[] levels, long count, long[][] left)
    {
        for (int c = 0; c < cliques.Length; c++)
        {
            if (left[c][cliques[c].Entry.Of(levels)] < count)
            {
                return 0;
            }
        }

        for (int c = 0; c < cliques.Length; c++)
        {
            left[c][cliques[c].Entry.Of(levels)] -= count;
        }

        return count;
    }

    /// <summary>
    /// Extends people's levels clique by clique with the north-west corner rule. Those who match the avoided cell so far go
    /// first, and take its levels last, which leaves it at its lower bound.
    /// </summary>
    private List<(int[] Levels, long Count)> Glue(long[][] left, int[]? avoided)
    {
        List<(int[] Levels, long Count)> shares = [(new int[shape.Rank], left[0].Sum())];
        int[] avoidedSoFar = new int[shape.Rank];
        Array.ForEach(avoided is null ? [] : spare, v => avoidedSoFar[v] = shares[0].Levels[v] = avoided![v] == 0 ? 1 : 0);
        foreach (var (clique, counts) in cliques.Zip(left))
        {
            int last = context.Random.Next(1 << 20);
            if (avoided is not null)
            {
                int matching = Math.Max(0, shares.FindIndex(share => share.Levels.AsSpan().SequenceEqual(avoidedSoFar)));
                (shares[0], shares[matching]) = (shares[matching], shares[0]);
                last = Array.IndexOf(clique.Occupied[clique.Separator.Of(avoided)], clique.Entry.Of(avoided));
                clique.Place(clique.Entry.Of(avoided), avoidedSoFar);
            }

            int[] cursors = new int[clique.Occupied.Length];
            List<(int[], long)> extended = [];
            foreach (var (levels, count) in shares)
            {
                int separator = clique.Separator.Of(levels);
                for (long rest = count; rest > 0;)
                {
                    int[] entries = clique.Occupied[separator];
                    int entry = entries[(last + 1 + cursors[separator]) % entries.Length];
                    long taken = Math.Min(rest, counts[entry]);
                    (rest, counts[entry]) = (rest - taken, counts[entry] - taken);
                    cursors[separator] += counts[entry] == 0 ? 1 : 0;
                    if (taken > 0)
                    {
                        int[] placed = rest == 0 ? levels : [.. levels];
                        clique.Place(entry, placed);
                        extended.Add((placed, taken));
                    }
                }
            }

            shares = extended;
        }

        return shares;
    }
}

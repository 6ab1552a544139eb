using System.Numerics;
using System.Runtime.CompilerServices;
using Shuttle.Kernels;
using Shuttle.Tables.Bounds.Tactics;

namespace Shuttle.Tables.Bounds.Records;

/// <summary>How much thought goes into each step of a <see cref="RecordRepair"/>.</summary>
/// <param name="Draws">The heaviest of this many broken entries is mended.</param>
/// <param name="Few">The choice of people is narrowed until about this many are left.</param>
/// <param name="Sample">At most this many of them are priced.</param>
/// <param name="Stress">What an entry's weight is multiplied by when no change helps.</param>
/// <param name="Focus">The power of its share of the broken entries by which a variable is chosen: 1 or 2.</param>
internal sealed record RepairSettings(int Draws, int Few, int Sample, float Stress, int Focus)
{
    /// <summary>The quickest on easy goals, as under two-way margins.</summary>
    public static RepairSettings Brisk { get; } = new(12, 4, 20, 1.3f, 2);

    /// <summary>Gets further where one change breaks many entries.</summary>
    public static RepairSettings Careful { get; } = new(24, 12, 40, 1.15f, 1);

    public static RepairSettings For(Attempt attempt) => attempt.Round == 0 ? Brisk : Careful;
}

/// <summary>
/// Focused local search on records. Each step takes a broken entry, prices every change of one attribute for a sample of the
/// people who could mend it, and makes the best one unless it does harm. If it would, the entry is made dearer instead, as in
/// the breakout method (Morris 1993). A step allocates nothing. Failure proves nothing.
/// </summary>
internal sealed class RecordRepair(RecordSet records, TacticContext context)
{
    // A step looks at this many broken entries, and narrows its choice of people by at most this many of them.
    private const int Looks = 48, MaxPartners = 16;

    private readonly Shortlist shortlist = new(records.Groups);
    private readonly int[] sample = new int[RepairSettings.Careful.Sample], window = new int[Looks];
    private readonly RecordGroups groups = records.Groups;
    private readonly Penalties penalties = records.Penalties;
    private readonly EntryLayout layout = records.Layout;
    private readonly int[] levelCounts = Array.ConvertAll(context.Part.Shape.Variables, variable => variable.Levels.Length);
    private readonly int[] lines = new int[context.Part.Publication.Tabulations.Length];
    private readonly long mostInCell = context.Part.Problem.MaxCount;
    private RandomStream random = context.Random;
    private Change best;
    private long step;

    // How far off the entry at hand is.
    private long bulk = 1;

    /// <summary>The hashes of the cells that no one may move into.</summary>
    public HashSet<ulong> Closed { get; } = [];

    public RepairSettings Settings { get; set; } = RepairSettings.Brisk;

    /// <summary>The one variable that may change, or null for any.</summary>
    public int? Only { get; set; }

    /// <summary>Mends entries until none is broken. False once it has gone this many steps without getting closer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Run(long patience, CancellationToken stop)
    {
        random = context.Random;
        double closest = double.MaxValue;
        for (long left = patience; penalties.Broken.Count > 0; left--)
        {
            left = penalties.Distance < closest ? patience : left;
            closest = Math.Min(closest, penalties.Distance);
            if (left == 0 || ((++step & 63) == 0 && stop.IsCancellationRequested))
            {
                return false;
            }

            Step();
        }

        return true;
    }

    /// <summary>Sends people out of a group by the least harmful changes. False if they have nowhere to go.</summary>
    public bool Evict(int group, long people)
    {
        random = context.Random;
        bulk = 1;
        while (people > 0)
        {
            best = Change.None;
            for (int v = Only ?? 0; v < (Only + 1 ?? levelCounts.Length); v++)
            {
                Price(group, v);
            }

            if (best.Cost >= (Only is null ? float.MaxValue : Penalties.Forbidding / 2))
            {
                return false;
            }

            long leaving = (people + 3) / 4;
            records.Move(group, best.Variable, best.Level, leaving);
            people -= leaving;
        }

        return true;
    }

    /// <summary>The groups with people who are in an entry and may move.</summary>
    public int[] Members(int entry)
    {
        shortlist.Choose(layout.ConditionsOf(entry), null);
        return shortlist.All();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Step()
    {
        ulong draw = random.NextBits();
        var looked = LookAtBroken((uint)draw);
        int entry = looked[0];
        foreach (int other in looked[..Math.Min(looked.Length, Settings.Draws)])
        {
            entry = penalties.Weight(other) > penalties.Weight(entry) ? other : entry;
        }

        if (layout.ConditionsOf(entry).IsEmpty)
        {
            return;
        }

        // People who could mend several entries with one change are the likeliest to gain.
        int variable = Only ?? MostBlamed(entry, looked), partners = MaxPartners;
        shortlist.Choose(layout.ConditionsOf(entry), penalties.Excess(entry) < 0 ? variable : null);
        int? held = penalties.Excess(entry) > 0 && !layout.HasGroups[variable] ? layout.SetOf(entry, variable) : null;
        bulk = Math.Abs(penalties.Excess(entry));
        if (bulk >= 2 * RecordGroups.Large)
        {
            shortlist.PreferLarge();
        }

        foreach (int other in looked)
        {
            if (!layout.Involves(other, variable) || other == entry || shortlist.WordCount <= Settings.Few || partners == 0)
            {
                continue;
            }

            // Where all of them have one level, they can only leave an entry that has it, or join one that does not.
            bool lacking = penalties.Excess(other) < 0;
            if (held is null || lacking != (layout.SetOf(other, variable) == held))
            {
                shortlist.Prefer(layout.ConditionsOf(other), lacking ? variable : null, held is null ? null : variable);
                partners--;
            }
        }

        best = Change.None;
        foreach (int group in shortlist.Sample(sample.AsSpan(0, Settings.Sample), (uint)(draw >> 32)))
        {
            Price(group, variable);
        }

        if (best.Cost > 1e-6f)
        {
            penalties.Stress(entry, Settings.Stress);
            return;
        }

        ulong source = groups[best.Group].Hash;
        int joined = records.Move(best.Group, variable, best.Level, BestAmount());
        (groups[joined].CameFrom, groups[joined].TabuUntil) = (source, step + 2 + (long)(draw & 3));
    }

    // Distinct broken entries, at a random stride through their list.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<int> LookAtBroken(uint draw)
    {
        var broken = penalties.Broken.Members;
        Span<int> looked = window.AsSpan(0, Math.Min(broken.Length, window.Length));
        int stride = broken.Length / looked.Length;
        for (int i = 0, place = (int)(((ulong)draw * (uint)broken.Length) >> 32); i < looked.Length; i++)
        {
            looked[i] = broken[place];
            place += stride - (place + stride >= broken.Length ? broken.Length : 0);
        }

        return looked;
    }

    // One of an entry's variables, drawn in favour of those that the other broken entries have too.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int MostBlamed(int entry, ReadOnlySpan<int> looked)
    {
        var (chosen, total) = (0, 0.0);
        foreach (var (variable, _) in layout.ConditionsOf(entry))
        {
            int blame = 1;
            foreach (int other in looked)
            {
                blame += layout.Involves(other, variable) ? 1 : 0;
            }

            double share = Settings.Focus == 1 ? blame : blame * blame;
            chosen = random.NextDouble() * (total += share) < share ? variable : chosen;
        }

        return chosen;
    }

    // Lanes past the last level hold other lines' costs, and are skipped only once some lane looks good.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Price(int group, int variable)
    {
        var cell = groups.Levels(group);
        var through = layout.LinesThrough(cell, variable, lines);
        int from = cell[variable], count = levelCounts[variable];
        float scale = Scale(group);
        float[] arrival = penalties.Arrival, departure = penalties.Departure;
        float leaving = 0;
        foreach (int line in through)
        {
            leaving += departure[line + from];
        }

        for (int first = 0; first < count; first += Vector<float>.Count)
        {
            var costs = new Vector<float>(leaving);
            foreach (int line in through)
            {
                costs += new Vector<float>(arrival, line + first);
            }

            var lanes = Vector<int>.Indices + new Vector<int>(first);
            var valid =
                Vector.AndNot(Vector.LessThan(lanes, new Vector<int>(count)), Vector.Equals(lanes, new Vector<int>(from)));
            if (layout.HasGroups[variable]
                || (valid & Vector.LessThan(costs, new Vector<float>(best.Cost < 0 ? best.Cost / scale : best.Cost))) != default)
            {
                for (int level = first; level < Math.Min(count, first + Vector<float>.Count); level++)
                {
                    float cost = costs[level - first] - (layout.HasGroups[variable] ? Unmoved(through, from, level) : 0);
                    cost *= cost < 0 ? scale : 1;
                    if (cost < best.Cost && level != from)
                    {
                        Weigh(new Change(cost, group, variable, level));
                    }
                }
            }
        }
    }

    // A gain counts for more where several people can share it.
    private float Scale(int group) => MathF.Sqrt(Math.Max(1, Math.Min(bulk, groups[group].Count)));

    // What was counted for entries that a move between two levels stays inside.
    private float Unmoved(ReadOnlySpan<int> through, int from, int to)
    {
        float cost = 0;
        foreach (int line in through)
        {
            cost += layout.EntryAt[line + from] == layout.EntryAt[line + to]
                ? penalties.Departure[line + from] + penalties.Arrival[line + to] : 0;
        }

        return cost;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(Change change)
    {
        ulong target = groups.HashWith(change.Group, change.Variable, change.Level);
        if (!(groups[change.Group].TabuUntil > step && groups[change.Group].CameFrom == target)
            && !(Closed.Count > 0 && Closed.Contains(target))
            && (mostInCell == Problem.Unbounded || groups.CountAt(target) < mostInCell))
        {
            best = change;
        }
    }

    // The cost is convex in the number of people moved, so doubling finds one within a factor of two of the best.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long BestAmount()
    {
        long people = 1, most = mostInCell == Problem.Unbounded ? groups[best.Group].Count : 1;
        int from = groups.Levels(best.Group)[best.Variable];
        var through = most > 1 ? layout.LinesThrough(groups.Levels(best.Group), best.Variable, lines) : [];
        for (float least = best.Cost / Scale(best.Group); people < most && least < 0;)
        {
            long more = Math.Min(2 * people, most);
            float cost = 0;
            foreach (int line in through)
            {
                int left = layout.EntryAt[line + from], entered = layout.EntryAt[line + best.Level];
                cost += left == entered ? 0 : penalties.CostOf(left, -more) + penalties.CostOf(entered, more);
            }

            (people, least) = cost < least ? (more, cost) : (people, 0);
        }

        return people;
    }

    private readonly record struct Change(float Cost, int Group, int Variable, int Level)
    {
        public static Change None => new(float.MaxValue, 0, 0, 0);
    }
}

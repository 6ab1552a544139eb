using System.Numerics;
using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Bounds.Records;

/// <summary>
/// How far a table under search is from each published entry, and what one more or one fewer person there would cost. An entry
/// that is off by d costs its weight times d + curvature·d·(d − 1). Small entries weigh more, having fewer ways to be mended.
/// </summary>
internal sealed class Penalties
{
    /// <summary>The weight of an entry that no one may be in.</summary>
    public const float Forbidding = 1e4f;

    private readonly EntryLayout layout;
    private readonly Intervals published;
    private readonly Entry[] entries;
    private readonly IndexSet altered;
    private readonly float curvature;

    /// <summary>Starts from the empty table.</summary>
    public Penalties(EntryLayout layout, Intervals published, float curvature)
    {
        this.layout = layout;
        this.published = published;
        this.curvature = curvature;
        entries = new Entry[published.Count];
        (Broken, altered) = (new IndexSet(entries.Length), new IndexSet(entries.Length));
        (Arrival, Departure) = (new float[layout.EntryAt.Length + Vector<float>.Count], new float[layout.EntryAt.Length]);
        for (int entry = 0; entry < entries.Length; entry++)
        {
            Set(entry, published.Lower[entry], published.Upper[entry], WeightFor(published.Upper[entry]));
        }
    }

    /// <summary>By place in the layout, and padded for a vector load.</summary>
    public float[] Arrival { get; }

    /// <summary>By place in the layout.</summary>
    public float[] Departure { get; }

    public IndexSet Broken { get; }

    /// <summary>The total of how far the entries are off.</summary>
    public double Distance { get; private set; }

    /// <summary>How many people too many an entry has, or if negative too few.</summary>
    public long Excess(int entry) => entries[entry].Excess(0);

    public long Sum(int entry) => entries[entry].Sum;

    public float Weight(int entry) => entries[entry].Weight;

    /// <summary>What it would cost to add people to an entry.</summary>
    public float CostOf(int entry, long people) => Change(entries[entry], people);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int entry, long people)
    {
        ref var state = ref entries[entry];
        Distance -= Math.Abs(state.Excess(0));
        state.Sum += people;
        Refresh(entry, state);
    }

    /// <summary>Makes an entry dearer to leave broken.</summary>
    public void Stress(int entry, float factor) =>
        Alter(entry, entries[entry].Lower, entries[entry].Upper, Math.Min(entries[entry].Weight * factor, 100 * Forbidding));

    /// <summary>Weighs an entry by the room that it has beside some people who may not move.</summary>
    public void Reserve(int entry, long people) =>
        Alter(entry, entries[entry].Lower, entries[entry].Upper, WeightFor(entries[entry].Upper - people));

    /// <summary>Asks more of an entry than was published.</summary>
    public void Require(int entry, long lower, long upper) => Alter(entry, lower, upper, 1);

    /// <summary>Goes back to the published bounds and their weights.</summary>
    public void Relax()
    {
        foreach (int entry in altered.Members)
        {
            Set(entry, published.Lower[entry], published.Upper[entry], WeightFor(published.Upper[entry]));
        }

        altered.Clear();
    }

    private static float WeightFor(long room) => room <= 0 ? Forbidding : 1 / MathF.Sqrt(Math.Min(room, Limits.Count));

    private void Alter(int entry, long lower, long upper, float weight)
    {
        altered.Add(entry);
        Set(entry, lower, upper, weight);
    }

    private void Set(int entry, long lower, long upper, float weight)
    {
        Distance -= Math.Abs(entries[entry].Excess(0));
        entries[entry] = entries[entry] with { Lower = lower, Upper = upper, Weight = weight };
        Refresh(entry, entries[entry]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Refresh(int entry, in Entry state)
    {
        long excess = state.Excess(0);
        Distance += Math.Abs(excess);
        Broken.Set(entry, excess != 0);
        float arrival = Change(state, 1), departure = Change(state, -1);
        foreach (int place in layout.PlacesOf(entry))
        {
            (Arrival[place], Departure[place]) = (arrival, departure);
        }
    }

    // As a product, since a difference of two costs would lose a small change to a large error.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Change(in Entry entry, long people)
    {
        long now = Math.Abs(entry.Excess(0)), then = Math.Abs(entry.Excess(people));
        return entry.Weight * (then - now) * (1 + (curvature * (then + now - 1)));
    }

    private record struct Entry(long Sum, long Lower, long Upper, float Weight)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly long Excess(long people) => Sum + people - Math.Min(Math.Max(Sum + people, Lower), Upper);
    }
}

using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Model;

/// <summary>A set of small integers that is listed and emptied at the cost of its members, not of its capacity.</summary>
internal sealed class IndexSet(int capacity)
{
    // A member's place in the list, plus one.
    private int[] places = new int[capacity];
    private int[] members = new int[Math.Min(capacity, 16)];

    public int Count { get; private set; }

    /// <summary>In the order of arrival, until one is removed.</summary>
    public ReadOnlySpan<int> Members => members.AsSpan(0, Count);

    public bool Contains(int index) => places[index] != 0;

    /// <summary>False if it was there already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Add(int index)
    {
        if (places[index] != 0)
        {
            return false;
        }

        if (Count == members.Length)
        {
            Array.Resize(ref members, (2 * Count) + 1);
        }

        members[Count] = index;
        places[index] = ++Count;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(int index)
    {
        if (places[index] is not 0 and var place)
        {
            places[members[place - 1] = members[--Count]] = place;
            places[index] = 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int index, bool isMember)
    {
        if (isMember)
        {
            Add(index);
        }
        else
        {
            Remove(index);
        }
    }

    public void Clear()
    {
        foreach (int index in Members)
        {
            places[index] = 0;
        }

        Count = 0;
    }

    public void Grow(int capacity) => Array.Resize(ref places, capacity);
}

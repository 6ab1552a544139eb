namespace Shuttle.Tables.Model;

internal enum Rule
{
    /// <summary>An implied equation, from weights on some rows.</summary>
    Combine,

    /// <summary>The rows have no solution in integers, as weights on them show modulo the value.</summary>
    Modulo,
    AssumeAtLeast,
    AssumeAtMost,
    Close,
    Collapse,
    Subtract,
}

/// <summary>
/// A note of one thing that a ledger did, in its part's own terms. It is only a hint, from which a proof's step is made.
/// </summary>
internal sealed record Deduced(Rule Rule, int Column = 0, long Value = 0)
{
    /// <summary>The most weights that are kept for one case split, and a sixteenth of those for a whole run.</summary>
    public const int MaxWeights = 1 << 21;

    /// <summary>A component's equations, or by their complements its corners; unless there is a <see cref="Source"/>.</summary>
    public int[] Places { get; init; } = [];

    public long[] Weights { get; init; } = [];

    /// <summary>The matrix whose rows, or the lattice whose columns, the places are. It stays with the worker.</summary>
    internal object? Source { get; init; }

    /// <summary>What it costs to keep, in weights.</summary>
    internal int Size => 8 + Weights.Length;

    /// <summary>Keeps the weights that are not zero.</summary>
    /// <param name="places">Null for 0, 1, 2 and so on.</param>
    public static Deduced Combination(int[]? places, long[] weights)
    {
        int count = weights.Length - weights.AsSpan().Count(0);
        var step = new Deduced(Rule.Combine) { Places = new int[count], Weights = new long[count] };
        for (int i = 0, next = 0; next < count; i++)
        {
            (step.Places[next], step.Weights[next]) = (places?[i] ?? i, weights[i]);
            next += weights[i] == 0 ? 0 : 1;
        }

        return step;
    }
}

using System.Diagnostics.CodeAnalysis;

namespace Shuttle.Tables.Running;

/// <summary>
/// A plan whose units are a fixed sequence and whose results are taken in that sequence, whatever order they finish in.
/// Sums of floating-point numbers, and where a run ends, then do not depend on threads, silos or failures.
/// </summary>
/// <param name="take">Takes the next result, and says whether to go on.</param>
/// <param name="window">
/// How far the units handed out may run ahead of the results taken, which bounds the memory held. It grows as silos join.
/// </param>
internal sealed class OrderedPlan<TUnit, TResult>(IEnumerable<TUnit> units, Func<TResult, bool> take, Func<int> window)
    : IPlan<Numbered<TUnit>, TResult?>, ISequence, IDisposable
    where TResult : class
{
    private readonly IEnumerator<TUnit> source = units.GetEnumerator();
    private readonly Dictionary<long, TResult?> early = [];
    private long handedOut, taken, room;
    private bool exhausted, satisfied, interrupted;

    /// <summary>Whether every result was taken, or as many as were wanted.</summary>
    public bool IsComplete => satisfied || (!interrupted && exhausted && taken == handedOut);

    public bool TryNext([MaybeNullWhen(false)] out Numbered<TUnit> unit)
    {
        room = handedOut - taken < room ? room : window();
        bool more = !satisfied && !interrupted && handedOut - taken < room && !(exhausted = exhausted || !source.MoveNext());
        unit = more ? new Numbered<TUnit>(handedOut++, source.Current) : null;
        return more;
    }

    /// <param name="result">
    /// Null for a unit that was stopped. Nothing after it is taken, since quick units are not a fair sample.
    /// </param>
    public void Merge(Numbered<TUnit> unit, TResult? result)
    {
        early[unit.Number] = result;
        while (!satisfied && !interrupted && early.Remove(taken, out var next))
        {
            taken++;
            (interrupted, satisfied) = next is null ? (true, false) : (false, !take(next));
        }
    }

    public void Dispose() => source.Dispose();
}

/// <summary>A unit and its place in the sequence, which is also the number of its random stream.</summary>
internal sealed record Numbered<TUnit>(long Number, TUnit Unit);

/// <summary>
/// A workload for an <see cref="OrderedPlan{TUnit, TResult}"/>. A unit gives all of its result or, if stopped, none.
/// </summary>
internal abstract class OrderedWorkload<TUnit, TResult> : Workload<Numbered<TUnit>, TResult?>
    where TResult : class
{
    public sealed override TResult? Run(Numbered<TUnit> unit, CancellationToken stop)
    {
        try
        {
            return Compute(unit.Number, unit.Unit, stop);
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    /// <summary>Runs units and takes their results in order. False if it was stopped first.</summary>
    public bool RunAll(RunContext context, IEnumerable<TUnit> units, Func<TResult, bool> take)
    {
        using var plan = new OrderedPlan<TUnit, TResult>(units, take, () => 8 * context.Runner.Appetite);
        context.Runner.Run(this, plan, context.Stop);
        return plan.IsComplete;
    }

    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    protected abstract TResult Compute(long number, TUnit unit, CancellationToken stop);
}

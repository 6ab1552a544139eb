using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace Shuttle.Tables.Running;

/// <summary>Units that do nothing but come back, which measure what a runner costs for each message and each byte.</summary>
internal sealed class EchoWorkload : Workload<EchoWorkload.Echo, EchoWorkload.Echo>
{
    /// <summary>The seconds that a runner takes over some units of one size, each in a message of its own.</summary>
    public static double Time(IRunner runner, int units, int bytesEach)
    {
        using var workload = new EchoWorkload();
        long start = Stopwatch.GetTimestamp();
        runner.Run(workload, new Repeats<Echo, Echo>(new(new byte[bytesEach]), units), default);
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    public override Echo Run(Echo unit, CancellationToken stop) => unit;

    internal sealed record Echo(byte[] Bytes);
}

/// <summary>Hands out the same unit some times, and keeps the last result.</summary>
internal sealed class Repeats<TUnit, TResult>(TUnit same, int times) : IPlan<TUnit, TResult>
{
    public TResult? Last { get; private set; }

    public bool TryNext([MaybeNullWhen(false)] out TUnit unit)
    {
        unit = same;
        return times-- > 0;
    }

    public void Merge(TUnit unit, TResult result) => Last = result;
}

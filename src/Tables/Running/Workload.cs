using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Serialization;
using Shuttle.Tables.Formats;

namespace Shuttle.Tables.Running;

/// <summary>The input that all units of an analysis share. It is serializable, and travels to each silo once.</summary>
/// <remarks>A job finds its earlier results by these bytes, so they must not depend on the number of threads or silos.</remarks>
internal abstract class Workload : IDisposable
{
    /// <summary>Runs a unit that arrived from another process.</summary>
    public abstract byte[] Run(byte[] unit, CancellationToken stop);

    /// <summary>Frees what units have cached, such as solvers.</summary>
    public virtual void Dispose()
    {
    }
}

/// <inheritdoc cref="Workload"/>
internal abstract class Workload<TUnit, TResult> : Workload
{
    /// <summary>
    /// Runs one unit. It may be called on many threads at once, and again for a unit whose result was lost.
    /// When told to stop, it soon returns what it has, and does not throw.
    /// </summary>
    public abstract TResult Run(TUnit unit, CancellationToken stop);

    public sealed override byte[] Run(byte[] unit, CancellationToken stop) => Wire.Write(Run(Wire.Read<TUnit>(unit), stop));
}

/// <summary>The coordinating side of an analysis: it hands out units and merges their results. Calls never overlap.</summary>
internal interface IPlan<TUnit, in TResult>
{
    /// <summary>False when there is nothing to hand out now. The analysis ends when that is so and no unit is running.</summary>
    bool TryNext([System.Diagnostics.CodeAnalysis.MaybeNullWhen(false)] out TUnit unit);

    /// <summary>Called once for each unit handed out, in any order.</summary>
    void Merge(TUnit unit, TResult result);
}

/// <summary>
/// A plan whose units depend on timing, so that a second run hands out other ones. It resumes from an earlier run's results
/// alone. Any other plan resumes by meeting the same units again.
/// </summary>
internal interface IResumable<in TResult>
{
    void Resume(TResult result);
}

/// <summary>A plan whose units do not wait on each other's results, so that a slot may take several at once.</summary>
internal interface ISequence;

/// <summary>How workloads, units and results travel between processes.</summary>
internal static class Wire
{
    private static readonly JsonSerializerOptions Options = new()
    {
        IncludeFields = true,
        TypeInfoResolver = StoredAsAttribute.Resolver,
        Converters = { new BigIntegerConverter(), new PackedArrayConverter<int>(), new PackedArrayConverter<long>() },
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    private static long ticks;

    /// <summary>What this process has spent in <see cref="Write"/> and <see cref="Read"/>.</summary>
    public static double Seconds => (double)Interlocked.Read(ref ticks) / Stopwatch.Frequency;

    public static byte[] Write<T>(T value) =>
        Timed(Stopwatch.GetTimestamp(), JsonSerializer.SerializeToUtf8Bytes(value, value?.GetType() ?? typeof(T), Options));

    public static T Read<T>(ReadOnlySpan<byte> bytes) =>
        Timed(Stopwatch.GetTimestamp(), JsonSerializer.Deserialize<T>(bytes, Options)!);

    /// <summary>Reads a workload by the name of its type. Only this library's workloads can be named.</summary>
    public static Workload ReadWorkload(string typeName, ReadOnlySpan<byte> bytes) =>
        typeof(Workload).Assembly.GetType(typeName) is { } type && type.IsSubclassOf(typeof(Workload))
            ? (Workload)JsonSerializer.Deserialize(bytes, type, Options)!
            : throw new InvalidOperationException($"This build has no workload {typeName}.");

    private static T Timed<T>(long start, T value)
    {
        Interlocked.Add(ref ticks, Stopwatch.GetTimestamp() - start);
        return value;
    }
}

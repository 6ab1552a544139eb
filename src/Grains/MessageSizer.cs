using System.Diagnostics;

namespace Shuttle.Grains;

/// <summary>
/// How much work one message should carry. A coordinator that spends c seconds on a message keeps n workers fed only if each
/// message gives n·c seconds of work, so messages grow with the cluster.
/// </summary>
internal sealed class MessageSizer
{
    // What Orleans spends on a call, which no stopwatch here sees.
    private const double CallSeconds = 0.0003;

    // The coordinator is to be idle half of the time.
    private const double Headroom = 2;

    // On any cluster a message may carry this share of the time so far, which bounds what is lost to an uneven end.
    private const double ShareOfRun = 0.02, DefaultSeconds = 0.5, MaxSeconds = 10;

    // The units in one message, and the messages over which the coordinator's cost is measured.
    private const int MaxUnits = 256, Window = 15;

    private readonly Lock gate = new();
    private readonly long start = Stopwatch.GetTimestamp();
    private readonly Queue<double> handling = [];
    private double messageSeconds = CallSeconds;

    /// <summary>How many units to send together, where their order is fixed and they cannot be made larger themselves.</summary>
    public int Units { get; private set; } = 1;

    public double MinSeconds(int workers) => Math.Min(MaxSeconds, Headroom * workers * messageSeconds);

    public void Observe(UnitSample message, int workers)
    {
        lock (gate)
        {
            // The median, because a slot may have been held up by the compiler.
            handling.Enqueue(message.Handling);
            if (handling.Count > Window)
            {
                handling.Dequeue();
                messageSeconds = CallSeconds + handling.Order().ElementAt(Window / 2);
            }

            double wanted = Math.Max(
                MinSeconds(workers), Math.Min(DefaultSeconds, ShareOfRun * Stopwatch.GetElapsedTime(start).TotalSeconds));
            double times = Math.Min(wanted / (message.Seconds + 1e-9), (double)Chunks.Size / Math.Max(1, message.Bytes));
            Units = (int)Math.Clamp(times * message.Units, 1, Math.Min(MaxUnits, 2 * Units));
        }
    }
}

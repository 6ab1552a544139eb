using System.Diagnostics;

namespace Shuttle.Grains;

/// <summary>
/// How much work one message should carry. A coordinator that spends c seconds on a message keeps n workers fed only if each
/// message gives n·c seconds of work, so messages grow with the cluster.
/// </summary>
internal sealed class Pace
{
    // What Orleans spends on a call, which no stopwatch here sees.
    private const double CallSeconds = 0.0003;

    // The coordinator is to be idle half of the time.
    private const double Slack = 2;

    // On any cluster a message may carry this share of the time so far, which bounds what is lost to an uneven end.
    private const double ShareOfRun = 0.02, UsualSeconds = 0.5, LongestSeconds = 10;
    private const int MostUnits = 256, Remembered = 15;

    private readonly Lock gate = new();
    private readonly long start = Stopwatch.GetTimestamp();
    private readonly Queue<double> handling = [];
    private double messageSeconds = CallSeconds;

    /// <summary>How many units to send together, where their order is fixed and they cannot be made larger themselves.</summary>
    public int Units { get; private set; } = 1;

    public double LeastSeconds(int workers) => Math.Min(LongestSeconds, Slack * workers * messageSeconds);

    public void Observe(UnitSample message, int workers)
    {
        lock (gate)
        {
            // The median, because a slot may have been held up by the compiler.
            handling.Enqueue(message.Handling);
            if (handling.Count > Remembered && handling.TryDequeue(out _))
            {
                messageSeconds = CallSeconds + handling.Order().ElementAt(Remembered / 2);
            }

            double wanted = Math.Max(
                LeastSeconds(workers), Math.Min(UsualSeconds, ShareOfRun * Stopwatch.GetElapsedTime(start).TotalSeconds));
            double times = Math.Min(wanted / (message.Seconds + 1e-9), (double)Chunks.Size / Math.Max(1, message.Bytes));
            Units = (int)Math.Clamp(times * message.Units, 1, Math.Min(MostUnits, 2 * Units));
        }
    }
}

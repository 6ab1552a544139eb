using System.Diagnostics;

namespace Shuttle.Client.Terminal;

/// <summary>One line on standard error, redrawn while a run lasts. Silent for short runs, and without a terminal.</summary>
internal sealed class ProgressLine : IDisposable
{
    // The line is erased with spaces, because a Windows console does not take escape sequences unless it is told to.
    private const int Width = 79;

    private readonly Lock gate = new();
    private readonly long start = Stopwatch.GetTimestamp();
    private readonly Timer? timer;
    private Progress latest = new("starting", 0);
    private bool drawn, closed;

    public ProgressLine() =>
        timer = Console.IsErrorRedirected || Environment.GetEnvironmentVariable("TERM") == "dumb"
            ? null
            : new Timer(_ => Draw(), null, 1000, 250);

    public static string Describe(Progress progress) => progress switch
    {
        { Total: > 0, Detail: null } => $"{progress.Stage}: {progress.Done:N0} of {progress.Total:N0}",
        { Total: > 0 } => $"{progress.Stage}: {progress.Done:N0} of {progress.Total:N0}, {progress.Detail}",
        { Done: > 0 } => $"{progress.Stage}: {progress.Done:N0} {progress.Detail}",
        _ => progress.Stage,
    };

    public void Show(Progress progress)
    {
        lock (gate)
        {
            latest = progress;
        }
    }

    public void Dispose()
    {
        timer?.Dispose();
        lock (gate)
        {
            closed = true;
            if (drawn)
            {
                Messages.Writer.Write($"\r{"",Width}\r");
            }
        }
    }

    private void Draw()
    {
        lock (gate)
        {
            if (!closed)
            {
                string line = $"{Stopwatch.GetElapsedTime(start):hh\\:mm\\:ss} {Describe(latest)}";
                Messages.Writer.Write($"\r{line[..Math.Min(line.Length, Width)],-Width}");
                drawn = true;
            }
        }
    }
}

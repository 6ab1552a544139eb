using System.Runtime.InteropServices;

namespace Shuttle.Client.Terminal;

/// <summary>
/// Asks a run to stop at its time limit, on Ctrl-C, on SIGTERM, or when nobody reads its output any more. A second signal ends
/// the process at once.
/// </summary>
internal sealed class StopSignal(TimeSpan? timeLimit) : IDisposable
{
    private readonly CancellationTokenSource source = timeLimit is { } limit ? new(limit) : new();
    private PosixSignalRegistration[] registrations = [];
    private CancellationTokenRegistration closing;
    private int signals;

    public CancellationToken Token => source.Token;

    /// <summary>Whether it was the system that asked, with SIGTERM, and not the user.</summary>
    public bool IsTermination { get; private set; }

    /// <summary>Until this is called there is nothing to save, and a signal ends the process.</summary>
    public void ListenForInterrupt()
    {
        closing = ClosablePipe.Closed.Register(source.Cancel);
        registrations = [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle)];
    }

    public void Request() => source.CancelAfter(0);

    public void Dispose()
    {
        Array.ForEach(registrations, registration => registration.Dispose());
        closing.Dispose();
        source.Dispose();
    }

    private void Handle(PosixSignalContext signal)
    {
        IsTermination = signal.Signal == PosixSignal.SIGTERM;
        signal.Cancel = Interlocked.Increment(ref signals) == 1;
        _ = source.CancelAsync();
    }
}

namespace Shuttle.Tables.Running;

/// <summary>Gives the last checks of a run a little time after it is told to stop, so that its work is not lost.</summary>
internal sealed class GracePeriod : IDisposable
{
    private readonly CancellationTokenSource source = new();
    private readonly CancellationTokenRegistration registration;

    public GracePeriod(RunContext context, TimeSpan length)
    {
        registration = context.Stop.Register(length > TimeSpan.Zero ? () => source.CancelAfter(length) : source.Cancel);
        Context = context with { Stop = source.Token };
    }

    public RunContext Context { get; }

    public void Dispose()
    {
        registration.Dispose();
        source.Dispose();
    }
}

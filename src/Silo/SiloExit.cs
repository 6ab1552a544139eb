namespace Shuttle.Silo;

/// <summary>
/// Ends a silo that is no longer part of its cluster, with one line and exit code 6, for its supervisor to start again. Orleans
/// would abort the process. There is nothing to drain: the silo's jobs have gone to others, or were lost with the store.
/// </summary>
internal sealed class SiloExit : IFatalErrorHandler
{
    public static void Now(string reason)
    {
        Console.Error.WriteLine($"shuttle: this silo exits, because {reason}; start it again, and it will join anew");
        Environment.Exit(6);
    }

    public bool IsUnexpected(Exception exception) => exception is not OperationCanceledException;

    public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null) => Now(
        exception is null
            ? "the others could not reach it and have gone on without it"
            : $"{sender?.GetType().Name ?? "Orleans"} failed with {exception.GetType().Name}");
}

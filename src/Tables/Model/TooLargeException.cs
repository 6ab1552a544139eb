namespace Shuttle.Tables.Model;

/// <summary>A method found that it cannot do a job within its budget. The message says what is too large.</summary>
internal sealed class TooLargeException(string message) : Exception(message)
{
    public static void ThrowIf(bool condition, string message)
    {
        if (condition)
        {
            throw new TooLargeException(message);
        }
    }

    public static void ThrowIfOver(double seconds, double limit)
    {
        if (!(seconds <= limit))
        {
            throw Taking(seconds);
        }
    }

    private static TooLargeException Taking(double seconds) => new(seconds switch
    {
        < 7200 => $"it would take roughly {seconds:N0} seconds",
        < 86400 * 3 => $"it would take roughly {seconds / 3600:N0} hours",
        < 86400 * 1000 => $"it would take roughly {seconds / 86400:N0} days",
        _ => "it would take years",
    });
}

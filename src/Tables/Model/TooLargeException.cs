namespace Shuttle.Tables.Model;

/// <summary>A method found that it cannot do a job within its budget. The message says what is too large.</summary>
internal sealed class TooLargeException(string message) : Exception(message)
{
    /// <summary>Whether a larger budget of memory would help.</summary>
    public bool LacksMemory { get; private init; }

    /// <param name="what">Such as "its network".</param>
    public static TooLargeException Needing(string what, double bytes) =>
        new($"{what} needs over {Sizes.Text(bytes)}") { LacksMemory = true };

    public static void ThrowIf(bool condition, string message)
    {
        if (condition)
        {
            throw new TooLargeException(message);
        }
    }

    public static void ThrowIfNeeds(string what, double bytes, long memory)
    {
        if (bytes > memory)
        {
            throw new TooLargeException($"{what} would need about {Sizes.Text(bytes)}") { LacksMemory = true };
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

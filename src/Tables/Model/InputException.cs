namespace Shuttle.Tables.Model;

/// <summary>Input that cannot be used. The message is one line for the user: where, why, and what to do.</summary>
internal sealed class InputException(string message) : Exception(message)
{
    /// <summary>Whether it is about a count of draws or the like, which the library reports as a bad argument.</summary>
    public bool IsArgument { get; init; }

    public static InputException NotWhole(string option, string text, long min, long max, bool isArgument = false)
    {
        string range = max >= int.MaxValue ? $", {min} or more" : $" from {min} to {max}";
        return new InputException($"{option}: {Names.Quote(text)} is not a whole number{range}") { IsArgument = isArgument };
    }

    /// <summary>Refuses the value of an option that is out of its range.</summary>
    public static void ThrowIfOutside(string option, long? value, long min, long max, bool isArgument = false)
    {
        if (value < min || value > max)
        {
            throw NotWhole(option, $"{value}", min, max, isArgument);
        }
    }
}

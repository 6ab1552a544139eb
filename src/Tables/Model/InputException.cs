namespace Shuttle.Tables.Model;

/// <summary>Input that cannot be used. The message is one line for the user: where, why, and what to do.</summary>
internal sealed class InputException(string message) : Exception(message);

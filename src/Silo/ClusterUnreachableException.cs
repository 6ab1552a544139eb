namespace Shuttle.Silo;

/// <summary>The silos could not be started or reached. The message is one line for the user.</summary>
internal sealed class ClusterUnreachableException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Whether only the silos were missing.</summary>
    public bool RedisAnswered { get; init; }
}

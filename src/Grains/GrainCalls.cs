using Orleans.Runtime.Placement;
using Shuttle.Tables.Running;

namespace Shuttle.Grains;

/// <summary>Calls grains from the dedicated threads that analyses run on, which may block.</summary>
internal static class GrainCalls
{
    /// <summary>Sends a call to a grain, which is placed on this silo if it is new.</summary>
    public static T Placed<T>(SiloAddress silo, Func<T> call)
    {
        RequestContext.Set(IPlacementDirector.PlacementHintKey, silo);
        try
        {
            return call();
        }
        finally
        {
            RequestContext.Remove(IPlacementDirector.PlacementHintKey);
        }
    }

    /// <summary>As <see cref="Placed"/>, and waits for the answer.</summary>
    /// <exception cref="WorkerLostException">The silo cannot be reached.</exception>
    public static T On<T>(SiloAddress silo, Func<Task<T>> call)
    {
        try
        {
            return Placed(silo, call).GetAwaiter().GetResult();
        }
        catch (Exception error) when (IsLoss(error))
        {
            throw new WorkerLostException($"silo {silo.Endpoint} stopped answering", error, error is not SiloLeavingException);
        }
    }

    /// <summary>Gives a call without a result one, so that it can be made wherever a result is expected.</summary>
    public static async Task<bool> WithResult(this Task call)
    {
        await call;
        return true;
    }

    /// <summary>Sends a call whose loss does not matter.</summary>
    public static void SendAndForget(Func<Task> call)
    {
        try
        {
            call().Ignore();
        }
        catch (Exception error) when (IsLoss(error) || error is ObjectDisposedException)
        {
            // The cluster is going away, and the grain with it.
        }
    }

    public static bool IsLoss(Exception error) =>
        error is OrleansException or SiloLeavingException or TimeoutException or System.Net.Sockets.SocketException;
}

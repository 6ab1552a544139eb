using System.Runtime.ExceptionServices;

namespace Shuttle.Tables.Running;

/// <summary>
/// Computes on threads of its own: long items on the thread pool would stall a silo until it missed its probes.
/// </summary>
internal static class DedicatedThreads
{
    // Searches recurse once per cell.
    private const int StackBytes = 64 << 20;

    /// <summary>
    /// Calls <c>body(thread, index)</c> for each index, handed out on demand. The first failure ends the loop and is
    /// rethrown.
    /// </summary>
    public static void For(int count, int threads, Action<int, int> body)
    {
        long next = -1;
        ExceptionDispatchInfo? failure = null;
        void Work(int thread)
        {
            try
            {
                for (long index; failure is null && (index = Interlocked.Increment(ref next)) < count;)
                {
                    body(thread, (int)index);
                }
            }
            catch (Exception exception)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(exception), null);
            }
        }

        var others = new Thread[Math.Max(0, Math.Min(threads, count) - 1)];
        for (int i = 0; i < others.Length; i++)
        {
            int thread = i + 1;
            others[i] = Launch(() => Work(thread));
        }

        Work(0);
        Array.ForEach(others, thread => thread.Join());
        failure?.Throw();
    }

    /// <summary>
    /// As <see cref="For"/>, but indices that run at once lie far apart: neighbours would share cache lines and large pages.
    /// </summary>
    public static void ForApart(int count, int threads, Action<int, int> body)
    {
        int stretch = (count + threads - 1) / threads;
        For(stretch * threads, Math.Min(count, threads), (thread, turn) =>
        {
            if ((turn % threads * stretch) + (turn / threads) is var index && index < count)
            {
                body(thread, index);
            }
        });
    }

    public static Task<T> Start<T>(Func<T> work)
    {
        var completion = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        Launch(() => Complete(completion, work));
        return completion.Task;
    }

    public static void Complete<T>(TaskCompletionSource<T> completion, Func<T> work)
    {
        try
        {
            completion.SetResult(work());
        }
        catch (Exception exception)
        {
            completion.SetException(exception);
        }
    }

    private static Thread Launch(ThreadStart work)
    {
        var thread = new Thread(work, StackBytes) { IsBackground = true, Name = "compute" };
        thread.Start();
        return thread;
    }
}

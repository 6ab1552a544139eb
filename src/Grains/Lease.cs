using System.Collections.Concurrent;
using Shuttle.Tables.Running;

namespace Shuttle.Grains;

/// <summary>
/// A coordinator's hold on a grain: it renews the grain, passes on a request to stop, and releases the grain at the end.
/// Orleans does not resend a message that a broken connection loses, so the lease also notices calls that the grain is not
/// working on, and gives them up.
/// </summary>
internal sealed class Lease : IDisposable
{
    // Renewals in a row that do not list a call before it is given up. One or two may be only a message on its way.
    private const int MaxMisses = 3;

    private readonly ConcurrentDictionary<long, OpenCall> calls = [];
    private readonly ILeasedGrain grain;
    private readonly SiloAddress silo;
    private readonly PeriodicTimer renewals;
    private readonly CancellationTokenRegistration halting;
    private long lastCall;

    public Lease(ILeasedGrain grain, SiloAddress silo, TimeSpan renewal, CancellationToken stop)
    {
        this.grain = grain;
        this.silo = silo;
        renewals = new PeriodicTimer(renewal);
        halting = stop.Register(() => GrainCalls.SendAndForget(grain.Halt));
        RenewUntilDisposed(stop).Ignore();
    }

    /// <summary>Makes a call that may take any time.</summary>
    /// <param name="call">Given the call's number, which the grain lists for as long as it works on it.</param>
    /// <exception cref="WorkerLostException">The silo, the call or its answer was lost.</exception>
    public T Call<T>(Func<long, Task<T>> call)
    {
        long number = Interlocked.Increment(ref lastCall);
        var open = calls[number] = new OpenCall();
        try
        {
            return GrainCalls.On(silo, () =>
            {
                var answer = call(number);
                if (Task.WaitAny(answer, open.Missed.Task) == 0)
                {
                    return answer;
                }

                answer.Ignore();
                throw new TimeoutException();
            });
        }
        finally
        {
            calls.TryRemove(number, out _);
        }
    }

    public void Dispose()
    {
        renewals.Dispose();
        halting.Dispose();
        GrainCalls.SendAndForget(grain.Release);
    }

    private async Task RenewUntilDisposed(CancellationToken stop)
    {
        while (await renewals.WaitForNextTickAsync(CancellationToken.None))
        {
            var asked = calls.ToArray();
            long[] running = await Renew();
            foreach (var (number, call) in asked)
            {
                call.Misses = running.Contains(number) ? 0 : call.Misses + 1;
                if (call.Misses >= MaxMisses)
                {
                    call.Missed.TrySetResult();
                }
            }

            if (stop.IsCancellationRequested)
            {
                GrainCalls.SendAndForget(grain.Halt);
            }
        }
    }

    private async Task<long[]> Renew()
    {
        try
        {
            return await grain.Renew();
        }
        catch (Exception error) when (GrainCalls.IsLoss(error))
        {
            return [];
        }
    }

    private sealed class OpenCall
    {
        public TaskCompletionSource Missed { get; } = new();

        public int Misses { get; set; }
    }
}

using Shuttle.Tables.Inference.Walking;

namespace Shuttle.Tables.Inference.Algebra;

/// <summary>A budget of work that does not read the clock, so that what it allows is the same on every run.</summary>
internal sealed class Effort(long steps, CancellationToken stop)
{
    private long left = steps;

    public CancellationToken Stop => stop;

    /// <exception cref="TooLargeException">The budget is spent.</exception>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public void Spend(long amount)
    {
        stop.ThrowIfCancellationRequested();
        if ((left -= amount) < 0)
        {
            throw new TooLargeException("its Gröbner basis is too large");
        }
    }
}

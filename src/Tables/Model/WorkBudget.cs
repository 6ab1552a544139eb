namespace Shuttle.Tables.Model;

/// <summary>
/// A limit on work. Work is counted and no clock is read, so a job takes the same course on every run. A search spends steps
/// as it goes. An exact method counts in seconds of one thread, and holds its forecasts to the limit before it starts.
/// </summary>
internal sealed class WorkBudget(double limit, CancellationToken stop = default)
{
    public double Limit { get; } = limit;

    /// <summary>The lower limit for work whose end is not in sight, and which may come to nothing.</summary>
    public double TrialLimit { get; init; } = limit;

    /// <summary>The memory for structures that grow as the work goes on.</summary>
    public long Memory { get; init; } = long.MaxValue;

    public double Left { get; private set; } = limit;

    public CancellationToken Stop => stop;

    public static WorkBudget Unlimited(CancellationToken stop = default) => new(double.PositiveInfinity, stop);

    /// <summary>The budget for what follows a job of this size.</summary>
    public WorkBudget Without(double amount) => new(Limit - amount, stop) { TrialLimit = TrialLimit, Memory = Memory };

    /// <summary>Counts some work. False once the budget is used up.</summary>
    public bool TrySpend(double amount)
    {
        Left -= amount;
        return Left >= 0;
    }

    /// <exception cref="TooLargeException">The budget is used up.</exception>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public void Spend(double amount)
    {
        stop.ThrowIfCancellationRequested();
        TooLargeException.ThrowIf(!TrySpend(amount), "it needs too much work");
    }

    /// <exception cref="TooLargeException">A forecast for the whole job is over the limit.</exception>
    public void Require(double seconds) => TooLargeException.ThrowIfOver(seconds, Limit);

    /// <exception cref="TooLargeException">This much work with no end in sight is over the limit for trials.</exception>
    public void RequireTrial(double seconds) => TooLargeException.ThrowIfOver(seconds, TrialLimit);

    /// <exception cref="TooLargeException">A structure of this size does not fit.</exception>
    public void RequireMemory(string what, double bytes) => TooLargeException.ThrowIfNeeds(what, bytes, Memory);

    /// <summary>Whether the finished share of a job that was forecast to be affordable shows the forecast far too low.</summary>
    /// <param name="spent">Infinite if a part was given up.</param>
    public bool IsOverrun(double spent, double share) =>
        double.IsInfinity(spent) || (share < 1 && spent > TrialLimit / 2 && spent / share > 2 * Limit);

    /// <exception cref="TooLargeException">It <see cref="IsOverrun"/>.</exception>
    public void ThrowIfOverrun(double spent, double share) => Require(IsOverrun(spent, share) ? spent / share : 0);
}

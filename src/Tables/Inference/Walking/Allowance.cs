namespace Shuttle.Tables.Inference.Walking;

/// <summary>
/// What an exact method may spend, in seconds of one thread. Work is counted and no clock is read, so the same job gets the
/// same method on every run.
/// </summary>
/// <param name="Seconds">For a job whose end is in sight.</param>
/// <param name="Patience">For work that may yet come to nothing.</param>
internal readonly record struct Allowance(double Seconds, double Patience)
{
    public static Allowance Of(double seconds) => new(seconds, seconds);

    /// <exception cref="TooLargeException">A forecast for the whole job is over the allowance.</exception>
    public void Afford(double seconds) => _ = seconds <= Seconds ? 0 : throw TooLargeException.Taking(seconds);

    /// <exception cref="TooLargeException">This much work with no end in sight is over the allowance.</exception>
    public void Venture(double seconds) => _ = seconds <= Patience ? 0 : throw TooLargeException.Taking(seconds);

    /// <summary>Whether the finished share of a job that was forecast to be affordable shows the forecast far too low.</summary>
    /// <param name="spent">Infinite if a part was given up.</param>
    public bool IsOverrun(double spent, double share) =>
        double.IsInfinity(spent) || (share < 1 && spent > Patience / 2 && spent / share > 2 * Seconds);

    /// <exception cref="TooLargeException">It <see cref="IsOverrun"/>.</exception>
    public void Review(double spent, double share) =>
        _ = IsOverrun(spent, share) ? throw TooLargeException.Taking(spent / share) : 0;
}

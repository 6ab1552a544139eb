using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

internal enum SearchMethod
{
    /// <summary>Exact where a quick forecast says that it is cheap, and otherwise sampled.</summary>
    Auto,
    Exact,
    Sis,
    Mcmc,
}

/// <summary>When an exact method is tried, and what is said when a method cannot do a job.</summary>
internal static class ExactBudget
{
    /// <summary>The longest job, as forecast for one thread, that the automatic choice does exactly.</summary>
    public const double UsualSeconds = 15;

    // Beyond this forecast, even a request for the exact method is refused.
    private const double MaxSeconds = 3 * 86400;
    private const long AutoBytes = 2_000_000_000;
    private const double ExactShare = 0.4; // Of the time left, after which the automatic choice turns to sampling.

    /// <summary>
    /// The automatic choice leaves most of a time limit for sampling, and ventures a tenth of its time on a job with no
    /// end in sight.
    /// </summary>
    public static WorkBudget For(SearchMethod method, RunContext context, double autoSeconds = UsualSeconds) =>
        method == SearchMethod.Auto && Math.Min(autoSeconds, context.TimeLimitSeconds / 4) is var seconds
            ? new WorkBudget(seconds) { TrialLimit = Math.Min(0.9 * seconds, UsualSeconds / 10), Memory = context.MemoryBudget }
            : new WorkBudget(MaxSeconds) { Memory = context.MemoryBudget };

    /// <summary>
    /// Does a step that the answer can do without. Null if it is too large, or takes more than a share of the time left, so that
    /// a forecast that is wrong still leaves time for the rest.
    /// </summary>
    public static T? Optional<T>(RunContext context, double share, Func<RunContext, T?> step)
        where T : class
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(context.Stop);
        if (context.SecondsLeft < MaxSeconds)
        {
            deadline.CancelAfter(TimeSpan.FromSeconds(Math.Max(0, share * context.SecondsLeft)));
        }

        try
        {
            return step(context with { Stop = deadline.Token });
        }
        catch (Exception error) when (error is TooLargeException or OperationCanceledException)
        {
            context.Stop.ThrowIfCancellationRequested();
            return null;
        }
    }

    /// <summary>Runs an exact method. Null where the automatic choice gives it up.</summary>
    /// <exception cref="InputException">The exact method was asked for, and the job is too large for it.</exception>
    public static T? Try<T>(SearchMethod method, RunContext context, double autoSeconds, Func<RunContext, WorkBudget, T> exact)
        where T : class
    {
        var budget = For(method, context, autoSeconds);
        try
        {
            return method == SearchMethod.Auto
                ? Optional(Within(method, context), ExactShare, part => exact(part, budget))
                : exact(context, budget);
        }
        catch (TooLargeException cause)
        {
            throw new InputException(
                $"this job is too large for --method exact: {cause.Message}; {MoreMemory(cause)}use --method sis");
        }
    }

    /// <summary>The automatic choice has a budget of memory of its own, so that it is the same on most machines.</summary>
    public static RunContext Within(SearchMethod method, RunContext context) =>
        method == SearchMethod.Auto ? context with { MemoryBudget = Math.Min(context.MemoryBudget, AutoBytes) } : context;

    /// <summary>What the exact method may take of a budget. A table of a few cells never needs much.</summary>
    public static long Memory(Problem problem, SearchMethod method, long budget) =>
        method > SearchMethod.Exact || problem.Cells.Length <= 6
            ? 0
            : Math.Min(budget, method == SearchMethod.Auto ? AutoBytes : budget) / 4;

    public static InputException Refusal(TooLargeException cause, string method) =>
        new($"this job is too large for {method}: {cause.Message}; "
            + $"{MoreMemory(cause)}keep fewer --variables, or fix fewer margins");

    private static string MoreMemory(TooLargeException cause) => cause.LacksMemory ? "raise --memory, or " : "";
}

namespace Shuttle.Tables.Running;

/// <summary>
/// How large structures draw on a job's memory budget. A structure is charged before it is allocated, and what follows runs
/// under the context that is left. No heap is measured, so a job takes the same course on every run and on every machine.
/// </summary>
internal static class MemoryLimit
{
    /// <summary>What a job may take beside its budget: its input, its result, and structures too small to be charged.</summary>
    public const long Overhead = 50_000_000;

    public const string SiloExhausted =
        "a silo ran out of memory for this job; give the job a larger --memory, or keep fewer --variables";

    /// <summary>Whether there is room for this. A method that has a smaller alternative asks first.</summary>
    public static bool Fits(this RunContext context, double bytes) => bytes <= context.MemoryBudget;

    /// <summary>The context for the work that is done while a structure of this size is held.</summary>
    /// <param name="what">The structure, as the subject of a sentence.</param>
    /// <exception cref="InputException">It does not fit. The message names <c>--memory</c>.</exception>
    public static RunContext Reserve(this RunContext context, double bytes, string what) => context.Fits(bytes)
        ? context with { MemoryBudget = context.MemoryBudget - (long)bytes }
        : throw new InputException(
            $"{what} would need about {Sizes.Text(bytes)}, and only {Sizes.Text(context.MemoryBudget)} is left; raise --memory");

    /// <summary>The refusal for an allocation that failed although nothing had been charged for it.</summary>
    public static string Exhausted(long? budget) => budget is { } bytes
        ? $"the job needs more memory than {Sizes.Text(bytes)}; raise --memory, or keep fewer --variables"
        : "the job needs more memory than this machine has; lower --memory, or keep fewer --variables";
}

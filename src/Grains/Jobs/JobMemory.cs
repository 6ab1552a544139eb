using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Grains.Jobs;

/// <summary>A job's memory budget, and what admission sets aside for it. Both are fixed when it is submitted.</summary>
internal readonly record struct JobMemory(long Budget, long SetAside)
{
    // Without --memory a job gets this many times its forecast, and at least what the automatic choice of a method may take.
    private const long Margin = 4, MinDefault = 2_000_000_000;

    // Up to this many cells, a table has no matrices to speak of, and its forecast is trusted.
    private const int SmallTable = 4096;

    /// <param name="asked">The value of <c>--memory</c>, if it was given.</param>
    /// <exception cref="InputException">The silos together do not have that much.</exception>
    public static JobMemory For(Request request, long? asked, SiloReport[] silos)
    {
        long[] sizes = [.. silos.Select(silo => silo.Memory).DefaultIfEmpty(asked ?? RunContext.DefaultMemoryBudget)];
        if (asked > sizes.Sum())
        {
            throw new InputException($"--memory: the cluster's silos have only {Sizes.Text(sizes.Sum())} between them");
        }

        if (asked is { } given)
        {
            return new JobMemory(given, Math.Max(given, MemoryLimit.Overhead));
        }

        long forecast = request.MemoryEstimate(sizes.Min());
        long budget = Math.Min(sizes.Min(), Math.Max(Margin * forecast, MinDefault));
        bool isSmall = request.Problem.Shape.IsGrid && request.Problem.CellCount <= SmallTable;
        return new JobMemory(budget, isSmall ? Math.Min(forecast, budget) : budget);
    }
}

using System.Diagnostics;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>Shrinks a release that no table fits to a few figures that already conflict.</summary>
internal static class Conflicts
{
    private static readonly TimeSpan Budget = TimeSpan.FromSeconds(20), EachTry = TimeSpan.FromSeconds(2);

    /// <summary>
    /// Drops ever smaller runs of figures for as long as the rest is proven to conflict. The result always conflicts; given
    /// time, no figure can be left out of it.
    /// </summary>
    /// <returns>Places in the list of figures, which the problem's rows continue.</returns>
    public static List<int> Find(Problem problem, IReadOnlyList<Figure> figures, CancellationToken stop)
    {
        long start = Stopwatch.GetTimestamp();
        bool IsFigure(int place) => place < figures.Count;
        Problem Of(List<int> kept)
        {
            var (margins, others) = MarginFinder.Split(problem.Shape, kept.Where(IsFigure).Select(i => figures[i]));
            LinearRow[] rows = [.. kept.Where(i => !IsFigure(i)).Select(i => problem.Rows[i - figures.Count])];
            return new Problem(problem.Shape, margins, others, rows, null) { MaxCount = problem.MaxCount };
        }

        List<int> conflict = [.. Enumerable.Range(0, figures.Count + problem.Rows.Length)
            .Where(i => !IsFigure(i) || figures[i] is not { Lower: 0, Upper: Problem.Unbounded })];
        var disagreement = Additivity.Check(Of(conflict));
        var budget = disagreement is null ? Budget : EachTry;
        bool InTime() => Stopwatch.GetElapsedTime(start) < budget && !stop.IsCancellationRequested;
        void Shrink(Func<Problem, bool> conflicts)
        {
            for (int run = Math.Max(1, conflict.Count / 2); run > 0; run /= 2)
            {
                for (int first = 0; first < conflict.Count && InTime();)
                {
                    List<int> rest = [.. conflict[..first], .. conflict.Skip(first + run)];
                    (conflict, first) = IsProven(conflicts, Of(rest)) ? (rest, first) : (conflict, first + run);
                }
            }
        }

        // Most conflicts are sums that do not add up, which the other totals or propagation alone show, and quickly.
        if (disagreement is not null)
        {
            conflict.RemoveAll(i => IsFigure(i) && !disagreement.Involves(figures[i]));
        }

        if (problem.Shape.IsGrid && CellBox.Of(Of(conflict), stop: stop) is null)
        {
            Shrink(rest => CellBox.Of(rest, stop: stop) is null);
        }

        Shrink(rest =>
        {
            using var limit = CancellationTokenSource.CreateLinkedTokenSource(stop);
            limit.CancelAfter(EachTry);
            return new SharpBounds(rest, new CellSelection([], []), new RunContext(new ThreadRunner(1), limit.Token))
                .Run().Feasible == false;
        });
        return conflict;
    }

    // Without some of its bounds, a problem may be one that is refused, and then nothing is known of it.
    private static bool IsProven(Func<Problem, bool> conflicts, Problem rest)
    {
        try
        {
            return conflicts(rest);
        }
        catch (InputException)
        {
            return false;
        }
    }
}

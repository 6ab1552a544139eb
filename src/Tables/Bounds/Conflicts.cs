using System.Diagnostics;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Formats.Releases;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds;

/// <summary>Shrinks a release that no table fits to a few figures that already conflict.</summary>
internal static class Conflicts
{
    private static readonly TimeSpan Budget = TimeSpan.FromSeconds(20), EachTry = TimeSpan.FromSeconds(2);

    /// <summary>The conflicting figures with their files and lines; none where the files do not say where each is.</summary>
    public static ConflictingFigure[] Among(LoadedProblem loaded, CancellationToken stop)
    {
        var problem = loaded.Problem;
        if (loaded.Origins.Count > 0)
        {
            return [.. from place in Find(problem, problem.Figures, stop)
                       let origin = loaded.Origins[place]
                       let row = problem.ExplicitRows[place]
                       select new ConflictingFigure(origin.File, origin.Line, [origin.Label], row.Lower, row.Upper)];
        }

        ConflictingFigure Named(PublishedFigure published) => new(
            published.File, published.Line, published.Figure.Block.Labels(problem.Shape), published.Figure.Lower,
            published.Figure.Upper)
        {
            Scale = problem.Amounts?.Scale ?? 1,
        };
        Figure[] figures = [.. loaded.Published.Select(published => published.Figure)];
        var places = figures.Length == 0 ? [] : Find(problem, figures, stop);
        return [.. places.Where(place => place < figures.Length).Select(place => Named(loaded.Published[place]))];
    }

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
                    if (IsProven(conflicts, Of(rest)))
                    {
                        conflict = rest;
                    }
                    else
                    {
                        first += run;
                    }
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

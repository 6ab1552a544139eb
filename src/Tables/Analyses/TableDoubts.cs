using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Testing;
using Shuttle.Tables.Inference.Testing.Sums;

namespace Shuttle.Tables.Analyses;

/// <summary>Warnings for where an answer rests on something that the table's file may not have meant.</summary>
internal static class TableDoubts
{
    /// <summary>A file of moves or of matches leaves out the diagonal because it cannot occur.</summary>
    public static IEnumerable<string> OfDiagonal(LoadedProblem loaded)
    {
        var (problem, shape) = (loaded.Problem, loaded.Problem.Shape);
        if (loaded is not { Square: null, FileOrder: { } listed, Problem: { Kind: TableKind.Counts, Margins.Length: 2 } }
            || listed.Length == shape.CellCount || !SquareModels.IsSquare(shape))
        {
            yield break;
        }

        var (rows, columns) = (shape.Variables[0].Levels, shape.Variables[1].Levels);
        int omitted = rows.Select((level, row) => shape.NumberOf([row, Array.IndexOf(columns, level)]))
            .Except(listed).Except(problem.StructuralZeros()).Count();
        if (omitted == rows.Length || (omitted > 0 && rows.Length > 2))
        {
            yield return $"The file omits {omitted:N0} of the {rows.Length:N0} cells on the diagonal, and they were taken as "
                + "sampling zeros. If they cannot occur, use --model quasi-independence, or give them as zeros in a --release.";
        }
    }

    /// <summary>Scores and the direction of a one-sided test follow the order of levels, which records give by chance.</summary>
    public static IEnumerable<string> OfOrder(TestRequest test)
    {
        if (test.Statistic != Statistic.Linear)
        {
            yield break;
        }

        var variables = test.Problem.Shape.Variables;
        bool isOneSided = test.Alternative != Alternative.TwoSided, isTrend = test.ScoresUsed is not null;
        var ordered = test.Problem.Kind == TableKind.Logistic ? []
            : Association.Of(test.Problem) is { } pair ? [variables[pair.First], variables[pair.Second]]
            : variables[..1];
        foreach (var variable in ordered.Where(variable => variable.Order == LevelOrder.ByChance))
        {
            bool hasNumbers = isTrend && Scores.Of(variable.Levels) is not null;
            if (!hasNumbers && (isOneSided || variable.Levels.Length > 2))
            {
                yield return $"The result depends on the order of the levels of {variable.Name}, and the records give it by "
                    + $"chance ({Names.List(variable.Levels)}). State it with --levels.";
            }
        }
    }
}

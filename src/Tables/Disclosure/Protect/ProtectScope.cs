using Shuttle.Tables.Disclosure.Policy;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>What a table to protect adds to the printed policy.</summary>
internal static class ProtectScope
{
    public static PolicyScope Of(SuppressionProblem question)
    {
        bool isJj = question.OfSecondaries is null;
        bool isLinked =
            !isJj && !Array.Exists(
                question.Entries, entry => !entry.IsUnlisted && entry.IfHidden.Block.CellCount(question.Problem.Shape) == 1);
        bool guardsJointCells = question is { Small: not null, Problem.Amounts: null };
        bool hasLevels = Array.Exists(question.Entries, entry => entry.Sensitivity?.Upper > 0);
        List<string> sensitive = isJj ? ["every cell of status u"]
            : hasLevels ? []
            : ["every hidden figure, since all have the same mark"];
        if (isLinked && guardsJointCells)
        {
            sensitive.Add("small cells of the joint table, and with them small differences between figures");
        }

        return new PolicyScope
        {
            Sensitive = [.. sensitive],
            Protection = isJj ? ["narrow it past the protection levels in the JJ file"]
                : hasLevels ? ["work out any other hidden figure exactly"]
                : [],
            ReaderKnows = [.. Knowledge(question, isJj)],
            NotCovered = isLinked && !guardsJointCells && !Array.Exists(question.Entries, entry => entry.IsUnlisted)
                ? ["amounts that no table lists, such as differences between tables"] : [],
        };
    }

    public static PolicyScope Of(MarginsQuestion question) => new()
    {
        Sensitive = question.Small is null ? [$"counts from 1 to {SmallCountRule.UsualLimit}"] : [],
        ReaderKnows = ["that counts are whole numbers from 0 up"],
        NotCovered = ["a reader who reasons about why a margin was left out"],
    };

    private static IEnumerable<string> Knowledge(SuppressionProblem question, bool isJj)
    {
        var problem = question.Problem;
        yield return isJj ? "each hidden figure's bounds in the JJ file"
            : problem.Amounts is null ? "that counts are whole numbers from 0 up"
            : "that no amount is negative";
        if (question.PublishesZeros)
        {
            yield return $"that zeros are shown{(problem.Amounts is null ? ", and so that a hidden count is at least 1" : "")}";
        }
        else if (!isJj)
        {
            yield return "that a hidden figure may be 0";
        }

        string Shown(long value) => $"{(decimal)value / (problem.Amounts?.Scale ?? 1):#,0.######}";
        var mark = isJj ? null : Array.Find(question.Entries, entry => entry.Role == CellRole.Candidate)?.IfHidden;
        if (mark is { Lower: > 1 } or { Upper: < Problem.Unbounded })
        {
            string end = mark.Upper == Problem.Unbounded ? "or more" : $"to {Shown(mark.Upper)}";
            yield return $"that a mark stands for {Shown(mark.Lower)} {end}";
        }

        if (problem.MaxCount != Problem.Unbounded)
        {
            yield return $"that no cell is over {Shown(problem.MaxCount)}";
        }

        var variables = problem.Shape.Variables;
        foreach (var overlap in question.Overlaps)
        {
            yield return $"which levels of {variables[overlap.First].Name} and {variables[overlap.Second].Name} occur together";
        }
    }
}

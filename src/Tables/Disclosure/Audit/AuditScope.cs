using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;

namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>What the files of an audit add to its printed policy.</summary>
internal static class AuditScope
{
    /// <param name="isWhole">False where the user chose some cells.</param>
    public static PolicyScope Of(LoadedProblem loaded, AuditQuestion question, bool isWhole)
    {
        bool hasSecondaries = question.Protections.Contains(null);
        List<string> notCovered = isWhole ? [] : ["the figures that --cells leaves out"];
        if (hasSecondaries && loaded.Problem.Amounts is null)
        {
            notCovered.Add("small sums of secondary figures, except in one line or under one subtotal");
        }

        if (question.JointItems.Length > 0 && question is { Small: not null, Problem.Amounts: null })
        {
            notCovered.Add("cells of the joint table, which no file lists, unless they are known to hold a small count above 0");
        }
        else if (question.JointItems.Length > 0)
        {
            notCovered.Add("cells of the joint table, which no file lists, that are merely known to be empty");
        }

        if (isWhole && !loaded.Problem.Shape.IsGrid)
        {
            notCovered.Add("single cells of the joint table, which are too many to list (choose some with --cells)");
        }

        return new PolicyScope
        {
            Sensitive = question.Sensitivities.Length > 0 ? [] : [hasSecondaries || loaded.Hidden is not null
                ? "every hidden figure that is primary"
                : "every figure that is not published exactly"],
            Protection = loaded.Hidden is null ? [] : ["narrow it past the protection levels in the JJ file"],
            ReaderKnows = [.. OfHiddenFigures(loaded, question)],
            NotCovered = [.. notCovered],
        };
    }

    private static IEnumerable<string> OfHiddenFigures(LoadedProblem loaded, AuditQuestion question)
    {
        var problem = loaded.Problem;
        yield return loaded.Hidden is not null ? "each hidden figure's bounds in the JJ file"
            : problem.Amounts is null ? "that counts are whole numbers from 0 up"
            : "that no amount is negative";
        if (problem.MaxCount != Problem.Unbounded)
        {
            yield return $"that no cell is over {(decimal)problem.MaxCount / (problem.Amounts?.Scale ?? 1):#,0.######}";
        }

        if (loaded.Release?.Linked.Rules is { SuppressedIsGiven: true, Suppressed: var (lower, upper) })
        {
            yield return $"that a mark stands for {lower:N0} {(upper == Problem.Unbounded ? "or more" : $"to {upper:N0}")}";
        }
        else if (question.Nonzero is { ZerosAreShown: true })
        {
            yield return "that zeros are shown, and so that a hidden count is at least 1, unless the figures rule that out";
        }
    }
}

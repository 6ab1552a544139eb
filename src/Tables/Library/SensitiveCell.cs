using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Policy;

namespace Shuttle.Tables.Library;

/// <summary>A cell or total that a rule finds sensitive. It is as confidential as the true table.</summary>
public sealed class SensitiveCell
{
    internal SensitiveCell(string[] levels, decimal value, Sensitivity sensitivity)
    {
        Levels = levels;
        Value = value;
        (Rule, Why, LowerProtection, UpperProtection) = sensitivity;
    }

    /// <summary>With <c>*</c> for a total.</summary>
    public IReadOnlyList<string> Levels { get; }

    public decimal Value { get; }

    /// <summary>The rule that asks for the most protection, by the name of its option, such as <c>p-percent</c>.</summary>
    public string Rule { get; }

    /// <summary>The reason, in words.</summary>
    public string Why { get; }

    /// <summary>A reader must be unable to rule out that it is this much smaller.</summary>
    public decimal LowerProtection { get; }

    /// <summary>A reader must be unable to rule out that it is this much larger.</summary>
    public decimal UpperProtection { get; }

    internal static SensitiveCell[] In(AuditQuestion audit)
    {
        var (problem, items) = (audit.Problem, audit.Hidden);
        long[] values = audit.Sensitivities.Length == 0 ? [] : items.ValuesIn(problem.Observed!, problem.Shape);
        return [.. from item in Enumerable.Range(0, values.Length)
                   where audit.Sensitivities[item] is not null
                   let value = (decimal)values[item] / (problem.Amounts?.Scale ?? 1)
                   select new SensitiveCell(
                       items.BlockOf(item, problem.Shape).Labels(problem.Shape), value, audit.Sensitivities[item]!)];
    }
}

using System.Globalization;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats.Details;

namespace Shuttle.Client.Commands;

/// <summary>The options for tables of amounts: the columns that give the contributors, and the rules on them.</summary>
internal sealed class AmountOptions(Command command)
{
    private readonly Option<string?> sum =
        command.Text("--sum", "COLUMN", "Each row is a record; tabulate the sum of this column.");
    private readonly Option<string?> contributor =
        command.Text(
            "--contributor", "COLUMN", "Records that agree in this column, as those of a holding do, are one contributor.");
    private readonly Option<string?> weight =
        command.Text("--weight", "COLUMN", "Sampling weights. They multiply the sums, and not the contributions.");
    private readonly Option<string?> contributors =
        command.Text("--contributors-column", "NAME", "In a table that is summed already, the number of contributors.");
    private readonly Option<string?> largest =
        command.Text("--largest", "A[,B]", "In a table that is summed already, the largest contribution, and the next.");
    private readonly Option<string?> minContributors = command.Text(
        "--min-contributors", "N[,R]", "An amount with fewer contributors is sensitive, and needs R% each way. Default R: 10.");
    private readonly Option<string?> pPercent = command.Text(
        "--p-percent", "P", "An amount is sensitive if the second largest contributor could estimate the largest to within P%.");
    private readonly Option<string[]> dominance =
        command.Repeated("--dominance", "N,K", "An amount is sensitive if its N largest contributions are over K% of it.");

    public DetailColumns Columns(ParseResult parsed) => new()
    {
        Sum = parsed.GetValue(sum),
        Contributor = parsed.GetValue(contributor),
        Weight = parsed.GetValue(weight),
        Contributors = parsed.GetValue(contributors),
        Largest = parsed.GetValue(largest)?.Split(',', StringSplitOptions.TrimEntries) ?? [],
    };

    public ContributorRules Rules(ParseResult parsed)
    {
        var rules = new ContributorRules { Dominance = Array.ConvertAll(parsed.GetValue(dominance) ?? [], Dominance) };
        if (parsed.GetValue(pPercent) is { } share)
        {
            rules = rules with
            {
                PPercent = Numbers(share) is [{ } p] ? p : throw OptionValues.Wrong(pPercent, share, "a percentage such as 10"),
            };
        }

        return parsed.GetValue(minContributors) is not { } text ? rules : Numbers(text) switch
        {
            [{ } n] when IsWhole(n) => rules with { MinContributors = (long)n },
            [{ } n, { } range] when IsWhole(n) => rules with { MinContributors = (long)n, MinContributorsRange = range },
            _ => throw OptionValues.Wrong(
                minContributors, text, "a whole number such as 3, or one and a percentage such as 3,20"),
        };
    }

    private static bool IsWhole(decimal number) => decimal.IsInteger(number) && Math.Abs(number) <= int.MaxValue;

    // Null for a part that is no number.
    private static decimal?[] Numbers(string text) => Array.ConvertAll(text.Split(',', StringSplitOptions.TrimEntries), part =>
        decimal.TryParse(part.TrimEnd('%'), NumberStyles.Float, null, out decimal number) ? number : (decimal?)null);

    private DominanceLimit Dominance(string text) => Numbers(text) is [{ } n, { } k] && IsWhole(n)
        ? new DominanceLimit((int)n, k)
        : throw OptionValues.Wrong(dominance, text, "a number of contributors and a percentage, such as 2,90");
}

using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Disclosure.Protect;

namespace Shuttle.Client.Reports;

/// <summary>The entries of a protected table in the user's units and words.</summary>
internal sealed class HiddenFigures(SuppressionProblem asked, ProtectResult result)
{
    public const string Primary = "primary", Secondary = "secondary";

    private readonly PrintedRows rows = new(asked.Problem);
    private readonly DraftEntry[] entries = asked.Entries;
    private readonly Draft draft = asked.Draft;
    private readonly long scale = asked.Problem.Amounts?.Scale ?? 1;

    public string[] Variables => rows.Variables;

    /// <summary>The entries that the published table has.</summary>
    public int[] All => field ??= [.. Enumerable.Range(0, entries.Length).Where(entry => !entries[entry].IsUnlisted)];

    /// <summary>The sensitive figures that it does not have, but could give away.</summary>
    public IEnumerable<int> Unlisted => Enumerable.Range(0, entries.Length).Except(All);

    public HashSet<int> Secondaries { get; } = result.Secondaries is null ? []
        : [.. result.Secondaries, .. Enumerable.Range(0, asked.Entries.Length).Where(entry => asked.Entries[entry].WasSecondary)];

    /// <summary>Null for an entry that is published.</summary>
    public string? Status(int entry) =>
        entries[entry].Protection is not null ? Primary : Secondaries.Contains(entry) ? Secondary : null;

    public bool IsTotal(int entry) => entries[entry].IsTotal;

    public bool IsSubtotal(int entry) => entries[entry].IfHidden.Block.Names is not null;

    public decimal Value(int entry) => draft.Shown(entries[entry], entries[entry].Value);

    public string[] Labels(int entry) => Labels(entries[entry].IfHidden.Block);

    public string[] Labels(SuperCell block) => rows.Labels(block);

    public string Name(int entry) => Name(entries[entry].IfHidden.Block);

    public string Name(SuperCell block) => $"{(asked.OfSecondaries is null ? "cell " : "")}{string.Join(", ", Labels(block))}";

    /// <summary>With all the table's decimals, so that a column of them lines up.</summary>
    public string Text(decimal value) => value.ToString($"N{(int)Math.Round(Math.Log10(scale))}", null);

    /// <summary>Null for an entry that is not primary.</summary>
    public Sensitivity? SensitivityOf(int entry) =>
        entries[entry].Protection is null ? null : draft.SensitivityOf(entries[entry]);

    public string? Why(int entry) => SensitivityOf(entry)?.Why;

    /// <summary>The values that a reader must be unable to rule out for a primary entry.</summary>
    public string MustRemainPossible(int entry)
    {
        var (primary, protection) = (entries[entry], entries[entry].Protection!);
        long lowest = Math.Min(primary.Value, protection.ReachesDown), highest = Math.Max(primary.Value, protection.ReachesUp);
        List<string> demands = lowest < highest
            ? [$"{Text(draft.Shown(primary, lowest))} to {Text(draft.Shown(primary, highest))}"]
            : [];
        if (asked.Small is { } small && draft.Shown(primary, highest) <= small)
        {
            demands.Add($"a value over {small:N0}");
        }

        if (protection.Width > Math.Max(1, highest - lowest))
        {
            demands.Add($"a range of {Text((decimal)protection.Width / scale)}");
        }

        if (protection.Share > 0)
        {
            demands.Add($"a range of {Amount.Text(100m * protection.Share / Protection.Whole)}%");
        }

        return demands.Count > 0 ? string.Join(", and ", demands) : "another value";
    }

    /// <summary>What the secondary cells lose, and how near that is to the least possible, in the terms of their costs.</summary>
    public string Loss()
    {
        decimal cost = (decimal)result.Cost / asked.CostScale, least = (decimal)result.CostLowerBound / asked.CostScale;
        bool isLeast = result.Cost == result.CostLowerBound;
        bool CostsAre(Func<int, decimal> measure) => All.All(
            entry => entries[entry].Role != CellRole.Candidate
                || (decimal)entries[entry].Cost / asked.CostScale == measure(entry));
        if (Secondaries.Count == 0)
        {
            return "No secondary cell is needed.";
        }

        if (CostsAre(entry => Math.Abs(Value(entry))))
        {
            return $"The secondary cells add up to {Amount.Text(cost)}"
                + (isLeast ? ", and no safe pattern hides less." : $". Every safe pattern hides at least {Amount.Text(least)}.");
        }

        if (CostsAre(_ => 1))
        {
            return isLeast ? "No safe pattern has fewer secondary cells."
                : $"Every safe pattern has at least {TextSummary.Count((long)least, "secondary cell")}.";
        }

        return $"By the costs in the input, hiding the secondary cells loses {Amount.Text(cost)}"
            + (isLeast ? ", and no safe pattern loses less." : $". Every safe pattern loses at least {Amount.Text(least)}.");
    }
}

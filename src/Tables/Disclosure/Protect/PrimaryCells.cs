using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Policy;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>Finds the sensitive entries of a draft: by the policy's rules, the user's marks, and earlier editions.</summary>
internal sealed class PrimaryCells
{
    private readonly ProtectInput input;
    private readonly SensitiveFigures sensitive;
    private readonly EarlierEdition[] editions;

    /// <exception cref="InputException">The input lacks what a rule needs, or an earlier edition cannot be read.</exception>
    public PrimaryCells(ProtectInput input, ProtectSettings settings)
    {
        if (input is { Jj: not null, Source.Reading.Details: { } columns })
        {
            throw columns.NotForThisFile();
        }

        this.input = input;
        sensitive = new SensitiveFigures(settings.Policy, input.Loaded.Problem, input.Loaded.Details);
        editions = Array.ConvertAll(settings.Keep, name => new EarlierEdition(name, input));
    }

    public bool HasRules => sensitive.HasRules || editions.Length > 0;

    /// <inheritdoc cref="AuditQuestion.LoneContributors"/>
    public int[][]? LoneContributors => sensitive.LoneContributors(input.Loaded.Problem.Shape);

    /// <summary>Gives the audit of a table that was read back the protection levels of its primary cells.</summary>
    public static AuditQuestion WithLevels(AuditQuestion audit, SuppressionProblem question)
    {
        var levels = question.Entries.Where(entry => entry.Sensitivity?.Upper > 0)
            .ToLookup(entry => Key(entry.IfHidden.Block, question.Problem.Shape), entry => entry.Protection);
        var shape = audit.Problem.Shape;
        return levels.Count == 0 ? audit : audit with
        {
            Protections = [.. audit.Protections.Select(
                (common, item) => levels[Key(audit.Hidden.BlockOf(item, shape), shape)].FirstOrDefault(common))],
        };
    }

    /// <summary>Tells a figure by its labels, whatever the order of the columns and whatever other variables there are.</summary>
    public static string Key(SuperCell block, TableShape shape) => string.Join('\0', block.Labels(shape)
        .Select((label, v) => $"{shape.Variables[v].Name.ToLowerInvariant()}={Formats.Spelling.Canonical(label)}")
        .Where((_, v) => block.Levels[v] is not null).Order(StringComparer.Ordinal));

    /// <summary>The draft with the sensitivity of each entry.</summary>
    public Draft Mark(Draft draft)
    {
        foreach (var edition in editions)
        {
            edition.NoteMissing(draft.Entries.Select(entry => entry.IfHidden.Block), input.Source.Reading.Note);
        }

        Sensitivity? Kept(DraftEntry entry) =>
            entry.Protection is null ? Array.Find(editions, edition => edition.Hid(entry.IfHidden.Block))?.Sensitivity : null;
        Sensitivity? SensitivityOf(DraftEntry entry) =>
            entry.WasSecondary ? null : sensitive.Of(entry.IfHidden.Block, draft.Shown(entry, entry.Value)) ?? Kept(entry);
        var entries = Array.ConvertAll(draft.Entries, entry => entry with { Sensitivity = SensitivityOf(entry) });
        return draft with { Entries = input.Jj is null ? WithSensitiveZerosFree(entries) : entries };
    }

    /// <summary>
    /// The sensitive figures that no table lists, though the tables could give them away: cells of the joint table, and the
    /// sums of cells that one holding dominates.
    /// </summary>
    public DraftEntry[] Unlisted(Draft draft)
    {
        if (!sensitive.NamesPrimaries)
        {
            return [];
        }

        var shape = draft.Known.Shape;
        var listed = draft.Entries.Select(entry => entry.IfHidden.Block).ToHashSet(SuperCell.ByLevels);
        var listedCells = listed.Where(block => block.CellCount(shape) == 1).SelectMany(block => block.Cells(shape));
        var cells =
            SensitiveAmong(input.Loaded.FileOrder!.Except(listedCells).Select(cell => SuperCell.OfCell(shape, cell)), draft);
        var primaries =
            draft.Entries.Concat(cells).Where(entry => entry.Sensitivity is not null).Select(entry => entry.IfHidden.Block);
        var sums = sensitive.SumsOfHoldings(primaries, shape).Where(sum => !listed.Contains(sum));
        return [.. cells, .. SensitiveAmong(sums, draft)];
    }

    /// <summary>Adds to a printed policy what makes a figure primary.</summary>
    public PolicyScope AddedTo(PolicyScope scope, SuppressionProblem question)
    {
        List<string> more = [.. editions.Select(edition => $"every figure that is hidden in {edition.Name}")];
        if (question.Entries.Any(entry => entry.IsUnlisted && entry.IfHidden.Block.CellCount(question.Problem.Shape) == 1))
        {
            more.Add("a cell of the joint table that fails a rule, though no table lists it");
        }

        return sensitive.AddedTo(scope with { Sensitive = [.. more, .. scope.Sensitive] });
    }

    private static bool Holds(SuperCell total, SuperCell part) =>
        total.Levels.Zip(part.Levels).All(axis => axis.First is null || axis.Second?.All(axis.First.Contains) == true);

    private List<DraftEntry> SensitiveAmong(IEnumerable<SuperCell> unlisted, Draft draft)
    {
        List<DraftEntry> entries = [];
        foreach (var block in unlisted)
        {
            long value = draft.Known.Observed!.Sum(block.Cells(draft.Known.Shape));
            var entry = new DraftEntry(new Figure(block, 0, Problem.Unbounded), value, 0, CellRole.Hidden, new Protection(0));
            if (sensitive.Of(block, draft.Shown(entry, value)) is { } sensitivity)
            {
                entries.Add(entry with { Sensitivity = sensitivity, IsUnlisted = true });
            }
        }

        return entries;
    }

    // Zeros are usually published. A sensitive one must be hidden, and so may the totals of 0 that would give it away.
    private DraftEntry[] WithSensitiveZerosFree(DraftEntry[] entries)
    {
        SuperCell[] zeros = [.. entries.Where(entry => entry is { Value: 0, Role: CellRole.Fixed, Sensitivity: not null })
            .Select(entry => entry.IfHidden.Block)];
        var (least, most) = input.Source.Rules.Suppressed;
        if (zeros.Length == 0 || least > 0)
        {
            return entries;
        }

        long scale = input.Loaded.Problem.Amounts?.Scale ?? 1;
        if (input.Loaded.Problem.Amounts is null)
        {
            input.Source.Reading.Note($"primary figures that are 0 are hidden all the same ({zeros.Length:N0}); audit the table "
                + "with --suppressed '>=0'");
        }

        // A total of 0 holds only zeros, so one of its parts must be free to move with it.
        bool IsFreed(DraftEntry entry) => entry is { Value: 0, Role: CellRole.Fixed }
            && Array.Exists(zeros, zero => Holds(entry.IfHidden.Block, zero) || Holds(zero, entry.IfHidden.Block));
        long upper = most == Problem.Unbounded ? most : most * scale;
        return Array.ConvertAll(entries, entry =>
            IsFreed(entry)
                ? entry with { IfHidden = new Figure(entry.IfHidden.Block, 0, upper), Role = CellRole.Candidate }
                : entry);
    }
}

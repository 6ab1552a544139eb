using Shuttle.Tables.Analyses;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Disclosure.Protect;

namespace Shuttle.Tables.Library;

/// <summary>
/// What to publish of a table, and when its small cells are safe. The rules are those of <see cref="AuditOptions"/>.
/// </summary>
public sealed record ProtectOptions : AnalysisOptions
{
    /// <summary>Cells and totals from 1 up to this are primary. A JJ file marks its own.</summary>
    public long? Small { get; init; }

    public decimal MinWidth { get; init; }

    public decimal MinShare { get; init; }

    public bool Insiders { get; init; }

    /// <inheritdoc cref="AuditOptions.MinContributors"/>
    public long? MinContributors { get; init; }

    /// <inheritdoc cref="AuditOptions.MinContributorsRange"/>
    public decimal MinContributorsRange { get; init; } = MinContributorsRule.UsualRange;

    /// <inheritdoc cref="AuditOptions.PPercent"/>
    public decimal? PPercent { get; init; }

    /// <inheritdoc cref="AuditOptions.Dominance"/>
    public IReadOnlyList<(int N, decimal K)> Dominance { get; init; } = [];

    /// <summary>The files of earlier editions, whose hidden figures stay hidden.</summary>
    public IReadOnlyList<string> Keep { get; init; } = [];

    /// <summary>As for <c>--tables</c>; by default the whole table.</summary>
    public string? Tables { get; init; }

    /// <summary>As for <c>--fixed</c>.</summary>
    public IReadOnlyList<string> Fixed { get; init; } = [];

    /// <summary>Whether every cell costs the same to hide, and not its value or its cost in a JJ file.</summary>
    public bool FewestCells { get; init; }

    /// <summary>As for <c>--zeros</c>: true lets empty cells be hidden, false publishes them, and null is the default.</summary>
    public bool? HideZeros { get; init; }

    internal ProtectSettings Settings =>
        new(new DisclosurePolicy
        {
            Small = Small,
            MinWidth = MinWidth,
            MinShare = MinShare,
            Insiders = Insiders,
            Contributors = new()
            {
                MinContributors = MinContributors,
                MinContributorsRange = MinContributorsRange,
                PPercent = PPercent,
                Dominance = [.. Dominance.Select(limit => new DominanceLimit(limit.N, limit.K))],
            },
        })
        {
            Cost = FewestCells ? CostKind.Cells : null,
            Zeros = HideZeros switch { true => ZeroCells.Hide, false => ZeroCells.Publish, null => null },
            Tables = Tables,
            Fixed = [.. Fixed],
            Keep = [.. Keep],
        };
}

/// <summary>A cell or total of a protected table.</summary>
/// <param name="Levels">With <c>*</c> for a total.</param>
/// <param name="Value">Null if it is hidden.</param>
public sealed record PublishedCell(IReadOnlyList<string> Levels, decimal? Value);

/// <summary>A table with enough hidden to pass its audit.</summary>
public sealed class FiberProtection
{
    private FiberProtection(ProtectRequest request, ProtectResult result)
    {
        var asked = request.Question;
        Policy = request.Notes.Policy;
        var (draft, hidden) = (asked.Draft, asked.Hidden(result.Secondaries ?? []));
        string[] Levels(DraftEntry entry) => entry.IfHidden.Block.Labels(asked.Problem.Shape);
        (Safe, Complete) = (result.Secondaries is not null, result.Complete);
        (Cost, CostLowerBound) = ((decimal)result.Cost / asked.CostScale, (decimal)result.CostLowerBound / asked.CostScale);
        Cells = !Safe ? []
            : [.. asked.Entries.Select(
                (entry, i) => new PublishedCell(Levels(entry), hidden[i] ? null : draft.Shown(entry, entry.Value)))
                .Where((_, i) => !asked.Entries[i].IsUnlisted)];
        Primaries = [.. asked.Entries.Where(entry => entry is { Protection: not null, IsUnlisted: false })
            .Select(entry => new SensitiveCell(Levels(entry), draft.Shown(entry, entry.Value), draft.SensitivityOf(entry)))];
        Unprotectable = Array.ConvertAll(result.Unprotectable, cell => cell.BlockIn(asked.Entries).Labels(asked.Problem.Shape));
    }

    /// <summary>Whether a pattern was proven safe. If not, there are no <see cref="Cells"/>.</summary>
    public bool Safe { get; }

    /// <summary>What "safe" means here, in lines for a person.</summary>
    public IReadOnlyList<string> Policy { get; }

    /// <summary>False if the run was stopped.</summary>
    public bool Complete { get; }

    /// <summary>What to publish. It does not tell primary cells from secondary ones.</summary>
    public IReadOnlyList<PublishedCell> Cells { get; }

    /// <summary>The primary cells, and why each is. These are confidential.</summary>
    public IReadOnlyList<SensitiveCell> Primaries { get; }

    /// <summary>What the releases hold that was not taken into account.</summary>
    public IReadOnlyList<UnusedInput> Unused { get; private init; } = [];

    /// <summary>Of the secondary cells.</summary>
    public decimal Cost { get; }

    /// <summary>No safe pattern costs less.</summary>
    public decimal CostLowerBound { get; }

    /// <summary>The levels of cells that no pattern can protect.</summary>
    public IReadOnlyList<IReadOnlyList<string>> Unprotectable { get; }

    /// <summary>
    /// Chooses the cells to hide, as <c>shuttle protect</c> does. If stopped, it gives the best pattern proven so far.
    /// </summary>
    /// <param name="source">Its margins are the totals to publish, by default all.</param>
    public static FiberProtection Of(FiberSource source, ProtectOptions options, CancellationToken stop = default) =>
        Boundary.Checked(() =>
    {
        var context = options.Context(stop);
        var request = ProtectRequest.For(source.Internal(_ => { }), options.Settings, context);
        return new FiberProtection(request, request.Run(context)) { Unused = UnusedInput.Of(request.Notes) };
    });

    /// <summary>
    /// A maximal set of margins under which no small cell is exposed, each as its variables. The source's own are public.
    /// </summary>
    /// <exception cref="OperationCanceledException">It was stopped.</exception>
    public static IReadOnlyList<IReadOnlyList<string>> ChooseMargins(
        FiberSource source, ProtectOptions options, CancellationToken stop = default) => Boundary.Checked(() =>
    {
        var asked = MarginsRequest.For(source.Internal(_ => { }), options.Settings);
        var result = asked.Run(options.Context(stop));
        return result.Complete
            ? Array.ConvertAll(result.Chosen, margin => Array.ConvertAll(margin, v => asked.Problem.Shape.Variables[v].Name))
            : throw new OperationCanceledException(stop);
    });
}

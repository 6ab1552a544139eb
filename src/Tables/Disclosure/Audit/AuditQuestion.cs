using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Disclosure.Linked;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Audit;

/// <param name="Verdicts">One for each item of the bounds.</param>
internal sealed record AuditResult(BoundsResult Bounds, Verdict[] Verdicts, DisclosedGroup[] Groups) : AnalysisResult
{
    /// <summary>What lone contributors learn, where that was asked.</summary>
    public InsiderFinding[] Insiders { get; init; } = [];

    /// <summary>Whether the run ended before the search for small sums did, so that some groups may be missing.</summary>
    public bool MayLackGroups { get; init; }

    /// <summary>Null if the question has no such reading, or if no table fits it.</summary>
    public NonzeroAudit? IfNonzero { get; init; }

    /// <summary>Those of the question's <see cref="AuditQuestion.JointItems"/> whose verdict breaks no rule, in order.</summary>
    public int[] Harmless { get; init; } = [];

    /// <summary>They are pointed out, and break no rule.</summary>
    public GroupDisclosure[] GroupDisclosures { get; init; } = [];

    public bool IsHarmless(int item) => Array.BinarySearch(Harmless, item) >= 0;
}

/// <summary>Can a reader learn too much of any hidden figure of one problem?</summary>
/// <param name="Hidden">The cells and totals that were not published exactly.</param>
/// <param name="Protections">What each of them needs; null for one that is hidden only to protect others.</param>
/// <param name="Small">A cell known to hold no more than this is unsafe; null for no such rule.</param>
/// <param name="Sharp">Whether to go on to sharp bounds once the verdicts are known.</param>
internal sealed record AuditQuestion(Problem Problem, CellSelection Hidden, Protection?[] Protections, long? Small, bool Sharp)
{
    /// <summary>Releases with no more hidden items than this get sharp bounds unasked.</summary>
    public const int SmallRelease = 500;

    /// <summary>Whether to stop at the verdicts even in a small release.</summary>
    public bool VerdictsOnly { get; init; }

    /// <inheritdoc cref="DisclosurePolicy.Insiders"/>
    public bool Insiders { get; init; }

    /// <summary>Whether to leave out the groups that break no rule.</summary>
    public bool FailuresOnly { get; init; }

    /// <summary>The proof that the result should carry.</summary>
    public ProofKind Proof { get; init; }

    /// <summary>The state of an earlier run on the same table, to start from.</summary>
    public SavedBounds? Earlier { get; init; }

    /// <summary>Whether the result should carry its witnesses.</summary>
    public bool KeepTables { get; init; }

    /// <summary>A second reading to audit, where the user did not say what a mark stands for.</summary>
    public NonzeroReading? Nonzero { get; init; }

    /// <summary>The sensitive figures that are not hidden at all.</summary>
    public ShownFigure[] Shown { get; init; } = [];

    /// <summary>Where rules name the primary figures, why each item is one; otherwise empty.</summary>
    public Sensitivity?[] Sensitivities { get; init; } = [];

    /// <summary>For each contributor who is alone in some cells, those cells; null if the contributors are not known.</summary>
    public int[][]? LoneContributors { get; init; }

    /// <inheritdoc cref="Audit.JointItems"/>
    public int[] JointItems { get; init; } = [];

    /// <summary>Whether it goes on to sharp bounds.</summary>
    internal bool IsSharp => Sharp || (!VerdictsOnly && Hidden.Count <= SmallRelease);

    /// <summary>The audit of all that a release withholds, or of those among some chosen cells.</summary>
    /// <param name="sharp">True for sharp bounds, false to stop at the verdicts, and null to choose by size.</param>
    public static AuditQuestion About(LoadedProblem loaded, DisclosurePolicy policy, CellSelection? chosen, bool? sharp)
    {
        var hidden = loaded.Unpublished();
        bool isLarge = !loaded.Problem.Shape.IsGrid || hidden.Count > SmallRelease;
        bool isLinked = chosen is null && Audit.JointItems.ExistIn(loaded);
        if (isLinked && !loaded.Problem.Shape.IsGrid)
        {
            var remainders = Audit.JointItems.Remainders(loaded).Except(hidden.Blocks, SuperCell.ByLevels);
            hidden = new CellSelection([], [.. hidden.Blocks, .. remainders]);
        }
        else if (chosen is null)
        {
            CellSelection.RequireListable(loaded.Problem.Shape);
        }
        else
        {
            var shown = loaded.Published.Select(published => published.Figure.Block).Except(hidden.Blocks, SuperCell.ByLevels)
                .ToHashSet(SuperCell.ByLevels);
            hidden = new CellSelection(
                [.. chosen.Cells.Intersect(hidden.Cells)], Array.FindAll(chosen.Blocks, block => !shown.Contains(block)));
        }

        Protection?[] needs = [.. Enumerable.Range(0, hidden.Count).Select(item => loaded.ProtectionOf(hidden, item))];
        var sensitive = new SensitiveFigures(policy, loaded.Problem, loaded.Details);
        var question = sensitive.NamesPrimaries
            ? RuledFigures.Audit(loaded, hidden, isWhole: chosen is null, sensitive, policy)
            : Of(loaded.Problem, hidden, needs, policy);

        // Under the rule on small counts, that is all that is asked of a cell that no table lists.
        int[] joint = isLinked && !sensitive.NamesPrimaries ? Audit.JointItems.Among(hidden, loaded) : [];
        foreach (int item in policy.Small is not null && loaded.Problem.Amounts is null ? joint : [])
        {
            question.Protections[item] = new Protection(0);
        }

        return question with
        {
            JointItems = joint,
            LoneContributors = policy.Insiders ? sensitive.LoneContributors(loaded.Problem.Shape) : null,
            Sharp = sharp == true,
            VerdictsOnly = isLarge || sharp == false,
            Nonzero = NonzeroReading.Of(loaded),
            Shown = chosen is null ? PlainSight.Sensitive(loaded.Problem, hidden, sensitive) : [],
        };
    }

    /// <summary>An audit that stops at its verdicts.</summary>
    /// <param name="needs">What each item needs apart from the policy; null for a secondary one.</param>
    public static AuditQuestion Of(Problem problem, CellSelection hidden, Protection?[] needs, DisclosurePolicy policy)
    {
        policy.Validate();
        if (policy.Insiders && problem is { Amounts: not null, Observed: null })
        {
            throw new InputException("--insiders: a contributor knows their own amount, so give the true table too");
        }

        return new AuditQuestion(problem, hidden, policy.Protections(problem, hidden, needs), policy.Small, Sharp: false)
        {
            VerdictsOnly = true,
            Insiders = policy.Insiders,
        };
    }

    /// <summary>The items that need protection and are proven to lack it.</summary>
    public IEnumerable<int> Unprotected(AuditResult result) =>
        Enumerable.Range(0, result.Verdicts.Length)
            .Where(item => result.Verdicts[item].IsUnsafe() && NeedsProtection(result, item));

    /// <summary>False for a secondary item, and for one of the joint table whose verdict breaks no rule.</summary>
    public bool NeedsProtection(AuditResult result, int item) => Protections[item] is not null && !result.IsHarmless(item);

    /// <summary>True if a rule is proven broken, false if all are shown to hold, and otherwise null.</summary>
    /// <remarks>Without a limit on small counts, groups are pointed out but break no rule.</remarks>
    public bool? Discloses(AuditResult result)
    {
        bool showsSensitive = Shown.Length > 0 && result.Feasible != false;
        if (showsSensitive || Unprotected(result).Any() || (Small is not null && result.Groups.Length > 0))
        {
            return true;
        }

        bool isUnknown = result.Feasible != true || result.Verdicts.Contains(Verdict.Undecided)
            || (Small is not null && result.MayLackGroups);
        return isUnknown ? null : false;
    }

    public RangeGoal GoalOf(int item) =>
        DisclosurePolicy.Goal(Protections[item], Small, Problem.Amounts, Hidden.OffsetOf(item, Problem));

    /// <summary>
    /// Whether the files show no 0, and the release is not shown to be safe from a reader who rules out hidden ones.
    /// </summary>
    public bool DependsOnHiddenZeros(AuditResult result) =>
        Nonzero is { ZerosAreShown: false } && result.IfNonzero is { } other && (this with { Shown = [] })
            .Discloses(other.Result) != false;

    public AuditResult Run(RunContext context)
    {
        var result = Audited(context);
        if (Nonzero is null || result.Feasible == false)
        {
            return result;
        }

        // Its tables fit the plain reading too, so they can join a proof of that.
        context.Report(new Progress("taking hidden counts to be at least 1", 0));
        var second = this with
        {
            Problem = Nonzero.Apply(Problem),
            Sharp = false,
            VerdictsOnly = true,
            FailuresOnly = true,
            Proof = ProofKind.None,
            KeepTables = Proof == ProofKind.Full,
        };
        return Nonzero.Combine(result, second.Audited(context));
    }

    // A joint table that is too large to list is searched on its cliques first.
    private SavedBounds? FromCliques(RunContext context) => Problem.Shape.IsGrid || Hidden.Cells.Length > 0 || Hidden.Count == 0
        ? null
        : CliqueBounds.Find(
            Problem, Hidden.Blocks, [.. Hidden.Blocks.Select((_, item) => IsSharp ? null : GoalOf(item))], context);

    private AuditResult Audited(RunContext context)
    {
        var result = new Auditor(this with { Earlier = Earlier ?? FromCliques(context) }, context).Run();
        return result.Feasible == false ? result : Audit.JointItems.Excuse(this, result, context);
    }
}

using System.Text.Json.Serialization;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Formats.Releases;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>What a user says of an audit.</summary>
internal sealed record AuditSettings(DisclosurePolicy Policy)
{
    /// <summary>As for <c>--cells</c>; empty for all that was not published exactly.</summary>
    public IReadOnlyList<string> Cells { get; init; } = [];

    /// <summary>True for sharp bounds, false to stop at the verdicts, and null to choose by the size of the release.</summary>
    public bool? Sharp { get; init; }

    public EvidenceFiles Files { get; init; } = new();

    /// <summary>A saved state to start from.</summary>
    public InputFile? From { get; init; }

    /// <summary>Whether the report will draw the release, however large it is.</summary>
    public bool DrawsRelease { get; init; }
}

/// <summary>Is a release safe, in the reading that was asked for and in every other that its files suggest?</summary>
[StoredAs("audit")]
internal sealed record AuditRequest(AuditQuestion Question) : Request<AuditResult>
{
    // A request keeps a release of this many figures as it was printed, in case a stored job's page is asked for later.
    private const int MaxFiguresKept = 5000;

    [JsonIgnore]
    public override Problem Problem { get => Question.Problem; init => Question = Question with { Problem = value }; }

    public EvidenceFiles Files { get; init; } = new();

    /// <summary>Whether the run was stopped before all other readings were audited. It can then not say "safe".</summary>
    public bool HasUntriedReadings { get; init; }

    /// <summary>Whether the command exits with an error if anything is unsafe.</summary>
    public bool FailOnDisclosure { get; init; }

    internal override string Command => "audit";

    /// <exception cref="InputException">Among other causes, another reading of the files would change a verdict.</exception>
    public static AuditRequest For(LoadedProblem loaded, AuditSettings settings, RunContext context)
    {
        var problem = loaded.OneProblem();
        var chosen = settings.Cells.Count > 0 ? CellSelection.Parse(settings.Cells, problem) : null;
        var question = AuditQuestion.About(loaded, settings.Policy, chosen, settings.Sharp);
        if (question.Hidden.Count < chosen?.Count)
        {
            int published = chosen.Count - question.Hidden.Count;
            loaded.Note($"--cells: {published:N0} of these are published as they are, and were not audited");
        }

        question = question with
        {
            Proof = settings.Files.KindFor(problem, question.Hidden.Count),
            Earlier = StateFile.Read(settings.From, problem),
        };
        var (remarks, triedAll) = OtherReadings.Check(loaded, settings.Policy, question, context);
        var shown = question.Shown.Select(figure => figure.Block).ToHashSet(SuperCell.ByLevels);
        var request = ReadFrom(loaded, new AuditRequest(question));
        return request with
        {
            Files = settings.Files,
            HasUntriedReadings = !triedAll,
            Notes = request.Notes with
            {
                Reading = [.. loaded.Reading.DefaultIfEmpty(ReadingSummary.Of(problem.Shape)), .. remarks],
                Policy = settings.Policy.Describe(new SensitiveFigures(settings.Policy, problem, loaded.Details)
                    .AddedTo(AuditScope.Of(loaded, question, isWhole: chosen is null))),
                Reasons = loaded.Reasons,
                Leaks = loaded.Leaks,
                Tables = loaded.Release is var (_, release) && (settings.DrawsRelease || release.Figures.Count <= MaxFiguresKept)
                    ? [.. release.Files.Select(file => PublishedTable.Of(release, file, shown))]
                    : [],
            },
        };
    }

    /// <summary>The verdict on the release: true if a rule is proven broken, false if all are shown to hold, else null.</summary>
    public bool? Discloses(AuditResult result)
    {
        if (Notes.Leaks.Length > 0 && result.Feasible != false)
        {
            return true;
        }

        bool? discloses = Question.Discloses(result);
        return discloses == false && HasUntriedReadings ? null : discloses;
    }

    public SavedBounds StateAfter(AuditResult result) => SavedBounds.After(Problem, result.Bounds, Question.Earlier) with
    {
        Verdicts = Array.ConvertAll(result.Verdicts, verdict => (int)verdict),
    };

    /// <summary>The last checks of an audit, whether its bounds come from a search or from a proof.</summary>
    public AuditResult Finish(AuditResult result)
    {
        var (items, proven) = (result.Bounds.Selection, result.Bounds.Proven);
        var deduced = Enumerable.Range(0, items.Count).Where(item => proven.Lower[item] > 0 || proven.Upper[item] == 0)
            .Select(item => new Figure(items.BlockOf(item, Problem.Shape), proven.Lower[item], proven.Upper[item]));
        long small = Question.Small ?? SmallCountRule.UsualLimit;
        return result with
        {
            Complete = result.Complete && !HasUntriedReadings,
            GroupDisclosures = result.Feasible == false ? [] : PlainSight.Groups(Problem, deduced, small),
        };
    }

    protected override AuditResult Compute(RunContext context)
    {
        var result = Finish(Question.Run(context));
        var evidence = Files.Of(Problem, result.Bounds, () => StateAfter(result), result.IfNonzero?.Result.Bounds);
        return result with { Attachments = [.. evidence] };
    }
}

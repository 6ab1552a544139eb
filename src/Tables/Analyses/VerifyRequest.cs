using Shuttle.Tables.Bounds;
using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Formats.Proofs;
using Shuttle.Tables.Formats.Releases;
using Shuttle.Tables.Proof.Checker;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <param name="Bounds">What the proof shows. It has no items if the proof is rejected, or if the check was stopped.</param>
/// <param name="Rejection">Where and why the proof fails; null if it does not.</param>
internal sealed record VerifyResult(BoundsResult Bounds, string? Rejection = null) : AnalysisResult
{
    /// <summary>The verdicts that the proof shows, where the request has an audit.</summary>
    public AuditResult? Audit { get; init; }

    /// <exception cref="ProofException">The proof was rejected.</exception>
    public BoundsResult Confirmed() => Rejection is null ? Bounds : throw new ProofException(Rejection);
}

/// <summary>
/// A release read with marks that may be 0, beside one whose marks are at least 1. A proof of the first serves the second: its
/// bounds hold, and those of its tables count that have no hidden 0.
/// </summary>
internal sealed record LooserReading(Problem Problem, SuperCell[] Marked);

/// <summary>What does a proof show of this problem? It is checked with nothing but the reader and the checker.</summary>
/// <param name="Withheld">The subtotals that the release withholds, under their labels, which a proof does not have.</param>
[StoredAs("verify")]
internal sealed record VerifyRequest(Problem Problem, string ProofName, SuperCell[] Withheld) : Request<VerifyResult>
{
    private Stream? proofStream;
    private byte[]? storedProof;

    /// <summary>The whole proof, for a request that is stored or sent. Otherwise it is checked as it is read.</summary>
    public byte[] Proof { get => storedProof ??= ReadProof(); init => storedProof = value; }

    /// <summary>The audit whose verdicts the proof should show; null to confirm only its bounds.</summary>
    public AuditRequest? Audit { get; init; }

    public LooserReading? Looser { get; init; }

    internal override string Command => "verify";

    /// <param name="proof">It is read once, and is the caller's to close.</param>
    /// <param name="audit">Null for no verdict.</param>
    public static VerifyRequest For(LoadedProblem loaded, string proofName, Stream proof, AuditRequest? audit = null)
    {
        var problem = loaded.OneProblem().Amounts is null ? loaded.Problem : throw ProofFile.NotForAmounts();
        return new VerifyRequest(problem, proofName, loaded.Release is null ? [] : loaded.Unpublished().Blocks)
        {
            proofStream = proof,
            Audit = audit,
            Looser = LooserReadingOf(loaded),
            Notes = audit?.Notes ?? ReadingNotes.Of(loaded) with
            {
                Policy = ["No rules were given. For a verdict on a release, add the audit's options or --fail-on-disclosure."],
            },
        };
    }

    protected override VerifyResult Compute(RunContext context)
    {
        var nothing = new BoundsResult(BoundsMethod.Sharp, new CellSelection([], []), Intervals.Empty(0), Intervals.Empty(0));
        try
        {
            var source = storedProof is null ? proofStream! : new MemoryStream(storedProof);
            using var proof = new WatchedStream(source, context, "checking the proof");
            var (bounds, reachedIfNonzero) = InputFile.Guard(ProofName, () => Check(new ProofReader(proof, ProofName, Problem)));
            var audit = Audit?.Finish(ProofAudit.Of(Audit.Question, bounds, reachedIfNonzero));
            return new VerifyResult(bounds) { Feasible = bounds.Feasible, Audit = audit };
        }
        catch (ProofException fault)
        {
            return new VerifyResult(nothing, fault.Message);
        }
        catch (OperationCanceledException)
        {
            return new VerifyResult(nothing with { Complete = false }) { Complete = false };
        }
    }

    // Protect and audit prove the plain reading, and a user may then state that hidden counts are not 0.
    private static LooserReading? LooserReadingOf(LoadedProblem loaded)
    {
        if (loaded.Release is not var (input, release) || release.Rules.Suppressed != (1, Problem.Unbounded))
        {
            return null;
        }

        var rules = input.Rules with { Suppressed = (0, Problem.Unbounded), SuppressedIsGiven = false };
        var plain = ReleaseLoader.Build(input, ReleaseLoader.Read(input, rules));
        bool IsSame(Problem other) => ProblemDigest.Of(other) == ProblemDigest.Of(loaded.Problem);
        return NonzeroReading.Of(plain) is { } reading && IsSame(reading.Apply(plain.Problem))
            ? new LooserReading(plain.Problem, reading.Figures)
            : null;
    }

    private (BoundsResult Bounds, Intervals? ReachedIfNonzero) Check(ProofReader reader)
    {
        long? claimLine = null;
        try
        {
            var (claims, lines) = reader.Opening(Looser?.Problem);
            var marked = reader.IsOfLooser ? Looser!.Marked : Audit?.Question.Nonzero?.Figures;
            int?[]? places = marked is null ? null : claims.Items.PlacesOf(marked, Problem.Shape);
            var scope = new ProofScope(reader.IsOfLooser ? Looser!.Problem : Problem, claims.Cells, claims.Items);
            var checker = new ProofChecker(scope, places is null || places.Contains(null) ? null : [.. places.Cast<int>()]);
            foreach (var step in reader.Steps(scope.Problem.Shape))
            {
                checker.Apply(step);
            }

            if (checker.Unproven(claims) is var (item, lack))
            {
                claimLine = lines[item];
                throw new ProofException($"the claim is not proven: {lack}");
            }

            var ifNonzero = checker.ReachedIfPositive();
            var reached = reader.IsOfLooser ? ifNonzero : checker.HasTable ? checker.Widened(claims).Reached : null;
            var bounds = new BoundsResult(
                BoundsMethod.Sharp, Labelled(claims.Items), claims.Proven, reached ?? Intervals.Empty(claims.Items.Count))
            {
                Feasible = claims.NoTable ? false : reached is null ? null : true,
            };
            return (bounds, ifNonzero);
        }
        catch (ProofException fault)
        {
            throw new ProofException($"{ProofName}:{claimLine ?? reader.Line}: {fault.Message}");
        }
    }

    // A parent and its only child have the same cells, so each label is used once, in order.
    private CellSelection Labelled(CellSelection items)
    {
        var labelled = Withheld.GroupBy(block => block, SuperCell.ByLevels)
            .ToDictionary(same => same.Key, same => new Queue<SuperCell>(same), SuperCell.ByLevels);
        SuperCell Label(SuperCell block) => labelled.GetValueOrDefault(block) is { Count: > 0 } queue ? queue.Dequeue() : block;
        return items with { Blocks = Array.ConvertAll(items.Blocks, Label) };
    }

    private byte[] ReadProof()
    {
        using var copy = new MemoryStream();
        proofStream!.CopyTo(copy);
        return copy.ToArray();
    }
}

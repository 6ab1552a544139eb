using Shuttle.Tables.Bounds;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Formats.Proofs;
using Shuttle.Tables.Proof.Checker;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <param name="Bounds">What the proof shows. It has no items if the proof is rejected, or if the check was stopped.</param>
/// <param name="Rejection">Where and why the proof fails; null if it does not.</param>
internal sealed record VerifyResult(BoundsResult Bounds, string? Rejection = null) : AnalysisResult
{
    /// <exception cref="ProofException">The proof was rejected.</exception>
    public BoundsResult Confirmed() => Rejection is null ? Bounds : throw new ProofException(Rejection);
}

/// <summary>What does a proof show of this problem? It is checked with nothing but the reader and the checker.</summary>
/// <param name="Withheld">The subtotals that the release withholds, under their labels, which a proof does not have.</param>
[StoredAs("verify")]
internal sealed record VerifyRequest(Problem Problem, string ProofName, SuperCell[] Withheld) : Request<VerifyResult>
{
    private Stream? proofStream;
    private byte[]? storedProof;

    /// <summary>The whole proof, for a request that is stored or sent. Otherwise it is checked as it is read.</summary>
    public byte[] Proof { get => storedProof ??= ReadProof(); init => storedProof = value; }

    internal override string Command => "verify";

    /// <param name="proof">It is read once, and is the caller's to close.</param>
    public static VerifyRequest For(LoadedProblem loaded, string proofName, Stream proof)
    {
        var problem = loaded.OneProblem();
        SuperCell[] withheld = loaded.Release is null ? [] : loaded.Unpublished().Blocks;
        return problem.Amounts is null
            ? new VerifyRequest(problem, proofName, withheld) { proofStream = proof, Notes = ReadingNotes.Of(loaded) }
            : throw ProofFile.NotForAmounts();
    }

    protected override VerifyResult Compute(RunContext context)
    {
        var nothing = new BoundsResult(BoundsMethod.Sharp, new CellSelection([], []), Intervals.Empty(0), Intervals.Empty(0));
        try
        {
            using var proof = new WatchedStream(
                storedProof is null ? proofStream! : new MemoryStream(storedProof), context, "checking the proof");
            var bounds = InputFile.Guard(ProofName, () => Check(new ProofReader(proof, ProofName, Problem)));
            return new VerifyResult(bounds) { Feasible = bounds.Feasible };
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

    private BoundsResult Check(ProofReader reader)
    {
        long? claimLine = null;
        try
        {
            var (claims, lines) = reader.Opening();
            var scope = new ProofScope(Problem, claims.Cells, claims.Items);
            var checker = new ProofChecker(scope);
            foreach (var step in reader.Steps(scope.Problem.Shape))
            {
                checker.Apply(step);
            }

            if (checker.Unproven(claims) is var (item, lack))
            {
                claimLine = lines[item];
                throw new ProofException($"the claim is not proven: {lack}");
            }

            claims = checker.Widened(claims);
            return new BoundsResult(BoundsMethod.Sharp, Labelled(claims.Items), claims.Proven, claims.Reached)
            {
                Feasible = claims.NoTable ? false : checker.HasTable ? true : null,
            };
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

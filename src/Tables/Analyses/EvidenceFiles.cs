using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

internal enum ProofFormat
{
    None,
    Shuttle,
    Vipr,
}

internal enum WitnessFormat
{
    None,
    Json,
    Csv,
}

/// <summary>The files of evidence that a search for bounds is asked for.</summary>
internal sealed record EvidenceFiles(ProofFormat Proof = default, bool State = false, WitnessFormat Witnesses = default)
{
    /// <summary>What the search must note down for these files.</summary>
    /// <exception cref="InputException">They do not suit the problem.</exception>
    public ProofKind KindFor(Problem problem, int itemCount)
    {
        if (problem.Amounts is not null && Proof != ProofFormat.None)
        {
            throw ProofFile.NotForAmounts();
        }

        if (problem.Amounts is not null && State)
        {
            throw new InputException("--save is for counts, and the table holds amounts");
        }

        return Proof switch
        {
            ProofFormat.Shuttle => ProofKind.Full,
            ProofFormat.Vipr when itemCount == 1 => ProofKind.Linear,
            ProofFormat.Vipr =>
                throw new InputException($"--proof: a VIPR file is for one cell, not {itemCount:N0}; choose it with --cells"),
            _ => State ? ProofKind.Notes : ProofKind.None,
        };
    }

    /// <param name="state">Makes the state, if one is asked for.</param>
    /// <param name="stricter">As for <see cref="ProofFile.Of"/>.</param>
    public IEnumerable<Attachment> Of(
        Problem problem, BoundsResult result, Func<SavedBounds> state, BoundsResult? stricter = null)
    {
        bool hasBounds = result.Feasible != false;
        if (State && hasBounds)
        {
            yield return new(AttachmentKind.State) { WriteTo = stream => StateFile.Write(stream, state()) };
        }

        if (Witnesses != WitnessFormat.None && hasBounds)
        {
            var file = new WitnessFile(problem, result);
            yield return new(AttachmentKind.Witnesses) { WriteTo = stream => file.Write(stream, Witnesses) };
        }

        if (Proof == ProofFormat.Shuttle)
        {
            yield return ProofFile.Of(problem, result, stricter);
        }

        if (Proof == ProofFormat.Vipr)
        {
            Attachment Vipr(AttachmentKind kind) =>
                new(kind) { WriteTo = stream => ProofFile.WriteVipr(stream, problem, result, kind == AttachmentKind.Proof) };
            yield return Vipr(AttachmentKind.Proof);
            if (hasBounds)
            {
                yield return Vipr(AttachmentKind.LowerProof);
            }
        }
    }
}

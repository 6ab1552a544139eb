using Shuttle.Tables.Formats.Proofs;
using Shuttle.Tables.Model;
using Shuttle.Tables.Proof.Checker;

namespace Shuttle.Tables.Analyses;

/// <summary>What a proof has shown.</summary>
/// <param name="HasTable">Whether it has a table that fits.</param>
internal sealed record Verification(Claims Claims, bool HasTable)
{
    /// <summary>Checks a proof against a problem, with nothing but the reader and the checker.</summary>
    /// <exception cref="InputException">It is no proof.</exception>
    /// <exception cref="ProofException">It fails, at the line that the message names.</exception>
    public static Verification Of(Problem problem, Stream proof, string name)
    {
        var reader = new ProofReader(proof, name, problem);
        long? claimLine = null;
        try
        {
            var (claims, lines) = reader.Opening();
            var scope = new ProofScope(problem, claims.Cells, claims.Items);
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

            return new Verification(checker.Widened(claims), checker.HasTable);
        }
        catch (ProofException fault)
        {
            throw new ProofException($"{name}:{claimLine ?? reader.Line}: {fault.Message}");
        }
    }
}

using Shuttle.Tables.Formats.Proofs;

namespace Shuttle.Tables.Bounds.Certifying;

/// <summary>
/// Puts an earlier run's derivations to the checker under today's constraints. A step deduces only what still follows, so those
/// that rested on a withdrawn figure come to nothing, and the others keep their bounds.
/// </summary>
internal static class SavedSteps
{
    public static void Replay(SavedBounds earlier, ProofDraft draft, CancellationToken stop)
    {
        // The draft's number for each of the earlier sums.
        List<int> sums = [];
        int Sum(int old) => old < sums.Count ? sums[old] : int.MaxValue - 1;
        int Quantity(int old) => old >= 0 ? old : ~Sum(~old);
        try
        {
            var reader = new ProofReader(new MemoryStream(earlier.Derivations ?? []), "", earlier.Problem);
            sums.AddRange(reader.Opening().Claims.Items.Blocks.Select(draft.Sum));
            List<ProofStep> cases = [];
            int depth = 0;

            // The draft has begun as they do.
            foreach (var step in reader.Steps(draft.Scope.Problem.Shape).SkipWhile(step => step is ProofStep.Propagate)
                .TakeWhile(_ => !stop.IsCancellationRequested))
            {
                if (step is ProofStep.Block or ProofStep.Form)
                {
                    sums.Add(step is ProofStep.Form(var cells, var coefficients)
                        ? draft.Sum(new LinearRow(cells, coefficients, 0, 0))
                        : draft.Sum(((ProofStep.Block)step).Cells));
                    continue;
                }

                cases.Add(step switch
                {
                    ProofStep.Combine combine => combine with { Sums = Array.ConvertAll(combine.Sums, Sum) },
                    ProofStep.Assume assume => assume with { Quantity = Quantity(assume.Quantity) },
                    ProofStep.Collapse(var quantity) => new ProofStep.Collapse(Quantity(quantity)),
                    _ => step,
                });
                if ((depth += step is ProofStep.Assume ? 1 : step is ProofStep.Close ? -1 : 0) == 0)
                {
                    draft.Try([.. cases]);
                    cases.Clear();
                }
            }
        }
        catch (Exception error) when (error is ProofException or InputException)
        {
            // The rest is of no use where the cells are listed in another way. What was checked until then holds.
        }
    }
}

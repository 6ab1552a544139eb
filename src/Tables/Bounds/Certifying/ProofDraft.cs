using System.Diagnostics.CodeAnalysis;
using Shuttle.Tables.Formats.Proofs;
using Shuttle.Tables.Proof.Checker;

namespace Shuttle.Tables.Bounds.Certifying;

/// <summary>
/// A proof's derivations as they are put together. It keeps only steps that the checker accepts and learns from.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A memory stream holds nothing to release.")]
internal sealed class ProofDraft
{
    private readonly MemoryStream text = new();
    private readonly ProofWriter writer;
    private readonly Dictionary<SuperCell, int> blocks = new(SuperCell.ByLevels);
    private readonly Dictionary<LinearRow, int> forms = new(ReferenceEqualityComparer.Instance);

    /// <param name="shape">Of the problem as it was given.</param>
    public ProofDraft(ProofScope scope, TableShape shape)
    {
        Scope = scope;
        Checked = new Derivations(scope);
        writer = new ProofWriter(text, shape);
        for (int sum = 0; sum < scope.Blocks.Length; sum++)
        {
            blocks.TryAdd(scope.Blocks[sum], sum);
        }
    }

    public ProofScope Scope { get; }

    public Derivations Checked { get; }

    /// <summary>The number of a super-cell's sum, which is defined if it is new.</summary>
    public int Sum(SuperCell block) =>
        blocks.TryGetValue(block, out int sum) ? sum : blocks[block] = Define(new ProofStep.Block(block));

    /// <summary>The same for the terms of a row.</summary>
    public int Sum(LinearRow row) =>
        forms.TryGetValue(row, out int sum) ? sum : forms[row] = Define(new ProofStep.Form(row.Cells, row.Coefficients));

    public void Combine(List<int> sums, List<long> multipliers) => Try(Combination(sums, multipliers));

    public static ProofStep.Combine Combination(List<int> sums, List<long> multipliers)
    {
        long divisor = Integers.Divisor(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(multipliers));
        return new ProofStep.Combine([.. sums], [.. multipliers.ConvertAll(multiplier => multiplier / divisor)]);
    }

    /// <summary>Takes a step, or a case split from its first assumption to its last close.</summary>
    public void Try(params ReadOnlySpan<ProofStep> steps)
    {
        var box = Checked.Box;
        List<ProofStep> useful = [];
        int settled = 0;
        try
        {
            foreach (var step in steps)
            {
                long before = box.Deductions;
                if (box.IsEmpty && (box.Depth == 0 || step is not (ProofStep.Assume or ProofStep.Close)))
                {
                    continue;
                }

                Checked.Apply(step);
                if (box.Deductions > before || step is not (ProofStep.Combine or ProofStep.Collapse or ProofStep.Subtract))
                {
                    useful.Add(step);
                    settled = box.Depth == 0 ? useful.Count : settled;
                }
            }
        }
        catch (ProofException)
        {
            // The search had bounds that the checker lacks, so the cases that are still open prove nothing.
        }

        while (box.Depth > 0)
        {
            box.Leave();
        }

        useful[..settled].ForEach(step => writer.Write(step, Scope.Problem.Shape));
    }

    public byte[] Text()
    {
        writer.Flush();
        return text.ToArray();
    }

    private int Define(ProofStep definition)
    {
        Checked.Apply(definition);
        writer.Write(definition, Scope.Problem.Shape);
        return Checked.SumCount - 1;
    }
}

using Shuttle.Tables.Bounds;
using Shuttle.Tables.Formats.Proofs;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>Writes the proof of a result that carries one.</summary>
internal static class ProofFile
{
    public static InputException NotForAmounts() => new("--proof: the table holds amounts, and proofs are for counts");

    /// <param name="stricter">Bounds under further constraints, whose tables the proof should hold too.</param>
    public static Attachment Of(Problem problem, BoundsResult result, BoundsResult? stricter = null) =>
        new(AttachmentKind.Proof) { WriteTo = stream => Write(stream, problem, result, stricter) };

    /// <inheritdoc cref="Of"/>
    public static void Write(Stream stream, Problem problem, BoundsResult result, BoundsResult? stricter = null)
    {
        var (certificate, writer) = (result.Certificate!, new ProofWriter(stream, problem.Shape));
        writer.Opening(problem, new Claims(certificate.Cells, result.Selection, certificate.Confirmed, result.Reached)
        {
            NoTable = certificate.NoTable,
        });
        writer.Write(certificate.Derivations);
        foreach (var witness in Witnesses(result).Concat(stricter is null ? [] : Witnesses(stricter)))
        {
            writer.Write(witness, problem.Shape);
        }

        writer.End();
    }

    /// <summary>Writes one bound of the only item, from a linear proof.</summary>
    public static void WriteVipr(Stream stream, Problem problem, BoundsResult result, bool upper)
    {
        using var linear = new MemoryStream();
        Write(linear, problem, result with { Evidence = Evidence.None });
        linear.Position = 0;
        var reader = new ProofReader(linear, "", problem);
        var claims = reader.Opening().Claims;
        var scope = new ProofScope(problem, claims.Cells, claims.Items);
        var table = (upper ? result.Evidence.Highest : result.Evidence.Lowest) is [var best, ..]
            ? result.Evidence.Revisions()[best].Since(null).Renumbered(problem.Shape, scope.Problem.Shape)
            : null;
        ViprWriter.Write(stream, new ViprReplay(scope, reader.Steps(scope.Problem.Shape)), claims, upper, table);
    }

    // Depth first, so that the way from each table to the next goes along each step of the tree twice at most.
    private static IEnumerable<ProofStep.Witness> Witnesses(BoundsResult result)
    {
        var (tables, count) = (result.Evidence.Revisions(), result.Selection.Count);
        HashSet<Revision> needed = [.. tables.Take(1)];
        for (int item = 0; item < count && tables.Length > 0; item++)
        {
            needed.Add(tables[result.Evidence.Lowest[item]]);
            needed.Add(tables[result.Evidence.Highest[item]]);
        }

        var children = tables.ToLookup(table => table.Parent);
        foreach (var root in children[null])
        {
            List<Difference> way = [];
            bool isWhole = true;
            Stack<(Revision Table, bool Leaving)> waiting = new([(root, false)]);
            while (waiting.TryPop(out var next))
            {
                way.Add(next.Leaving ? next.Table.Step.Negated() : next.Table.Step);
                if (next.Leaving)
                {
                    continue;
                }

                if (needed.Contains(next.Table))
                {
                    yield return new ProofStep.Witness(Difference.Sum(way), isWhole);
                    (way, isWhole) = ([], false);
                }

                waiting.Push((next.Table, true));
                foreach (var child in children[next.Table])
                {
                    waiting.Push((child, false));
                }
            }
        }
    }
}

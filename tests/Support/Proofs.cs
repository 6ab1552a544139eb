using System.Text;
using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Bounds.Tactics;

namespace Shuttle.Tests.Support;

/// <summary>Makes and checks proofs in memory.</summary>
internal static class Proofs
{
    /// <summary>Every kind of small problem, with and without a table that fits.</summary>
    public static Problem Drawn(int seed) => (seed % 3) switch
    {
        0 => RandomProblems.Observed(seed / 3),
        1 => RandomProblems.Published(seed / 3),
        _ => RandomProblems.Wild(seed / 3),
    };

    /// <summary>Every cell, and for some seeds a few super-cells.</summary>
    public static CellSelection Asked(Problem problem, int seed)
    {
        var random = new RandomStream(seed, 2);
        return new(problem.Cells, [.. Enumerable.Range(0, random.Next(3)).Select(_ => RandomProblems.Block(problem.Shape, random))
            .Where(block => block.CellCount(problem.Shape) > 1)]);
    }

    /// <param name="tactic">The only one to search with, or "any".</param>
    public static BoundsResult Run(
        Problem problem, CellSelection asked, string tactic = "any", ProofKind kind = ProofKind.Full,
            SavedBounds earlier = null) =>
        new SharpBounds(problem, asked, Here.Threads(), earlier)
        {
            Proof = kind,
            Tactics = [.. TacticKind.All.Where(own => tactic == "any" || tactic == own.Name)],
        }.Run();

    public static string Text(Problem problem, BoundsResult result) =>
        Written(stream => ProofFile.Write(stream, problem, result));

    public static string Written(Action<Stream> write)
    {
        using var stream = new MemoryStream();
        write(stream);
        return Encoding.UTF8.GetString(stream.ToArray());
    }

    public static BoundsResult Verify(Problem problem, string proof) =>
        VerifyRequest.For(new(problem), "proof", new MemoryStream(Encoding.UTF8.GetBytes(proof))).Run(Here.Threads()).Confirmed();

    /// <summary>Asserts that all of a result is certified, and that its proof shows just that.</summary>
    public static string Confirm(Problem problem, BoundsResult result)
    {
        string proof = Text(problem, result);
        var claims = Verify(problem, proof);
        Assert.Equal(result.Feasible, claims.Feasible);
        Assert.All(Enumerable.Range(0, result.Selection.Count), item => Assert.True(result.IsCertified(item)));
        Assert.Equal([.. result.Proven.Lower, .. result.Proven.Upper], claims.Proven.Lower.Concat(claims.Proven.Upper));
        Assert.Equal([.. result.Reached.Lower, .. result.Reached.Upper], claims.Reached.Lower.Concat(claims.Reached.Upper));
        return proof;
    }
}

namespace Shuttle.Tables.Model;

/// <param name="Margin">Its index in the problem.</param>
/// <param name="Separator">The variables that it shares with earlier cliques. One earlier clique holds them all.</param>
internal sealed record Clique(int Margin, int[] Variables, int[] Separator);

/// <summary>Margins in running-intersection order, which exists exactly when their model is decomposable.</summary>
/// <param name="Unmentioned">The variables that are in no margin.</param>
internal sealed record Decomposition(Clique[] Cliques, int[] Unmentioned)
{
    /// <summary>
    /// Null unless the problem is decomposable margins and nothing else. By Graham's reduction: peel off leaves.
    /// </summary>
    public static Decomposition? Of(Problem problem)
    {
        const int MaxMargins = 4 * Limits.Variables;
        if (problem.Margins.Length is 0 or > MaxMargins || problem.Figures.Length + problem.Rows.Length > 0
            || problem.MaxCount != Problem.Unbounded
            || problem.ExistingCells is not null)
        {
            return null;
        }

        ulong[] sets = Array.ConvertAll(problem.Margins, margin => Margin.Mask(margin.Variables));

        List<int> left = [.. Enumerable.Range(0, sets.Length)];
        ulong Shared(int margin) =>
            sets[margin] & left.Aggregate(0UL, (union, other) => other == margin ? union : union | sets[other]);
        bool IsLeaf(int margin) =>
            left.Count == 1
                || (Shared(margin) is var shared && left.Any(other => other != margin && (shared & ~sets[other]) == 0));
        var cliques = new Clique[sets.Length];
        while (left.Count > 0)
        {
            int place = left.FindLastIndex(IsLeaf);
            if (place < 0)
            {
                return null;
            }

            int leaf = left[place];
            cliques[left.Count - 1] = new Clique(leaf, Margin.VariablesOf(sets[leaf]), Margin.VariablesOf(Shared(leaf)));
            left.RemoveAt(place);
        }

        int[] mentioned = Margin.VariablesOf(sets.Aggregate((union, set) => union | set));
        return new Decomposition(cliques, [.. Enumerable.Range(0, problem.Shape.Rank).Except(mentioned)]);
    }

    /// <summary>Whether the problem is a two-way table with both margins fixed, and nothing else.</summary>
    public static bool IsTwoWay(Problem problem) =>
        problem.Shape.Rank == 2 && Of(problem) is { Cliques: [{ Variables: [_] }, { Variables: [_] }], Unmentioned: [] };
}

namespace Shuttle.Tables.Model;

/// <summary>
/// A table as a change to an earlier one, so that a run of similar tables costs only what differs. It need not fit anything.
/// </summary>
/// <param name="parent">Null for the empty table.</param>
internal sealed class Revision(Revision? parent, Difference step)
{
    public Revision? Parent => parent;

    public Difference Step => step;

    /// <summary>This table less another; the whole of it for null.</summary>
    public Difference Since(Revision? other)
    {
        List<Difference> steps = [];
        var node = this;
        for (; node is not null && node != other; node = node.Parent)
        {
            steps.Add(node.Step);
        }

        if (node != other)
        {
            steps.Add(other!.Since(null).Negated());
        }

        return steps is [var only] ? only : Difference.Sum(steps);
    }
}

/// <summary>Revisions in a form that can be stored and sent. Parents come before their children.</summary>
/// <param name="Parents">Each one's place in this tree, or <see cref="Empty"/> or <see cref="Origin"/>.</param>
internal sealed record RevisionTree(int[] Parents, Difference[] Steps)
{
    /// <summary>The parent of a whole table.</summary>
    public const int Empty = -1;

    /// <summary>A table that the writer and the reader both have.</summary>
    public const int Origin = -2;

    /// <summary>The tree of some tables and their ancestors, and each table's place in it.</summary>
    public static (RevisionTree Tree, int[] Places) Of(Revision[] tables, Revision? origin = null)
    {
        Dictionary<Revision, int> places = [];
        List<int> parents = [];
        List<Difference> steps = [];
        Stack<Revision> missing = [];
        int Known(Revision? table) => table is null ? Empty : table == origin ? Origin : places[table];
        int Place(Revision table)
        {
            for (var node = table; node is not null && node != origin && !places.ContainsKey(node); node = node.Parent)
            {
                missing.Push(node);
            }

            while (missing.TryPop(out var node))
            {
                places[node] = steps.Count;
                parents.Add(Known(node.Parent));
                steps.Add(node.Step);
            }

            return Known(table);
        }

        int[] chosen = Array.ConvertAll(tables, Place);
        return (new RevisionTree([.. parents], [.. steps]), chosen);
    }

    public Revision[] Revisions(Revision? origin = null)
    {
        var tables = new Revision[Steps.Length];
        for (int i = 0; i < tables.Length; i++)
        {
            tables[i] = new Revision(Parents[i] switch { Empty => null, Origin => origin, var place => tables[place] }, Steps[i]);
        }

        return tables;
    }
}

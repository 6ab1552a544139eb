namespace Shuttle.Tables.Bounds;

/// <summary>
/// Tables that fit, and for each item of a selection the one that takes it lowest and the one that takes it highest.
/// </summary>
/// <param name="Tables">Whole tables, as results of version 1 have them. Later ones have a <see cref="Tree"/> instead.</param>
internal sealed record Evidence(SparseTable[] Tables, int[] Lowest, int[] Highest)
{
    public static Evidence None { get; } = new([], [], []);

    /// <summary>
    /// The tables as differences. The first is whole and fits; others that no item names may only lead to some.
    /// </summary>
    public RevisionTree? Tree { get; init; }

    public static Revision[] Revisions(SparseTable[] whole, RevisionTree? tree) =>
        tree?.Revisions() ?? Array.ConvertAll(whole, table => new Revision(null, Difference.Of(table)));

    public Revision[] Revisions() => Revisions(Tables, Tree);

    /// <summary>Parts are independent, so a witness of one makes a whole table with the first tables of the others.</summary>
    public static Evidence Collect(RestatedQuestion question, PartLedgers ledgers, int itemCount)
    {
        var root = new Revision(null, question.Back(ledgers.Origin()));
        Dictionary<Revision, Revision> lifted = [];
        foreach (var part in ledgers.Parts)
        {
            lifted[part.Ledger.Origin!] = root;
        }

        Stack<Revision> missing = [];
        Revision Lift(Place place, bool upper)
        {
            var ledger = ledgers.Parts[place.Part].Ledger;
            var best = ledger.BestFor(new Goal(place.Column, upper))!;
            for (var table = best; table is not null && !lifted.ContainsKey(table); table = table.Parent)
            {
                missing.Push(table);
            }

            Difference Whole(Difference change) => question.Back(ledgers.Join(place.Part, change));
            while (missing.TryPop(out var table))
            {
                lifted[table] = table.Parent is { } parent ? new Revision(lifted[parent], Whole(table.Step))
                    : ledgers.Parts.Length > 1 ? new Revision(root, Whole(table.Since(ledger.Origin)))
                    : new Revision(null, question.Back(ledgers.WithFloor(ledgers.Join(place.Part, table.Step))));
            }

            return lifted[best];
        }

        Revision TableFor(int item, bool upper) => (question.PlaceOf(item) is { } found ? ledgers.Items.Places(found) : []) switch
        {
            [] => root,
            [var only] => Lift(only, upper),
            var places => new Revision(root, Difference.Sum(places.Select(place => Lift(place, upper).Since(root)))),
        };

        IEnumerable<Revision> Side(bool upper) => Enumerable.Range(0, itemCount).Select(item => TableFor(item, upper));
        var (tree, numbers) = RevisionTree.Of([root, .. Side(false), .. Side(true)]);
        return new Evidence([], numbers[1..(1 + itemCount)], numbers[(1 + itemCount)..]) { Tree = tree };
    }
}

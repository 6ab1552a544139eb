using Shuttle.Tables.Bounds;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>What one person who is alone in a hidden cell can prove of another item, from knowing their own.</summary>
/// <param name="Own">The levels of their cell.</param>
/// <param name="Value">What that cell holds.</param>
/// <param name="Item">The item of the audit that they learn too much of.</param>
internal sealed record InsiderFinding(int[] Own, long Value, int Item, long Lower, long Upper)
{
    /// <summary>How many further cells that bear on the item are theirs alone, as a holding's may be.</summary>
    public int OtherCells { get; init; }
}

/// <summary>
/// Audits each part of a release again for each lone contributor, with all their cells known. An item is passed over where
/// the tables that showed it to be safe already agree with those cells.
/// </summary>
/// <param name="cells">Proven bounds for every cell of the problem.</param>
internal sealed class Insiders(Problem problem, Intervals cells, RunContext context)
{
    // A part this small is done sooner than it is handed out.
    private const int SmallPart = 200;

    /// <summary>For a cell whose one contributor is known, a number for that contributor. Any other cell has its own.</summary>
    public Dictionary<int, int> ContributorOf { get; init; } = [];

    public List<InsiderFinding> Findings { get; } = [];

    /// <summary>The items that a stopped run left in doubt.</summary>
    public HashSet<int> Undecided { get; } = [];

    /// <param name="targets">The items that are safe from outsiders, with their cells and needs.</param>
    /// <param name="ownValue">What a cell holds if one person may be alone in it; otherwise null.</param>
    public void Search(IReadOnlyList<(int Item, int[] Cells, RangeGoal Need)> targets, Func<int, long?> ownValue)
    {
        bool IsOpen(int cell) => cells.Lower[cell] < cells.Upper[cell];
        var byFirstCell = targets.Where(target => target.Cells.Any(IsOpen)).ToLookup(target => target.Cells.First(IsOpen));
        long[]? truth = problem.Observed?.ToDense(problem.CellCount);
        foreach (var part in OpenCells.Of(problem, cells, targets.Select(target => target.Cells)))
        {
            Target[] inPart = [.. part.Cells.SelectMany(cell => byFirstCell[cell]).Select(target =>
                target.Cells.Where(cell => !IsOpen(cell)).Sum(cell => cells.Lower[cell]) is var known
                    ? new Target(target.Item, [.. target.Cells.Where(IsOpen)
                        .Select(cell => Array.BinarySearch(part.Cells, cell))], target.Need.Less(known), known)
                    : null!)];
            var people = part.Cells.Index().Where(cell => ownValue(cell.Item) is { } value && value >= cells.Lower[cell.Item]
                && value <= cells.Upper[cell.Item])
                .GroupBy(cell => ContributorOf.GetValueOrDefault(cell.Item, ~cell.Item))
                .Select(
                    own => new Person([.. own.Select(cell => cell.Index)], [.. own.Select(cell => ownValue(cell.Item)!.Value)]))
                .ToList();
            if (inPart.Length > 0 && people.Count > 0)
            {
                Search(part, inPart, people, truth is null ? null
                    : SparseTable.FromDense(Array.ConvertAll(part.Cells, cell => truth[cell])));
            }
        }
    }

    // The columns that a relation of a JJ file makes equal to one, as a total is to its only hidden part: the same person's.
    private static HashSet<int> Twins(ILookup<int, int> equal, int[] columns)
    {
        HashSet<int> twins = [.. columns];
        for (Queue<int> queue = new(twins); queue.TryDequeue(out int next);)
        {
            Array.ForEach([.. equal[next].Where(twins.Add)], queue.Enqueue);
        }

        return twins;
    }

    private void Search(OpenPart part, Target[] targets, List<Person> people, SparseTable? truth)
    {
        var shape = new TableShape([new Variable("column", [.. part.Cells.Select(cell => $"{cell}")])]);
        Figure[] box = [.. part.Cells
            .Select((cell, j) => new Figure(new SuperCell([[j]]), cells.Lower[cell], cells.Upper[cell]))];
        var partContext =
            part.Cells.Length > SmallPart ? context : context with { Runner = new ThreadRunner(1), Report = _ => { } };
        BoundsResult Audit(Figure[] figures, Target[] asked, bool keepsTables) => new SharpBounds(
            new Problem(shape, [], figures, [.. part.Rows], truth),
            new CellSelection([], Array.ConvertAll(asked, target => new SuperCell([target.Columns]))), partContext, null,
            keepsTables)
        {
            Needs = Array.ConvertAll(asked, target => (RangeGoal?)target.Need),
        }.Run();

        var exposed = people.Count > 2 ? Exposure(Audit(box, targets, true), targets, people) : null;
        var equal = part.Rows.Where(row => row is { Coefficients: [var a, var b] } && a == -b && row.Lower == row.Upper)
            .SelectMany(row => new[] { row.Cells, [row.Cells[1], row.Cells[0]] }).ToLookup(pair => pair[0], pair => pair[1]);
        foreach (var person in people)
        {
            var twins = Twins(equal, person.Columns);
            Target[] asked = [.. (exposed?.GetValueOrDefault(person) ?? targets.AsEnumerable())
                .Where(target => !target.Columns.All(twins.Contains))
                .Select(target => ContributorOf.Count > 0 && target.Columns.Any(twins.Contains)
                    ? target with { Need = target.Need.ForContributor() }
                    : target)];
            var result = asked.Length == 0 || context.Stop.IsCancellationRequested ? null
                : Audit(person.Knowing(box), asked, false);
            foreach (var (i, (item, _, need, known)) in (result?.Feasible == false ? [] : asked).Index())
            {
                bool Is(Intervals? ranges, bool safe) =>
                    ranges is not null && (need.Judge(ranges.Lower[i], ranges.Upper[i]) == Verdict.Safe) == safe;
                if (result?.Feasible == true && Is(result.Proven, false))
                {
                    int[] own = problem.Shape.LevelsOf(part.Cells[person.Columns[0]]);
                    var (lower, upper) = (result.Proven.Lower[i] + known, FigureLines.Add(result.Proven.Upper[i], known));
                    Findings.Add(new(own, person.Values[0], item, lower, upper) { OtherCells = person.Columns.Length - 1 });
                }
                else if (!Is(result?.Reached, true))
                {
                    Undecided.Add(item);
                }
            }
        }
    }

    // For each person whose cells the first table has right, the targets with a witness that has one wrong.
    private static Dictionary<Person, HashSet<Target>>? Exposure(BoundsResult result, Target[] targets, List<Person> people)
    {
        if (result is not { Complete: true, Feasible: true })
        {
            return null;
        }

        var tables = result.Evidence.Revisions();
        var first = Difference.Sum([tables[0].Since(null)]);
        var origin = new SparseTable(first.Numbered, first.Amounts);
        var exposed = people.Where(person => person.Columns.Select(column => origin.Sum([column])).SequenceEqual(person.Values))
            .ToDictionary(person => person, _ => new HashSet<Target>());
        var byColumn = exposed.SelectMany(pair => pair.Key.Columns.Select(column => (column, pair.Value))).ToDictionary();
        foreach (var witness in targets.Index()
            .SelectMany(target => new[] { result.Evidence.Lowest[target.Index], result.Evidence.Highest[target.Index] }
            .Select(table => (table, target.Item))).GroupBy(pair => pair.table, pair => pair.Item))
        {
            foreach (int column in tables[witness.Key].Since(tables[0]).Numbered)
            {
                byColumn.GetValueOrDefault(column)?.UnionWith(witness);
            }
        }

        return exposed;
    }

    /// <summary>One contributor's cells in a part, and what they hold.</summary>
    private sealed record Person(int[] Columns, long[] Values)
    {
        public Figure[] Knowing(Figure[] box)
        {
            Figure[] known = [.. box];
            foreach (var (column, value) in Columns.Zip(Values))
            {
                known[column] = box[column] with { Lower = value, Upper = value };
            }

            return known;
        }
    }

    /// <param name="Known">What its determined cells hold, which its need leaves out.</param>
    private sealed record Target(int Item, int[] Columns, RangeGoal Need, long Known);
}

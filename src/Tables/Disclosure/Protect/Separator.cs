using Shuttle.Tables.Numerics;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// Finds inequalities that every safe pattern meets and a fractional one does not: the capacity and cover constraints of
/// Fischetti and Salazar (2001), from the duals of an outsider's linear programs. A cut is on candidates alone.
/// </summary>
internal sealed class Separator(SuppressionTable table, CancellationToken stop)
{
    // A cut is kept if the pattern misses it by more than the first. A cell hidden by more than the second counts as hidden.
    private const double Violated = 1e-3, Whole = 1 - 1e-6;

    // A requirement is this many units of the box that a fractional pattern allows.
    private const long Units = 1 << 16;

    private readonly int[] none = new int[table.CellCount];
    private readonly double[] free = new double[table.CellCount];

    /// <summary>Arithmetic operations so far, roughly.</summary>
    public double Spent { get; private set; }

    private MoveFinder Finder => field ??= new MoveFinder(table);

    /// <summary>The cuts that each relation gives by itself. They need no linear program.</summary>
    public IEnumerable<Cut> FromRelations(double[] y) =>
        from need in Requirements(y)
        from row in table.Matrix.Column(need.Cell).Rows
        from cut in Cuts(need, y, (_, up, _) => Alone(need, row, up))
        select cut;

    /// <summary>The cuts that the outsider's linear programs give, as far as the work goes.</summary>
    public List<Cut> FromFlows(double[] y, double work)
    {
        int[] open = [.. Enumerable.Range(0, y.Length).Where(cell => table.Roles[cell] == CellRole.Hidden || y[cell] > 0)];
        Array.Clear(Finder.Box.Lower);
        Array.Clear(Finder.Box.Upper);
        long sized = 0;
        CapacityConstraint? Flow(Requirement need, bool up, long amount)
        {
            // Part of a cell carries that part of the requirement, which is what the cut will allow it.
            foreach (int cell in sized == amount ? [] : open)
            {
                double share = table.Roles[cell] == CellRole.Hidden ? 1 : y[cell], most = share > Whole ? 8 : 1;
                long Carried(bool rising) =>
                    (long)Math.Ceiling(Units * share * Math.Min(most, (double)table.RoomOf(cell, rising) / amount));
                (Finder.Box.Lower[cell], Finder.Box.Upper[cell]) = (-Carried(false), Carried(true));
            }

            (Spent, sized) = (Spent + (sized == amount ? 0 : 10 * open.Length), amount);
            long wanted = (long)(Units * (1 - Violated) * (table.Roles[need.Cell] == CellRole.Hidden ? 1 : y[need.Cell]));
            var costs = new MoveCosts(free, none, table.Room, 1, 1, 0, (uint)need.Cell);
            return table.RoomOf(need.Cell, up) == 0 ? new CapacityConstraint([], [])
                : Finder.FindObstacle(need, up ? wanted : -wanted, costs, Tuning.SeparationWork, stop);
        }

        List<Cut> cuts = [.. Requirements(y).OrderBy(need => need.Size).TakeWhile(_ => Finder.Spent < work)
            .SelectMany(need => Cuts(need, y, Flow))];
        (Spent, Finder.Spent) = (Spent + Finder.Spent, 0);
        return cuts;
    }

    /// <summary>A whole pattern that falls short must hide another cell of the constraint. Null if that is not sure.</summary>
    public Cut? Against(Shortfall shortfall, double[] y)
    {
        var (need, blocks) = shortfall;
        IEnumerable<int> helpful = Array.Exists(blocks, block => block.Reason is null)
            ? Enumerable.Range(0, y.Length)
            : blocks.SelectMany(block => block.Reason!.Cells).Distinct();
        var published = helpful.Where(cell => table.IsCandidate(cell) && y[cell] < 0.5);
        return blocks.Length == 0 ? null : Conditional(need, [.. published.Select(cell => (cell, 1.0))]);
    }

    private IEnumerable<Requirement> Requirements(double[] y) => table.Requirements.Concat(Enumerable.Range(0, y.Length)
        .Where(cell => y[cell] > 10 * Violated && table.IsCandidate(cell)).Select(table.OfSecondary));

    private CapacityConstraint Alone(Requirement need, int row, bool up)
    {
        var relation = table.Relations[row];
        double pivot = relation.Coefficient(Array.BinarySearch(relation.Columns, need.Cell)) * (up ? -1 : 1);
        int[] terms = [.. Enumerable.Range(0, table.RoomOf(need.Cell, up) == 0 ? 0 : relation.Columns.Length)
            .Where(term => table.CanCarry(relation.Columns[term], need))];
        Spent += 100 * relation.Columns.Length;
        return new CapacityConstraint(
            Array.ConvertAll(terms, term => relation.Columns[term]),
            Array.ConvertAll(terms, term => table.Capacity(relation.Columns[term], relation.Coefficient(term) / pivot)));
    }

    private IEnumerable<Cut> Cuts(Requirement need, double[] y, Func<Requirement, bool, long, CapacityConstraint?> constraint)
    {
        List<Cut?> cuts = [];
        foreach (var (up, amount) in new[] { (true, need.Up), (false, need.Down) })
        {
            cuts.Add(amount > 0 && constraint(need, up, amount) is { } only ? Strongest(need, amount, y, only) : null);
        }

        if (!need.IsMetBy(need.Down, need.Up) && constraint(need, true, need.UpFor(0)) is { } above
            && constraint(need, false, need.DownFor(0)) is { } below)
        {
            double share = (double)need.Share / Protection.Whole;
            var weighed = above with { Capacities = Array.ConvertAll(above.Capacities, capacity => (1 - share) * capacity) };
            cuts.Add(Strongest(need, need.Width, y, above, below));
            cuts.Add(share > 0 ? Strongest(need, share * need.Value, y, weighed, below) : null);
        }

        return cuts.OfType<Cut>();
    }

    // Cells that are hidden anyway come off the amount. So may those that the point hides whole, which can only strengthen the
    // rest: no cell counts for more than what is left. Null if the point meets both forms.
    private Cut? Strongest(Requirement need, double amount, double[] y, params CapacityConstraint[] ways)
    {
        Dictionary<int, double> shares = [];
        foreach (var (cell, share) in ways.SelectMany(way => way.Cells.Zip(way.Capacities)))
        {
            shares[cell] = shares.GetValueOrDefault(cell) + (share * (1 + 1e-12));
        }

        Cut? Form(double taken)
        {
            bool IsTaken(int cell) => table.Roles[cell] == CellRole.Hidden || y[cell] > taken;
            double left = amount - shares.Where(term => IsTaken(term.Key)).Sum(term => term.Value);
            return left <= 1e-9 * amount ? null : Conditional(need, [.. shares.Where(term => term.Value > 0 && !IsTaken(term.Key))
                .Select(term => (term.Key, Math.Clamp(term.Value / left, 1e-4, 1)))]);
        }

        return new[] { Form(1), Form(Whole) }.Where(cut => cut?.Shortfall(y) > Violated).MaxBy(cut => cut!.Shortfall(y));
    }

    // A secondary cell's requirement counts only if it is hidden.
    private Cut Conditional(Requirement need, List<(int Cell, double Share)> terms)
    {
        bool isSecondary = table.IsCandidate(need.Cell);
        terms.AddRange(isSecondary ? [(need.Cell, -1)] : []);
        terms.Sort();
        return new Cut([.. terms.Select(term => term.Cell)], [.. terms.Select(term => term.Share)], isSecondary ? 0 : 1);
    }
}

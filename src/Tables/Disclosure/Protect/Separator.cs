using Shuttle.Tables.Model;
using Shuttle.Tables.Numerics;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// Finds inequalities that every safe pattern meets and a fractional one does not: the capacity and cover constraints of
/// Fischetti and Salazar (2001), from the duals of an outsider's linear programs. A cut is on candidates alone.
/// </summary>
internal sealed class Separator(SuppressionTable table, CancellationToken stop)
{
    private const double Violated = 1e-3, Whole = 1 - 1e-6, Work = 2e7;

    // A demand is this many units of the box that a fractional pattern allows.
    private const long Units = 1 << 16;

    private readonly int[] none = new int[table.CellCount];
    private readonly double[] free = new double[table.CellCount];

    /// <summary>Arithmetic operations so far, roughly.</summary>
    public double Spent { get; private set; }

    private Router Router => field ??= new Router(table);

    /// <summary>The cuts that each relation gives by itself. They need no linear program.</summary>
    public IEnumerable<Cut> FromRelations(double[] y) =>
        from demand in Demands(y)
        from row in table.Matrix.Column(demand.Cell).Rows
        from cut in Cuts(demand, y, (_, up, _) => Alone(demand, row, up))
        select cut;

    public List<Cut> FromFlows(double[] y)
    {
        int[] open = [.. Enumerable.Range(0, y.Length).Where(cell => table.Roles[cell] == CellRole.Hidden || y[cell] > 0)];
        Array.Clear(Router.Box.Lower);
        Array.Clear(Router.Box.Upper);
        long sized = 0;
        Bottleneck? Flow(Demand demand, bool up, long amount)
        {
            // Part of a cell carries that part of the demand, which is what the cut will allow it.
            foreach (int cell in sized == amount ? [] : open)
            {
                double share = table.Roles[cell] == CellRole.Hidden ? 1 : y[cell], most = share > Whole ? 8 : 1;
                long Carried(bool rising) =>
                    (long)Math.Ceiling(Units * share * Math.Min(most, (double)table.RoomOf(cell, rising) / amount));
                (Router.Box.Lower[cell], Router.Box.Upper[cell]) = (-Carried(false), Carried(true));
            }

            (Spent, sized) = (Spent + (sized == amount ? 0 : 10 * open.Length), amount);
            long wanted = (long)(Units * (1 - Violated) * (table.Roles[demand.Cell] == CellRole.Hidden ? 1 : y[demand.Cell]));
            var costs = new RouteCosts(free, none, table.Room, 1, 1, 0, (uint)demand.Cell);
            return table.RoomOf(demand.Cell, up) == 0 ? new Bottleneck([], [])
                : (Router.Find(demand, up ? wanted : -wanted, costs, Work, stop, whole: false) as Route.Blocked)?.Reason;
        }

        List<Cut> cuts = [.. Demands(y).OrderBy(demand => demand.Size).SelectMany(demand => Cuts(demand, y, Flow))];
        (Spent, Router.Spent) = (Spent + Router.Spent, 0);
        return cuts;
    }

    /// <summary>
    /// For a whole pattern that falls short: it must hide another cell of the bottleneck. Null if that is not sure.
    /// </summary>
    public Cut? Against(Shortfall shortfall, double[] y)
    {
        var (demand, blocks) = shortfall;
        IEnumerable<int> helpful = Array.Exists(blocks, block => block.Reason is null)
            ? Enumerable.Range(0, y.Length)
            : blocks.SelectMany(block => block.Reason!.Cells).Distinct();
        var published = helpful.Where(cell => table.Roles[cell] == CellRole.Candidate && y[cell] < 0.5);
        return blocks.Length == 0 ? null : Conditional(demand, [.. published.Select(cell => (cell, 1.0))]);
    }

    private IEnumerable<Demand> Demands(double[] y) => table.Demands.Concat(Enumerable.Range(0, y.Length)
        .Where(cell => y[cell] > 10 * Violated && table.Roles[cell] == CellRole.Candidate).Select(table.OfSecondary));

    private Bottleneck Alone(Demand demand, int row, bool up)
    {
        var relation = table.Relations[row];
        double pivot = relation.Coefficient(Array.BinarySearch(relation.Columns, demand.Cell)) * (up ? -1 : 1);
        int[] terms = [.. Enumerable.Range(0, table.RoomOf(demand.Cell, up) == 0 ? 0 : relation.Columns.Length)
            .Where(term => table.CanCarry(relation.Columns[term], demand))];
        Spent += 100 * relation.Columns.Length;
        return new Bottleneck(
            Array.ConvertAll(terms, term => relation.Columns[term]),
            Array.ConvertAll(terms, term => table.Share(relation.Columns[term], relation.Coefficient(term) / pivot)));
    }

    private IEnumerable<Cut> Cuts(Demand demand, double[] y, Func<Demand, bool, long, Bottleneck?> bottleneck)
    {
        List<Cut?> cuts = [];
        foreach (var (up, amount) in new[] { (true, demand.Up), (false, demand.Down) })
        {
            cuts.Add(amount > 0 && bottleneck(demand, up, amount) is { } only ? Strongest(demand, amount, y, only) : null);
        }

        if (!demand.IsMetBy(demand.Down, demand.Up) && bottleneck(demand, true, demand.UpFor(0)) is { } above
            && bottleneck(demand, false, demand.DownFor(0)) is { } below)
        {
            double share = (double)demand.Share / Protection.Whole;
            var weighed = above with { Shares = Array.ConvertAll(above.Shares, own => (1 - share) * own) };
            cuts.Add(Strongest(demand, demand.Width, y, above, below));
            cuts.Add(share > 0 ? Strongest(demand, share * demand.Value, y, weighed, below) : null);
        }

        return cuts.OfType<Cut>();
    }

    // Cells that are hidden anyway come off the amount. So may those that the point hides whole, which can only strengthen the
    // rest: no cell counts for more than what is left. Null if the point meets both forms.
    private Cut? Strongest(Demand demand, double amount, double[] y, params Bottleneck[] ways)
    {
        Dictionary<int, double> shares = [];
        foreach (var (cell, share) in ways.SelectMany(way => way.Cells.Zip(way.Shares)))
        {
            shares[cell] = shares.GetValueOrDefault(cell) + (share * (1 + 1e-12));
        }

        Cut? Form(double taken)
        {
            bool IsTaken(int cell) => table.Roles[cell] == CellRole.Hidden || y[cell] > taken;
            double left = amount - shares.Where(own => IsTaken(own.Key)).Sum(own => own.Value);
            return left <= 1e-9 * amount ? null : Conditional(demand, [.. shares.Where(own => own.Value > 0 && !IsTaken(own.Key))
                .Select(own => (own.Key, Math.Clamp(own.Value / left, 1e-4, 1)))]);
        }

        return new[] { Form(1), Form(Whole) }.Where(cut => cut?.Shortfall(y) > Violated).MaxBy(cut => cut!.Shortfall(y));
    }

    // A secondary cell's demand counts only if it is hidden.
    private Cut Conditional(Demand demand, List<(int Cell, double Share)> terms)
    {
        bool isSecondary = table.Roles[demand.Cell] == CellRole.Candidate;
        terms.AddRange(isSecondary ? [(demand.Cell, -1)] : []);
        terms.Sort();
        return new Cut([.. terms.Select(term => term.Cell)], [.. terms.Select(term => term.Share)], isSecondary ? 0 : 1);
    }
}

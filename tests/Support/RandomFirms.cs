using Google.OrTools.LinearSolver;
using Shuttle.Tables.Library;

namespace Shuttle.Tests.Support;

internal sealed record Firm(string Holding, string[] Levels, decimal Turnover, decimal Weight);

/// <summary>
/// Random records of firms under random rules, with everything about them worked out directly: no code of the product is used.
/// An industry such as A1 lies in the sector A.
/// </summary>
internal sealed class RandomFirms
{
    private static readonly string[] Variables = ["industry", "region", "size"];
    private static readonly string[][] AllLevels = [["A1", "A2", "B1", "B2", "B3"], ["n", "s", "w"], ["big", "small"]];

    public RandomFirms(int seed, int rank = 2, bool isSparse = false)
    {
        var random = new Random(seed);
        int count = random.Next(25, 45) * (isSparse ? 1 : rank * (rank - 1));
        bool isWeighted = seed % 4 == 3;
        int holdings = seed % 2 == 0 ? count / 3 : 10 * count;
        Rank = rank;
        Firms = [.. Enumerable.Range(0, count).Select(_ => new Firm(
            $"h{random.Next(holdings)}",
            [.. AllLevels.Take(rank).Select(levels => levels[random.Next(levels.Length)])],
            Math.Round((decimal)Math.Exp(2 + (5 * random.NextDouble())), seed % 3),
            isWeighted ? 1 + (random.Next(4) / 2m) : 1))];
        int chosen = random.Next(1, 8);
        Options = new ProtectOptions
        {
            MinContributors = (chosen & 1) == 0 ? null : random.Next(2, 4),
            PPercent = (chosen & 2) == 0 ? null : random.Next(5, 30),
            Dominance = (chosen & 4) == 0 ? [] : [(1, random.Next(70, 90)), (random.Next(2, 4), random.Next(93, 99))],
            Threads = 1,
        };
    }

    public int Rank { get; }

    public Firm[] Firms { get; }

    public ProtectOptions Options { get; }

    public AuditOptions AuditOptions =>
        new()
        {
            MinContributors = Options.MinContributors,
            PPercent = Options.PPercent,
            Dominance = Options.Dominance,
            Threads = 1,
        };

    public string Header => string.Join(',', Variables.Take(Rank));

    /// <summary>The inner cells.</summary>
    public string[][] Cells => Cross(v => Firms.Select(firm => firm.Levels[v]).Distinct());

    /// <summary>The cells, subtotals and totals.</summary>
    public string[][] Figures => Cross(v =>
        Firms.SelectMany(firm => new[] { firm.Levels[v], v == 0 ? firm.Levels[v][..1] : "*", "*" }).Distinct());

    public static string Key(IEnumerable<string> figure) => string.Join(',', figure);

    public static bool Holds(IReadOnlyList<string> figure, string[] cell) =>
        figure.Zip(cell).All(pair => pair.First == "*" || pair.First.Split('|')
            .Any(label => pair.Second.StartsWith(label, StringComparison.Ordinal)));

    public FiberSource Source(Scratch scratch) => new()
    {
        Table = scratch.Write("firms.csv", $"holding,{Header},turnover,weight\n"
            + string.Concat(Firms.Select(firm => $"{firm.Holding},{Key(firm.Levels)},{firm.Turnover},{firm.Weight}\n"))),
        Hierarchies = [("industry", scratch.Write("sectors.csv", "sector,industry\nA,A1\nA,A2\nB,B1\nB,B2\nB,B3\n"))],
        Sum = "turnover",
        Contributor = "holding",
        Weight = "weight",
    };

    public decimal Value(IReadOnlyList<string> figure) => In(figure).Sum(firm => firm.Turnover * firm.Weight);

    /// <summary>Each holding's contribution, largest first.</summary>
    public decimal[] Contributions(IReadOnlyList<string> figure) =>
        [.. In(figure).GroupBy(firm => firm.Holding).Select(holding => holding.Sum(firm => firm.Turnover)).OrderDescending()];

    /// <summary>The upper protection that a figure needs; null if it is not sensitive.</summary>
    public decimal? Protection(IReadOnlyList<string> figure)
    {
        decimal[] x = [.. Contributions(figure), 0, 0];
        decimal total = Value(figure);
        List<decimal> levels = [];
        if (x.Length > 2 && x.Length - 2 < Options.MinContributors)
        {
            levels.Add(total / 10);
        }

        if (Options.PPercent is { } p && total - x[0] - x[1] < p / 100 * x[0])
        {
            levels.Add((p / 100 * x[0]) - (total - x[0] - x[1]));
        }

        levels.AddRange(Options.Dominance.Where(limit => x.Take(limit.N).Sum() > limit.K / 100 * total)
            .Select(limit => (x.Take(limit.N).Sum() * 100 / limit.K) - total));
        return levels.Count > 0 ? levels.Max() : null;
    }

    /// <summary>For each holding that is alone in some cells, those cells.</summary>
    public IEnumerable<string[][]> LoneHoldings() => Cells.Where(cell => Contributions(cell).Length == 1)
        .GroupBy(cell => In(cell).First().Holding).Select(cells => cells.ToArray());

    /// <summary>The sensitive sums of the sensitive cells of one row or column that have the same largest contributor.</summary>
    public IEnumerable<string[]> SumsOfHoldings() =>
        from v in Enumerable.Range(0, Rank)
        from line in Cells.Where(cell => Protection(cell) is not null)
            .GroupBy(cell => (Key(cell.Where((_, u) => u != v)), Leader(cell)))
        let sum = line.First().Select((label, u) => u == v ? string.Join('|', line.Select(cell => cell[v])) : label).ToArray()
        where line.Count() > 1 && Protection(sum) is not null
        select sum;

    /// <summary>
    /// By how much a reader who knows some figures can narrow another past its protection; 0 or less if not at all.
    /// </summary>
    public double Shortfall(IEnumerable<IReadOnlyList<string>> known, IReadOnlyList<string> figure, bool onlyAbove = false)
    {
        using var solver = Solver.CreateSolver("GLOP");

        // Its presolve has called such a program infeasible, although no change at all is always a solution.
        solver.SetSolverSpecificParametersAsString("use_preprocessing: false");
        string[][] cells = Cells;

        // The unknowns are changes to the true table, so that sums which repeat each other agree exactly.
        var changes = Array.ConvertAll(cells, cell => solver.MakeNumVar(-(double)Value(cell), 1e7, Key(cell)));
        LinearExpr Sum(IReadOnlyList<string> of) => changes.Where((_, i) => Holds(of, cells[i])).ToArray().Sum();
        foreach (var published in known)
        {
            solver.Add(Sum(published) == 0);
        }

        double Extreme(int sign)
        {
            solver.Maximize(sign * Sum(figure));
            Assert.Equal(Solver.ResultStatus.OPTIMAL, solver.Solve());
            return sign * solver.Objective().Value();
        }

        var (value, level) = ((double)Value(figure), (double)Protection(figure)!.Value);
        return Math.Max(level - Extreme(1), onlyAbove ? 0 : Extreme(-1) + Math.Min(value, level));
    }

    private string Leader(string[] cell) =>
        In(cell).GroupBy(firm => firm.Holding).MaxBy(holding => holding.Sum(firm => firm.Turnover))!.Key;

    private IEnumerable<Firm> In(IReadOnlyList<string> figure) => Firms.Where(firm => Holds(figure, firm.Levels));

    private string[][] Cross(Func<int, IEnumerable<string>> labels) => Enumerable.Range(0, Rank).Aggregate<int, string[][]>(
        [[]], (heads, v) => [.. heads.SelectMany(head => labels(v).Select(label => (string[])[.. head, label]))]);
}

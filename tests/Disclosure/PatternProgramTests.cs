using Google.OrTools.LinearSolver;
using Shuttle.Kernels;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Disclosure.Protect;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Disclosure;

/// <summary>Holds patterns to a linear program on every cell of the joint table, which shares no code with the search.</summary>
public sealed class PatternProgramTests : IDisposable
{
    private const double Tolerance = 1e-6;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Linked_tables_let_every_hidden_figure_and_small_joint_cell_exceed_the_limit() => Needs.ForSeeds(6, seed =>
    {
        var random = new RandomStream(seed, 22);
        string[][] cells = ProtectedTable.Grid(4, 3, 3, 2, 2);
        int Count(string[] cell) => random.Next(cell[0] == "a0" ? 15 : 3) > 0 ? 0 : 1 + random.Next(cell[0] == "a0" ? 2 : 4);
        var table = new ProtectedTable(cells, Array.ConvertAll(cells, cell => (decimal)Count(cell)));
        string[] layouts = ["[a,b,d][a,c][d,e]", "[a,b][b,c][c,d][d,a][a,e]", "[a,b][a,c][b,c][c,d,e]"];
        var (result, text) = Protect(table.Csv, "t.csv", new DisclosurePolicy { Small = 2 }, layouts[seed % 3]);
        var figures = table.Read(text);
        using var reader = new Reader(cells.Length, figures, leastHidden: 1);
        var sensitive = figures.Where(figure => figure.Value is null).Select(figure => figure.Cells)
            .Concat(Enumerable.Range(0, cells.Length).Where(cell => table.Values[cell] is 1 or 2).Select(cell => new[] { cell }));
        Assert.All(sensitive, sum => Assert.True(reader.Range(sum).Upper >= 3 - Tolerance));
        Assert.DoesNotContain(figures, figure => figure.Value is 1 or 2);
        Assert.NotEmpty(result.Secondaries);
    });

    [Fact]
    public void Amounts_reach_their_protection_levels() => Needs.ForSeeds(8, seed =>
    {
        var random = new RandomStream(seed, 23);
        int[] levels = seed % 2 == 0 ? [3, 3, 2] : [2, 2, 2, 2];
        string[][] cells = ProtectedTable.Grid(levels);
        var table = new ProtectedTable(cells, Array.ConvertAll(cells, _ => (1 + random.Next(300)) / 10m));

        // The last level of each variable stands for its total.
        string[][] labels = ProtectedTable.Grid([.. levels.Select(count => count + 1)]);
        bool IsTotal(string label) => label[1] - '0' == levels[label[0] - 'a'];
        var figures = table.Read(string.Concat(labels.Select(row =>
            $"\n{string.Join(',', row.Select(label => IsTotal(label) ? "Total" : label))},x").Prepend("header")));
        decimal[] protection = Array.ConvertAll(
            figures,
            figure => figure.Cells.Length == 1 && random.Next(5) == 0 ? table.Sum(figure.Cells) * (1 + random.Next(9)) / 10 : 0);
        string[] lines = [.. figures.Select((figure, j) => table.Sum(figure.Cells)).Select((value, j) =>
            $"{j} {value} {value} {(protection[j] > 0 ? 'u' : 's')} 0 100000 {protection[j]} {protection[j]} 0")];
        string[] relations =
        [
            .. from total in labels.Index()
               from v in Enumerable.Range(0, levels.Length)
               where IsTotal(total.Item[v])
               let line = labels.Index().Where(cell => cell.Item.Where((label, u) => u != v).All(total.Item.Contains))
               let terms = line.Select(cell => $"{cell.Index} ({(cell.Index == total.Index ? -1 : 1)})")
               select $"0 {levels[v] + 1} : {string.Join(' ', terms)}",
        ];
        string jj = $"0\n{lines.Length}\n{string.Join('\n', lines)}\n{relations.Length}\n{string.Join('\n', relations)}\n";

        string[] written = Protect(jj, "t.jj", new DisclosurePolicy(), null).Text.Split('\n')[2..];
        PrintedSum[] published =
            [.. figures.Select(
                (figure, j) => written[j].Split(' ')[3] == "s" ? figure with { Value = table.Sum(figure.Cells) } : figure)];
        using var reader = new Reader(cells.Length, published, leastHidden: 0);
        foreach (var (figure, level) in figures.Zip(protection).Where(pair => pair.Second > 0))
        {
            var (lower, upper) = reader.Range(figure.Cells);
            Assert.True(lower <= (double)(table.Sum(figure.Cells) - level) + Tolerance);
            Assert.True(upper >= (double)(table.Sum(figure.Cells) + level) - Tolerance);
        }
    });

    [Fact]
    public void Amounts_may_move_by_less_than_their_last_decimal()
    {
        // Cell 0 can move by 0.1 only if cells 1 and 2 each move by 0.05.
        const string Jj = "0\n4\n0 1.1 1 u 0 99 0.1 0.1 0\n1 0.1 1 s 0 0.1 0 0 0\n2 0.1 1 s 0 0.1 0 0 0\n3 1.3 50 s 0 99 0 0 0\n"
            + "2\n0 4 : 0 (1) 1 (1) 2 (1) 3 (-1)\n0 2 : 1 (1) 2 (-1)\n";
        string upOnly = Jj.Replace("0 99 0.1 0.1 0", "0 1.2 0 0.1 0", StringComparison.Ordinal);
        Assert.Equal([1, 2], Protect(upOnly, "t.jj", new DisclosurePolicy(), null).Result.Secondaries);
        Assert.Equal([3], Protect(Jj, "t.jj", new DisclosurePolicy(), null).Result.Secondaries);
    }

    private (ProtectResult Result, string Text) Protect(string text, string name, DisclosurePolicy policy, string tables) =>
        ProtectedTable.Protect(
            new ProblemSource { Table = scratch.Write(name, text) },
            new ProtectSettings(policy) { Tables = tables, Work = 2e8 });

    private sealed class Reader : IDisposable
    {
        private readonly Solver solver = Solver.CreateSolver("GLOP");
        private readonly Google.OrTools.LinearSolver.Variable[] cells;

        public Reader(int cellCount, PrintedSum[] figures, double leastHidden)
        {
            cells = solver.MakeNumVarArray(cellCount, 0, 10_000);
            foreach (var (members, value) in figures)
            {
                var row = solver.MakeConstraint((double?)value ?? leastHidden, (double?)value ?? double.PositiveInfinity);
                Array.ForEach(members, cell => row.SetCoefficient(cells[cell], 1));
            }
        }

        public (double Lower, double Upper) Range(int[] sum) => (-Largest(sum, -1), Largest(sum, 1));

        public void Dispose() => solver.Dispose();

        private double Largest(int[] sum, int sign)
        {
            var objective = solver.Objective();
            objective.Clear();
            Array.ForEach(sum, cell => objective.SetCoefficient(cells[cell], sign));
            objective.SetMaximization();
            Assert.Equal(Solver.ResultStatus.OPTIMAL, solver.Solve());
            return objective.Value();
        }
    }
}

using Google.OrTools.LinearSolver;
using Shuttle.Tables.Bounds;

namespace Shuttle.Tests.Bounds;

/// <summary>The solvers that only larger problems reach, each against an independent one.</summary>
public class SolverTests
{
    [Fact]
    public void Real_valued_bounds_match_a_plain_linear_program() => Needs.ForSeeds(60, seed =>
    {
        var problem = seed == 0 ? Here.Load("sullivant.csv", "all-2").Problem : RandomProblems.Observed(seed);
        var result = LpBounds.Run(problem, CellSelection.All(problem), Here.Threads());
        foreach (var (item, cell) in problem.Cells.Index())
        {
            Assert.Equal(Plain("GLOP", problem, cell, false), result.Lower(item), 1e-5);
            Assert.Equal(Plain("GLOP", problem, cell, true), result.Upper(item), 1e-5);
        }
    });

    [Fact]
    public void Column_generation_matches_a_plain_linear_program()
    {
        var problem = SyntheticTables.Survey(11, 3000, 1, "all-2");
        var selection = new CellSelection([0, 77, 1000, 1365, 2047], []);
        var result = LpBounds.Run(problem, selection, Here.Threads());
        Assert.All(
            selection.Cells.Index(),
            cell => Assert.Equal(Plain("GLOP", problem, cell.Item, true), result.Upper(cell.Index), 1e-4));
    }

    [Theory]
    [InlineData(9, 300, "all-2")]
    [InlineData(10, 9000, "all-6")]
    public void Larger_components_match_an_integer_program(int variables, int people, string margins)
    {
        var problem = SyntheticTables.Survey(variables, people, 2, margins);
        var result = new SharpBounds(problem, CellSelection.All(problem), Here.Threads(2)).Run();
        Assert.True(result.Complete);
        foreach (int cell in problem.Cells.OrderByDescending(cell => result.Proven.Upper[cell] - result.Proven.Lower[cell])
            .Where((_, rank) => rank % 20 == 0).Take(3))
        {
            Assert.Equal(
                (Math.Round(Plain("CP_SAT", problem, cell, false)), Math.Round(Plain("CP_SAT", problem, cell, true))),
                (result.Lower(cell), result.Upper(cell)));
        }
    }

    private static double Plain(string solverName, Problem problem, int cell, bool maximize)
    {
        using var solver = Solver.CreateSolver(solverName);
        var x = Enumerable.Range(0, problem.CellCount)
            .Select(j => solver.MakeVar(0, problem.Exists(j) ? Math.Min(1e6, problem.MaxCount) : 0, solverName != "GLOP", ""))
            .ToArray();
        foreach (var (coefficients, lower, upper) in BruteForce.Rows(problem))
        {
            var row = solver.MakeConstraint(lower, Math.Min(1e9, upper));
            Array.ForEach(
                [.. coefficients.Index().Where(term => term.Item != 0)], term => row.SetCoefficient(x[term.Index], term.Item));
        }

        solver.Objective().SetCoefficient(x[cell], 1);
        solver.Objective().SetOptimizationDirection(maximize);
        Assert.Equal(Solver.ResultStatus.OPTIMAL, solver.Solve());
        return solver.Objective().Value();
    }
}

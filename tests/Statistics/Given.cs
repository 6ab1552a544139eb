using System.Text;
using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Testing.Sums;

namespace Shuttle.Tests.Statistics;

/// <summary>Tables as files, and tests of them as the command line would ask.</summary>
internal static class Given
{
    public static TestSettings Settings(SearchMethod method = SearchMethod.Exact, Statistic? statistic = null) =>
        new(method, statistic, null, Alternative.TwoSided);

    /// <summary>Rows of counts from 0 to a limit, for variables a, b, c… with levels l0, l1….</summary>
    public static List<string> RandomRows(RandomStream random, int maxCount, params int[] levels)
    {
        IEnumerable<string> cells = [""];
        foreach (int count in levels)
        {
            cells = cells.SelectMany(cell => Enumerable.Range(0, count).Select(level => $"{cell}l{level},"));
        }

        string header = string.Concat(levels.Select((_, v) => $"{(char)('a' + v)},")) + "count";
        return [header, .. cells.Select(cell => $"{cell}{random.Next(maxCount + 1)}")];
    }

    public static LoadedProblem Table(IEnumerable<string> rows, ProblemSource source)
    {
        using var scratch = new Scratch();
        File.WriteAllLines(scratch["table.csv"], rows, new UTF8Encoding(false));
        return ProblemLoader.Load(source with { Table = scratch["table.csv"], TwoWayDefault = true });
    }

    public static TestResult Test(LoadedProblem loaded, TestSettings settings, long? samples = null, long seed = 1) =>
        TestRequest.For(loaded, settings, new SamplingSettings(seed, samples)).Run(Here.Threads());

    public static double P(this TestResult result) => Math.Exp(result.LogP);

    /// <summary>By brute force, the probability of a statistic at least as large as the observed table's.</summary>
    public static double Tail(Problem problem, Func<long[], double> statistic, double tolerance)
    {
        var tables = BruteForce.Tables(problem);
        double observed = statistic(problem.Observed!.ToDense(problem.CellCount));
        return tables.Zip(BruteForce.Probabilities(problem, tables))
            .Where(pair => statistic(pair.First) >= observed - tolerance).Sum(pair => pair.Second);
    }

    /// <summary>Larger for a less probable table.</summary>
    public static double Improbability(long[] table) => table.Sum(count => Enumerable.Range(1, (int)count).Sum(k => Math.Log(k)));
}

using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Testing.Sums;

namespace Shuttle.Tests.Statistics;

/// <summary>No result depends on the order of a file's rows, except where the output says that it does.</summary>
public sealed class RowOrderTests
{
    [Fact]
    public void Tests_of_shuffled_records_agree_or_warn()
    {
        var linear = Given.Settings(statistic: Statistic.Linear);
        var greater = Given.Settings() with { Alternative = Alternative.Greater };
        ProblemSource Of(string variables, params string[] levels) =>
            new() { Reading = new() { Variables = variables.Split(','), Levels = levels } };
        ProblemSource Term(string term) => TestSettings.WithTerm(new() { Logistic = new("y", "yes", ["x"], []) }, term);
        (ProblemSource Source, TestSettings Settings, bool Warns)[] questions = [
            (Of("a,b"), Given.Settings(), false),
            (Of("a,b") with { Square = SquareModel.Symmetry }, Given.Settings(), false),
            (Of("a,b") with { Square = SquareModel.QuasiSymmetry }, Given.Settings(statistic: Statistic.G2), false),
            (Of("a,b"), Given.Settings() with { Against = "quasi-independence" }, false),
            (Of("a,b") with { HardyWeinberg = true }, Given.Settings(), false),
            (Of("s,y,a") with { Margins = "[a,s][a,y]" }, Given.Settings() with { Against = "all-2" }, false),
            (Of("x,y"), linear, false),
            (Of("a,y", "a=q,p,r"), linear, false),
            (Of("x,y") with { Reading = Of("x,y").Reading with { Scores = ["x=1,2,9"] } }, linear, false),
            (Of("s,y", "s=m,f", "y=no,yes"), greater, false),
            (Term("s"), greater, false),
            (Term("a"), Given.Settings(), false),
            (Of("a,y"), linear, true),
            (Of("s,y"), greater, true),
        ];
        var random = new RandomStream(4);
        string Any(params string[] levels) => levels[random.Next(levels.Length)];
        string[] records = [.. Enumerable.Range(0, 30).Select(_ =>
            $"{Any("p", "q", "r")},{Any("p", "q", "r")},{Any("f", "m")},{Any("1", "2", "5")},{Any("no", "yes")}")];
        foreach (var (number, (source, settings, warns)) in questions.Index())
        {
            HashSet<double> pValues = [];
            for (int shuffle = 0; shuffle < 6; shuffle++)
            {
                random.Shuffle(records.AsSpan());
                var request = TestRequest.For(Given.Table(["a,b,s,x,y", .. records], source), settings, new(1, null));
                Assert.True(warns == request.Notes.Warnings.Any(warning => warning.Contains("--levels")), $"question {number}");
                pValues.Add(Math.Round(request.Run(Here.Threads()).P(), 8));
            }

            Assert.True(warns == pValues.Count > 1, $"question {number}: {string.Join(' ', pValues)}");
        }
    }

    // Under independence the prior adds to each margin, so a rate's mean is the product of two margins over the total.
    [Fact]
    public void The_default_prior_gives_the_same_exact_rates_in_any_order()
    {
        string[] rows = ["p,u,40", "p,v,3", "q,u,2", "q,v,0", "r,u,90", "r,v,25"];
        double Sum(Func<string, bool> chosen) => rows.Where(chosen).Sum(row => int.Parse(row[4..], null) + 0.25);
        for (int shuffle = 0; shuffle < 3; shuffle++)
        {
            new RandomStream(shuffle).Shuffle(rows.AsSpan());
            var loaded = Given.Table(["a,b,count", .. rows], new() { Margins = "all-1" });
            var result = ImputeRequest.For(loaded, null, null, [], new(1, 6000), new()).Run(Here.Threads());
            foreach (var (cell, rate) in result.Rates.Index())
            {
                string[] labels = SuperCell.OfCell(loaded.Problem.Shape, cell).Labels(loaded.Problem.Shape);
                double expected = Sum(row => row.Contains(labels[0])) * Sum(row => row.Contains(labels[1])) / Sum(_ => true);
                Assert.Equal(expected, rate.Mean, 4.5 * rate.StandardError);
            }

            // A main effect is the log of a ratio of two gamma variates.
            string[] columns = loaded.Problem.Shape.Variables[1].Levels;
            double MeanLog(string level) => MathNet.Numerics.SpecialFunctions.DiGamma(Sum(row => row.Contains(level)));
            var effect = result.Parameters.Single(parameter => parameter.Corner == 1).Log;
            Assert.Equal(MeanLog(columns[1]) - MeanLog(columns[0]), effect.Mean, 4.5 * effect.StandardError);
        }
    }

    [Fact]
    public void The_default_prior_of_a_saturated_model_is_Jeffreys()
    {
        var loaded = Given.Table(["a,b,count", "p,u,3", "p,v,2", "q,u,1", "q,v,4"], new() { Margins = "all-1" });
        var tables = BruteForce.Tables(loaded.Problem);
        double Weight(long[] table) =>
            Math.Exp(table.Sum(count => MathNet.Numerics.SpecialFunctions.GammaLn(count + 0.5)) - Given.Improbability(table));
        var first = ImputeRequest.For(loaded, "saturated", null, [], new(1, 20_000), new()).Run(Here.Threads()).Counts[0];
        Assert.Equal(tables.Sum(table => table[0] * Weight(table)) / tables.Sum(Weight), first.Mean, 4 * first.StandardError);
    }

    [Fact]
    public void A_prior_on_each_parameter_says_that_it_depends_on_the_order()
    {
        var loaded = Given.Table(Given.RandomRows(new RandomStream(1), 5, 2, 2), new() { Margins = "all-1" });
        var result = ImputeRequest.For(loaded, null, "gamma:1,1", [], new(1, 100), new()).Run(Here.Threads());
        Assert.Contains("order of the levels", result.Priors);
    }
}

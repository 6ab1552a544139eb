using MathNet.Numerics;
using MathNet.Numerics.Distributions;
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
            double MeanLog(string level) => SpecialFunctions.DiGamma(Sum(row => row.Contains(level)));
            var effect = result.Parameters.Single(parameter => parameter.Corner == 1).Log;
            Assert.Equal(MeanLog(columns[1]) - MeanLog(columns[0]), effect.Mean, 4.5 * effect.StandardError);
        }
    }

    // The independent method draws the four cells' effects from their prior, and the two shares from their posterior under
    // independence, and weights each table by the likelihood with the overall rate integrated out.
    [Theory]
    [InlineData("p,u,3 p,v,2 q,u,1 q,v,4", 0)]
    [InlineData("q,v,4 q,u,1 p,v,2 p,u,3", 3)]
    public void An_interaction_beyond_the_margins_has_the_same_posterior_in_any_order(string rows, int cell)
    {
        var random = new Random(1);
        double[] masses = new double[5];
        for (int draw = 0; draw < 100_000; draw++)
        {
            double row = Beta.Sample(random, 5.5, 5.5), column = Beta.Sample(random, 4.5, 6.5);
            double[] effects = [.. Enumerable.Range(0, 4).Select(_ => Gamma.Sample(random, 2.5, 2.5))];
            double total = (row * ((column * effects[0]) + ((1 - column) * effects[1])))
                + ((1 - row) * ((column * effects[2]) + ((1 - column) * effects[3])));
            for (int x = 0; x < masses.Length; x++)
            {
                int[] table = [x, 5 - x, 4 - x, 1 + x];
                masses[x] += table.Select((count, i) => Math.Pow(effects[i], count) / SpecialFunctions.Factorial(count))
                    .Aggregate((a, b) => a * b) / Math.Pow(total, 11);
            }
        }

        var loaded = Given.Table(["a,b,count", .. rows.Split(' ')], new() { Margins = "all-1" });
        var result = ImputeRequest.For(loaded, "saturated", null, ["all"], new(1, 40_000), new()).Run(Here.Threads());
        Assert.All(
            result.Counts[cell].Distribution!,
            share => Assert.Equal(
                masses[(int)share.Value] / masses.Sum(), share.Probability, 4 * 0.5 / Math.Sqrt(result.Counts[cell].Ess)));
    }

    [Fact]
    public void A_prior_on_each_parameter_says_that_it_depends_on_the_order()
    {
        var loaded = Given.Table(Given.RandomRows(new RandomStream(1), 5, 2, 2), new() { Margins = "all-1" });
        var result = ImputeRequest.For(loaded, null, "gamma:1,1", [], new(1, 100), new()).Run(Here.Threads());
        Assert.Contains("order of the levels", result.Priors);
    }
}

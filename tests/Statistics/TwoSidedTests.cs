using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Inference.Testing.Sums;

namespace Shuttle.Tests.Statistics;

public sealed class TwoSidedTests
{
    [Theory]
    [InlineData("Sis", false)]
    [InlineData("Sis", true)]
    [InlineData("Mcmc", false)]
    public void A_sampled_term_has_the_exact_p_value_within_its_error(string method, bool byDistance)
    {
        for (int seed = 0; seed < 3; seed++)
        {
            // A rare exposure makes the distribution skewed, so that doubling a tail would give another number.
            var random = new RandomStream(seed);
            string[] rows = ["x,rare,y", .. Enumerable.Range(0, 60).Select(i =>
                $"{i % 3},{(i < 7 ? 1 : 0)},{(i < 3 || (i >= 7 && random.Next(100) < 15) ? 1 : 0)}")];
            var loaded = Given.Table(rows, TestSettings.WithTerm(new() { Logistic = new("y", "1", ["x"], []) }, "rare"));
            var settings = Given.Settings(statistic: byDistance ? Statistic.Linear : null);
            var sampled = Given.Test(loaded, settings with { Method = Enum.Parse<SearchMethod>(method) }, 6000);
            Assert.False(sampled.IsUpperLimit);
            Assert.Equal(Given.Test(loaded, settings).P(), sampled.P(), 4 * sampled.StandardError);
        }
    }

    // Binomial distributions: symmetric with a true tie, skewed, and with too many values for each to be drawn often.
    [Theory]
    [InlineData(12, 0.5, 9)]
    [InlineData(30, 0.1, 7)]
    [InlineData(4000, 0.3, 1255)]
    [InlineData(4_000_000, 0.3, 1_201_700)]
    public void The_standard_error_of_a_two_sided_p_value_covers_the_truth(int trials, double chance, int observed)
    {
        var binomial = new MathNet.Numerics.Distributions.Binomial(chance, trials);
        int reach = (int)(7 * binomial.StdDev), first = Math.Max(0, (int)binomial.Mean - reach);
        double[] masses = [.. Enumerable.Range(first, Math.Min(trials - first, 2 * reach) + 1).Select(binomial.Probability)];
        double truth = masses.Where(mass => mass <= masses[observed - first] * (1 + 1e-7)).Sum(), sum = 0;
        double[] sums = Array.ConvertAll(masses, mass => sum += mass);
        double[] errors = [.. Enumerable.Range(0, 12).Select(seed =>
        {
            var (random, law) = (new RandomStream(seed), new SampledLaw());
            for (int draw = 0; draw < 10_000; draw++)
            {
                law.Add(first + ~Array.BinarySearch(sums, random.NextDouble() * sum) - observed, 0);
            }

            var tail = law.TwoSided(byDistance: false)!;
            Assert.InRange(tail.StandardError, 0, truth / 2);
            return (tail.P - truth) / tail.StandardError;
        })];
        Assert.All(errors, error => Assert.InRange(error, -4, 4));
        Assert.InRange(errors.Average(), -1.2, 1.2);
    }

    [Fact]
    public void The_automatic_choice_gives_up_a_step_at_its_deadline_but_not_at_a_stop()
    {
        static string Endless(RunContext context, WorkBudget budget)
        {
            context.Stop.WaitHandle.WaitOne();
            throw new OperationCanceledException();
        }

        Assert.Null(ExactBudget.Try(SearchMethod.Auto, Here.Threads() with { TimeLimitSeconds = 0.1 }, 15, Endless));
        var stopped = Here.Threads(1, new CancellationToken(true));
        Assert.Throws<OperationCanceledException>(() => ExactBudget.Try(SearchMethod.Auto, stopped, 15, Endless));
    }

    [Fact]
    public void Many_strata_have_their_odds_ratio_before_any_table_is_drawn()
    {
        var loaded = Given.Table(Given.RandomRows(new RandomStream(1), 6, 1500, 2, 2), new() { Margins = "[a,b][a,c]" });
        using var stop = new CancellationTokenSource();
        var context = Here.Threads(1, stop.Token) with
        {
            Report = progress =>
            {
                if (progress.Stage == "sampling")
                {
                    stop.Cancel();
                }
            },
        };
        var result = TestRequest.For(loaded, Given.Settings(SearchMethod.Auto), new(1, null)).Run(context);
        Assert.InRange(result.P(), 0, 1);
        Assert.InRange(result.Term!.Estimate, result.Term.Lower95, result.Term.Upper95);
        Assert.InRange(Math.Exp(result.TermLogP), 1e-4, 1);
    }
}

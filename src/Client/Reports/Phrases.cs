using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Testing.Sums;

namespace Shuttle.Client.Reports;

/// <summary>Wording that several reports share.</summary>
internal static class Phrases
{
    public static string Name(this SearchMethod method) => method.ToString().ToLowerInvariant();

    public static string Against(Alternative alternative) => alternative switch
    {
        Alternative.Deficit => "against a deficit of heterozygotes",
        Alternative.Excess => "against an excess of heterozygotes",
        _ => $"against the alternative {alternative.ToString().ToLowerInvariant()}",
    };

    public static string Probability(double p) => double.IsNaN(p) ? "unknown" : FromLog10(Math.Log10(p), 3);

    /// <summary>A positive number from its base-10 logarithm, however large or small it is.</summary>
    public static string FromLog10(double log10, int digits = 4)
    {
        if (log10 is > -4 and < 6 || !double.IsFinite(log10))
        {
            return Math.Pow(10, log10).ToString(log10 >= digits - 1 ? "N0" : $"G{digits}");
        }

        double exponent = Math.Floor(log10), mantissa = Math.Round(Math.Pow(10, log10 - exponent), digits - 1);
        return mantissa < 10 ? $"{mantissa}e{exponent}" : $"1e{exponent + 1}";
    }

    /// <summary>What the hypergeometric target means where figures are intervals, which is seldom what was meant.</summary>
    public static IEnumerable<string> IntervalCaveats(Problem problem)
    {
        var exact = problem.ExplicitRows.ToLookup(row => row.Lower == row.Upper);
        if (problem.Margins.Length == 0 && problem.Cells.Except(exact[true].SelectMany(row => row.Cells)).Any())
        {
            yield return "No exact figure fixes the total, so tables are weighted as if each "
                + "cell were Poisson with mean 1, which "
                + "favours small totals. That is seldom a sensible model: fix exact --margins, or use --target uniform.";
        }
        else if (exact[false].Any(row => row.Cells.Length > 1))
        {
            yield return "Totals that are known only as intervals confine the tables, but only exact figures make the model.";
        }
    }

    public static string Describe(this SampleQuality quality) => quality switch
    {
        { RHat: { } rHat } =>
            $"{quality.Samples:N0} draws from Markov chains, worth {quality.Ess:N0} independent ones; "
                + $"R-hat {rHat:0.###}, {quality.Acceptance:P0} of steps moved",
        { Direct: true } => $"{quality.Samples:N0} independent draws from the exact distribution",
        _ =>
            $"{quality.Samples:N0} weighted draws{(quality.Paths > 1 ? $" of {quality.Paths:N0} paths each" : "")}, "
                + $"worth {quality.Ess:N0} unweighted ones; cv² {quality.Cv2:G3}, {quality.ValidFraction:P1} reached a table",
    } + $"; seed {quality.Seed}.";
}

using MathNet.Numerics;
using Shuttle.Tables.Inference.Testing;
using Shuttle.Tables.Inference.Testing.Sums;

namespace Shuttle.Tables.Analyses;

/// <summary>What a test reports beside its p-value: the observed statistic, the fit, and the large-sample p-value.</summary>
internal static class Asymptotics
{
    public static TestResult Add(TestResult result, TestRequest asked, NullModel? model, Scoring scoring)
    {
        result = asked.WantsResiduals ? result with { Fitted = model!.Fitted } : result;
        if (asked.Statistic == Statistic.Linear)
        {
            double z = asked.Moments is { Variance: > 0 } moments ? -moments.Mean / Math.Sqrt(moments.Variance) : double.NaN;
            double beyond = asked.Alternative switch { Alternative.Less => -z, Alternative.Greater => z, _ => Math.Abs(z) };
            double tail = SpecialFunctions.Erfc(beyond / Math.Sqrt(2)) / (asked.Alternative == Alternative.TwoSided ? 1 : 2);
            return result with { Observed = scoring.Observed / asked.TermScale, DegreesOfFreedom = 1, AsymptoticP = tail };
        }

        if (asked.Statistic == Statistic.Score)
        {
            return result with { Observed = Math.Abs(scoring.Observed) - scoring.Reference.Sum(), DegreesOfFreedom = 1 };
        }

        if (model is null)
        {
            return result;
        }

        double Value(Statistic statistic) => Math.Max(0, (scoring with { Statistic = statistic }).Observed);
        double g2 = Value(Statistic.G2), x2 = Value(Statistic.X2), chosen = asked.Statistic == Statistic.G2 ? g2 : x2;
        return result with
        {
            Observed = asked.Statistic == Statistic.Probability ? double.NaN : chosen,
            DegreesOfFreedom = model.DegreesOfFreedom,
            VanishingCells = model.VanishingCells,
            G2 = g2,
            X2 = x2,
            AsymptoticP = asked.Target == Target.Uniform ? double.NaN : ChiSquared(chosen, model.DegreesOfFreedom),
        };
    }

    /// <summary>Turns the figures of a test of fit into those of a test against a larger model. G² and X² stay.</summary>
    public static TestResult OfDrop(TestResult result, DevianceDrop drop, CancellationToken stop)
    {
        int? freedom = result.DegreesOfFreedom - drop.DegreesOfFreedom(stop);
        return result with
        {
            Observed = drop.Observed,
            DegreesOfFreedom = freedom,
            AsymptoticP = ChiSquared(
            drop.Observed, freedom)
        };
    }

    private static double ChiSquared(double statistic, int? freedom) => freedom switch
    {
        null => double.NaN,
        0 => 1,
        _ => SpecialFunctions.GammaUpperRegularized(freedom.Value / 2.0, statistic / 2),
    };
}

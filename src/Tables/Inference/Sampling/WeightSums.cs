using Shuttle.Kernels;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>
/// Mergeable sums of importance weights, each stored relative to the largest so that nothing overflows. Dead ends count as
/// draws with weight zero.
/// </summary>
internal sealed class WeightSums
{
    public long Draws { get; set; }

    public long Valid { get; set; }

    /// <summary>How many draws were at least as extreme as the observed table.</summary>
    public long InTail { get; set; }

    public double LogLargest { get; set; } = double.NegativeInfinity;

    /// <summary>For draws under, tied with and over the observed statistic.</summary>
    public double[] Sums { get; set; } = new double[3];

    /// <inheritdoc cref="Sums"/>
    public double[] Squares { get; set; } = new double[3];

    internal double Sum => Sums[0] + Sums[1] + Sums[2];

    /// <summary>The effective sample size of Kong, Liu and Wong (1994).</summary>
    internal double Ess => Valid == 0 ? 0 : Sum * Sum / Squares.Sum();

    /// <summary>The weights' variance over their squared mean.</summary>
    internal double Cv2 => Draws < 2 ? double.NaN : Math.Max(0, (Draws / Ess) - 1) * Draws / (Draws - 1);

    internal double LogMean => LogLargest + Math.Log(Sum / Draws);

    internal double Log10StandardError => Math.Sqrt(Cv2 / Draws) / Math.Log(10);

    /// <summary>Of a few draws with a fixed seed, so that a choice by them depends on the problem alone.</summary>
    /// <param name="sampler">It is disposed.</param>
    public static WeightSums Pilot(ITableSampler sampler, int draws, CancellationToken stop)
    {
        using (sampler)
        {
            var (random, sums) = (new RandomStream(7), new WeightSums());
            while (sums.Draws < draws)
            {
                stop.ThrowIfCancellationRequested();
                sums.Add(sampler.Draw(random, stop), 1);
            }

            return sums;
        }
    }

    /// <param name="side">0 under the observed statistic, 1 tied, 2 over.</param>
    public void Add(double logWeight, int side)
    {
        Draws++;
        if (!double.IsNegativeInfinity(logWeight))
        {
            Rescale(logWeight);
            double weight = Math.Exp(logWeight - LogLargest);
            (Valid, InTail) = (Valid + 1, InTail + (side > 0 ? 1 : 0));
            Sums[side] += weight;
            Squares[side] += weight * weight;
        }
    }

    public void Add(WeightSums other)
    {
        (Draws, Valid, InTail) = (Draws + other.Draws, Valid + other.Valid, InTail + other.InTail);
        Rescale(other.LogLargest);
        for (int side = 0; side < 3 && other.Valid > 0; side++)
        {
            double scale = Math.Exp(other.LogLargest - LogLargest);
            Sums[side] += other.Sums[side] * scale;
            Squares[side] += other.Squares[side] * scale * scale;
        }
    }

    /// <summary>
    /// The weighted share of draws tied with the observed statistic or beyond it on one side, and its standard error by the
    /// delta method.
    /// </summary>
    public (double Share, double StandardError) Tail(int side = 2)
    {
        double share = (Sums[1] + Sums[side]) / Sum;
        return (
            share,
            Math.Sqrt((Math.Pow(1 - share, 2) * (Squares[1] + Squares[side])) + (share * share * Squares[2 - side])) / Sum);
    }

    /// <summary>How many equal draws the tail's weight rests on.</summary>
    public double TailEss(int side) => Squares[1] + Squares[side] is > 0 and var squares
        ? Math.Pow(Sums[1] + Sums[side], 2) / squares
        : 0;

    private void Rescale(double logWeight)
    {
        if (logWeight > LogLargest)
        {
            double scale = Math.Exp(LogLargest - logWeight);
            for (int side = 0; side < 3; side++)
            {
                (Sums[side], Squares[side]) = (Sums[side] * scale, Squares[side] * scale * scale);
            }

            LogLargest = logWeight;
        }
    }
}

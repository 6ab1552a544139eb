using Shuttle.Tables.Running;

namespace Shuttle.Grains.Jobs;

/// <summary>
/// Forecasts the rest of a job from its progress, where that is honest. Draws all cost the same, and nothing long follows them.
/// Bounds are not like that: the last few can take longer than all the others. So only sampling gets a forecast, and only while
/// its rate is steady.
/// </summary>
internal sealed class TimeLeft
{
    private const string Stage = "sampling";

    // The rate is measured over at least the first of these, and at most the second.
    private const double MinSeconds = 4, MaxSeconds = 60;

    // The largest ratio between the rates in the two halves of that time.
    private const double MaxDrift = 1.3;

    private readonly List<(double Seconds, long Done)> readings = [];

    /// <param name="seconds">The time of this reading.</param>
    public double? Observe(Progress? progress, double seconds)
    {
        if (progress is not { Stage: Stage, Total: > 0, Done: > 0 } now)
        {
            readings.Clear();
            return null;
        }

        readings.RemoveAll(reading => reading.Seconds < seconds - MaxSeconds || reading.Done > now.Done);
        readings.Add((seconds, now.Done));
        int middle = readings.Count / 2;
        double early = Rate(0, middle), late = Rate(middle, ^1);
        bool steady = late > 0 && late <= MaxDrift * early && early <= MaxDrift * late;
        return steady && seconds - readings[0].Seconds >= MinSeconds ? (now.Total - now.Done) / Rate(0, ^1) : null;
    }

    private double Rate(Index from, Index to) =>
        (readings[to].Done - readings[from].Done) / (readings[to].Seconds - readings[from].Seconds);
}

using Shuttle.Tables.Bounds.Tactics;

namespace Shuttle.Tables.Bounds.Schedule;

/// <summary>One tactic on one kind of goal in parts of about one size: what it has cost, and what it has lately closed.</summary>
/// <param name="setUp">The seconds that it is expected to take before its first result.</param>
internal sealed class Arm(TacticKind tactic, GoalKinds goals, double setUp)
{
    // An arm is first tried if that takes this share of the time that the best one needs for all open goals. If it closes
    // nothing, it gets a fraction of that. A set-up of seconds is counted up to five times, since it cannot be cut short.
    private const double TrialShare = 0.1, Discouragement = 8;

    // Results fade with the arm's own time, over this many seconds and a quarter of all that it has had.
    private const double Memory = 0.05;

    private double spent, promised, recentCredit, recentSeconds, recentAttempts;

    public TacticKind Tactic => tactic;

    public GoalKinds Goals => goals;

    /// <summary>The parts that it may still have work in, in turn.</summary>
    public Queue<PartState> Parts { get; } = [];

    /// <summary>The seconds that it has had or is expected to need, counting units that are still running.</summary>
    public double Outlay => setUp + spent + promised;

    /// <summary>
    /// The goals that it may close in a second: its recent rate, taken up to three times as high where it has had little of the
    /// time, and a benefit of the doubt that shrinks as it is tried. Where nothing closes anything, all arms get equal time.
    /// </summary>
    /// <param name="allSeconds">What all arms have had.</param>
    public double Promise(long openGoals, double allSeconds) =>
        (recentCredit / (recentSeconds + 1e-4) * (1 + Math.Min(2, allSeconds / (8 * Outlay))))
        + ((1 + (TrialShare * openGoals)) / ((setUp * Math.Min(1 + setUp, 5)) + (Discouragement * (spent + promised))));

    /// <summary>What a turn is charged where no clock is read. It follows the effort, which doubles for some rounds.</summary>
    public double NominalSeconds(int round) => setUp * new Attempt { Round = round }.Effort;

    /// <summary>How many goals to hand out so that it does not run out of them in a slice.</summary>
    public int GoalsFor(double slice) =>
        recentAttempts == 0 ? 256 : (int)Math.Clamp(2 * slice * recentAttempts / (recentSeconds + 1e-6), 1, 1 << 16);

    /// <returns>The seconds that the unit is expected to take, to be given to <see cref="End"/>.</returns>
    public double Begin(double slice)
    {
        double expected = spent > 0 ? Math.Max(slice, recentSeconds / Math.Max(1, recentAttempts)) : Math.Max(slice, setUp);
        promised += expected;
        return expected;
    }

    public void End(double expected, TacticResult result, double credit)
    {
        double working = Math.Max(0, result.Seconds - result.SetUpSeconds), fade = Math.Exp(-working / (Memory + (spent / 4)));
        promised = Math.Max(0, promised - expected);
        spent += result.Seconds;
        recentCredit = (recentCredit * fade) + credit;
        recentSeconds = (recentSeconds * fade) + working;
        recentAttempts = (recentAttempts * fade) + result.Outcomes.Length;
    }
}

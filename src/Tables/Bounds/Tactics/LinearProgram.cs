namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>The bound over real-valued tables. Its proof tightens other columns too, and its vertex may be a table.</summary>
internal sealed class LinearProgram(Desk desk) : ITactic
{
    public Outcome Pursue(Attempt attempt)
    {
        desk.Relax(attempt);
        return desk.Conclude(attempt, Outcome.Exhausted);
    }
}

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>The bound over real-valued tables. Its proof tightens other columns too, and its vertex may be a table.</summary>
internal sealed class LinearProgram(TacticContext context) : ITactic
{
    public Outcome Pursue(Attempt attempt)
    {
        context.Relax(attempt);
        return context.Conclude(attempt, Outcome.Exhausted);
    }
}

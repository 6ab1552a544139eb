namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>How an attempt on a goal ended. What it found or proved on the way is in the ledger.</summary>
internal enum Outcome
{
    Closed,

    /// <summary>The goal is still open. More effort might close it.</summary>
    Unknown,

    /// <summary>The tactic has done all that it can for this goal.</summary>
    Exhausted,

    /// <summary>The tactic can do nothing for any goal of this part.</summary>
    Unsuited,
}

/// <param name="Round">How often this tactic has tried the goal before.</param>
/// <param name="Near">A table that goes far towards the goal, to start from. It may not fit. Null until a table is known.</param>
/// <param name="Stop">Ends the attempt. It may be given for lack of time alone, so set-up that lasts should not heed it.</param>
internal readonly record struct Attempt(Goal Goal, int Round, Revision? Near, CancellationToken Stop)
{
    /// <summary>The budget, as a multiple of the work that the tactic does in a first attempt.</summary>
    public long Effort => 1L << Math.Min(Round, 24);
}

/// <summary>
/// One way to find a witness or a bound. It only proposes: tables and proofs go to its context's ledger, which checks them. While
/// it pursues one goal, it may close any others. An instance serves one part on one thread.
/// </summary>
internal interface ITactic
{
    Outcome Pursue(Attempt attempt);
}

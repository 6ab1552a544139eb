namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>The search's constants. Work is in arithmetic operations, of which a thread does about a billion a second.</summary>
internal static class Tuning
{
    /// <summary>The range of work for the first try at a move. Each further try has four times as much.</summary>
    public const double MinMoveWork = 2e6, MaxMoveWork = 1e8;

    /// <summary>The work for one of the outsider's linear programs, when looking for cuts.</summary>
    public const double SeparationWork = 2e7;

    /// <summary>The work of a unit doubles each round, from the first to the second.</summary>
    public const double MinUnitWork = 1e7, MaxUnitWork = 5e8;

    /// <summary>The requirements or cells that a unit gets, unless that would make more units than the second.</summary>
    public const int ItemsPerUnit = 400, MaxUnits = 64;

    /// <summary>What a hidden cell costs to move, for each cell of the table. Less gives cheaper moves, more slowly.</summary>
    public const double HiddenCellCost = 1e-6;

    /// <summary>The nodes of branch and bound that may be spent on making one move whole.</summary>
    public const int MaxNodes = 400;

    /// <summary>The covers through a cell that are searched for a move to reuse.</summary>
    public const int MaxLenders = 24;

    /// <summary>The requirements that one step of the local search may cover again.</summary>
    public const int MaxReopened = 300;

    /// <summary>Beyond this many cells, one linear program of branch and cut takes longer than all the rounds.</summary>
    public const int MaxCellsForCuts = 20_000;
}

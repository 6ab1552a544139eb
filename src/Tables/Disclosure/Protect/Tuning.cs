namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>The search's constants. Work is in arithmetic operations, of which a thread does about a billion a second.</summary>
internal static class Tuning
{
    /// <summary>The cells of one table that is published whole.</summary>
    public const int MaxInnerCells = 1 << 21;

    /// <summary>
    /// In a joint table of up to this many cells, a reader is taken to know of any two levels whether they meet.
    /// </summary>
    public const int SmallJointTable = 4096;

    /// <summary>The work for improving a pattern where there is no time limit: some twenty seconds of one thread.</summary>
    public const double UsualWork = 6e9;

    /// <summary>With this many small cells in a joint table, an audit looks for their covers first.</summary>
    public const int MinCellsForFreeCovers = 50;

    /// <summary>That audit ends after this many turns in a row that close no bound.</summary>
    public const int MaxIdleTurns = 40;

    /// <summary>The cells that are named as beyond help.</summary>
    public const int MaxUnprotectable = 50;

    /// <summary>The work for the first linear program for a move. Each further try has four times as much.</summary>
    public const double MoveWork = 4e6;

    /// <summary>The work for one of the outsider's linear programs, when looking for cuts.</summary>
    public const double SeparationWork = 2e7;

    /// <summary>The work of a unit doubles each round, from the first to the second.</summary>
    public const double MinUnitWork = 1e7, MaxUnitWork = 5e8;

    /// <summary>The requirements or cells that a unit gets, unless that would make more units than the second.</summary>
    public const int ItemsPerUnit = 400, MaxUnits = 64;

    /// <summary>What a hidden cell costs to move, for each cell of the table. Less gives cheaper moves, more slowly.</summary>
    public const double HiddenCellCost = 1e-6;

    /// <summary>The same in any table, for the searches whose time does not depend on it. A typical cell costs 1.</summary>
    public const double FlatHiddenCellCost = 0.01;

    /// <summary>The cells of a hypercube, and how many of them are chosen and do not follow from the others.</summary>
    public const int MaxHypercubeCells = 600, MaxHypercubeChoices = 40;

    /// <summary>The partial hypercubes that a first try keeps at each step.</summary>
    public const int BeamWidth = 24;

    /// <summary>Where extending one partial hypercube takes more work than this, fewer are kept.</summary>
    public const double BranchWork = 1.5e5;

    /// <summary>What the penalty for a broken relation is multiplied by, with each choice of a hypercube.</summary>
    public const double PenaltyGrowth = 1.2;

    /// <summary>A real move may be this many times finer than the last decimal of the amounts.</summary>
    public const long MaxDenominator = 1 << 20;

    /// <summary>The nodes of branch and bound that may be spent on making one move whole.</summary>
    public const int MaxNodes = 400;

    /// <summary>The covers through a cell that are searched for a move to reuse.</summary>
    public const int MaxLenders = 24;

    /// <summary>The requirements that one step of the local search may cover again.</summary>
    public const int MaxReopened = 300;

    /// <summary>The moves through a cell that others are combined with, to do without that cell.</summary>
    public const int MaxPivots = 4;

    /// <summary>Up to this many cells, a pattern can be found afresh with a program over the whole table for each move.</summary>
    public const int MaxCellsForRestarts = 4000;

    /// <summary>Beyond this many cells, one linear program of branch and cut takes longer than all the rounds.</summary>
    public const int MaxCellsForCuts = 20_000;
}

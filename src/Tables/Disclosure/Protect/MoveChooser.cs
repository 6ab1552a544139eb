using Shuttle.Kernels;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// Decides how each new move is looked for. A linear program near the cell finds the cheapest, and goes first in tables where it
/// tends to finish. In many dimensions it seldom does, and a hypercube is found a hundred times sooner. Harder tries follow.
/// </summary>
internal sealed class MoveChooser(SuppressionTable table, MoveFinder finder, RandomStream random, CancellationToken stop)
{
    private const int TriesForHypercubes = 3, TryForWholeTable = 4;

    // Falls when a first linear program runs out of work, and rises when one does not.
    private double chanceOfProgram = 1;

    /// <summary>What the search takes each cell to cost, where 1 is typical.</summary>
    public double[] Prices { get; set; } = Array.ConvertAll(table.Weights, weight => weight / table.TypicalWeight);

    /// <summary>Up to what share each price is raised at random.</summary>
    public double Noise { get; set; }

    /// <summary>How often a search that runs out of work is tried again.</summary>
    public int Retries { get; set; } = 6;

    /// <summary>A pattern that weighs more than this is of no use.</summary>
    public double MaxWeight { get; set; } = double.PositiveInfinity;

    /// <summary>Whether a program over the whole table is the first try, and not a late one.</summary>
    public bool PrefersWholeTable { get; set; }

    /// <summary>Moves to take before any is searched for.</summary>
    public Move[] Spares { get; set; } = [];

    /// <summary>Whether linear programs near a cell have lately run out of work more often than not.</summary>
    public bool ProgramsAreSlow => chanceOfProgram < 0.5;

    /// <param name="amount">Negative for down.</param>
    public MoveResult Find(Pattern pattern, Requirement need, long amount)
    {
        Move[] fitting = Array.FindAll(Spares, move => move.Reach(need) is var (down, up) && amount <= up && -amount <= down);
        finder.Spent += (100 * Spares.Length) + (10 * fitting.Sum(move => move.Cells.Length));
        if (fitting.Length > 0)
        {
            return new MoveResult.Found(fitting.MinBy(move => PriceOf(pattern, move))!);
        }

        MoveResult result = new MoveResult.Unknown();
        for (int tries = 0; tries <= Retries && result is MoveResult.Unknown && !stop.IsCancellationRequested; tries++)
        {
            result = Try(pattern, need, amount, tries);
        }

        return result;
    }

    /// <summary>Of the cells that a move would add to a pattern.</summary>
    public double PriceOf(Pattern pattern, Move move) => move.Cells.Sum(cell => pattern.Uses[cell] > 0 ? 0 : Prices[cell]);

    private MoveResult Try(Pattern pattern, Requirement need, long amount, int tries)
    {
        double effort = Math.Pow(4, tries);
        MoveCosts Costs(double hiddenCost) =>
            new(Prices, pattern.Uses, table.Room, Math.Abs(amount), hiddenCost, Noise, (uint)random.NextBits());
        MoveResult Program() =>
            finder.Find(need, amount, Costs(Tuning.HiddenCellCost * table.CellCount * effort), Tuning.MoveWork * effort, stop);

        if (tries == (PrefersWholeTable ? 0 : TryForWholeTable)
            && finder.FindInWholeTable(need, amount, Costs(Tuning.FlatHiddenCellCost), stop) is { } cheapest)
        {
            return new MoveResult.Found(cheapest);
        }

        if (tries == 0 && random.NextDouble() < chanceOfProgram)
        {
            var result = Program();
            chanceOfProgram = Math.Clamp(chanceOfProgram * (result is MoveResult.Unknown ? 0.7 : 1.1), 0.02, 1);
            if (result is not MoveResult.Unknown)
            {
                return result;
            }
        }

        double affordable = (MaxWeight - pattern.Weight) / table.TypicalWeight * (1 + Noise);
        var goal = new HypercubeGoal(
            Starts: [need.Cell],
            amount,
            Costs(Tuning.FlatHiddenCellCost),
            Width: Tuning.BeamWidth << tries,
            Penalty: effort * (0.5 + random.NextDouble()),
            Limit: affordable + (Tuning.MaxHypercubeCells * Tuning.FlatHiddenCellCost / 2));
        if (tries < TriesForHypercubes && finder.FindHypercube(need, goal) is { } hypercube)
        {
            return new MoveResult.Found(hypercube);
        }

        return tries == 0 ? new MoveResult.Unknown() : Program();
    }
}

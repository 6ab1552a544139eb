using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>The cell suppression problem: every figure, totals included, is a cell, and relations tie them.</summary>
/// <param name="Room">How far each cell can move, down and up, before it breaks what an outsider knows of it.</param>
/// <param name="Relations">With totals of 0, since they are on changes.</param>
internal sealed record SuppressionTable(
    long[] Values, Intervals Room, long[] Costs, CellRole[] Roles, Equation[] Relations, Demand[] Demands)
{
    /// <summary>What is asked of every secondary cell, where a reader cannot tell it from a primary one.</summary>
    public RangeGoal? OfSecondaries { get; init; }

    /// <summary>The cells of one contributor, who knows their value; empty unless insiders count.</summary>
    public int[] Lone { get; init; } = [];

    internal int CellCount => Values.Length;

    /// <summary>Every pattern costs a multiple of this.</summary>
    internal long CostUnit => field > 0 ? field : field = Math.Max(1, Integers.Divisor(Costs));

    /// <summary>
    /// The costs in units, and a little more: most for the cells that are the totals of most relations. All of that together
    /// is under half a unit, so it only decides between patterns of equal cost.
    /// </summary>
    internal double[] Weights => field ??= Weigh();

    /// <summary>The least by which two patterns can differ in weight.</summary>
    internal double WeightStep => 0.4 / (CellCount + Relations.Length);

    /// <summary>The typical weight of a cell that is worth anything.</summary>
    internal double TypicalWeight => field > 0 ? field : field =
        Weights.Where(weight => weight >= 1).Order().ToArray() is [_, ..] sorted ? sorted[sorted.Length / 2] : 1;

    internal SparseMatrix Matrix => field ??= new SparseMatrix(Relations, CellCount);

    /// <summary>No search moves a cell further than this.</summary>
    internal long FarEnough => field > 0 ? field : field = 16 * Math.Min(
        Limits.Count / 16,
        Demands.Select(demand => demand.Size)
            .Concat(OfSecondaries is { } need ? [Demand.Of(0, 0, need).Size, Demand.Of(0, Values.Max(), need).Size] : [1]).Max());

    private int?[] Totals => field ??= Array.ConvertAll(Relations, row => Draft.TotalOf(row.Columns, row.Coefficients));

    /// <summary>Unlike a <c>with</c> expression, it keeps nothing that was worked out from the old roles.</summary>
    public SuppressionTable With(CellRole[] roles) =>
        new(Values, Room, Costs, roles, Relations, Demands) { OfSecondaries = OfSecondaries, Lone = Lone };

    public bool IsLone(int cell) => Array.BinarySearch(Lone, cell) >= 0;

    /// <summary>Whether two cells are the same, or one is a total that holds the other.</summary>
    public bool AreNested(int one, int other) => Holds(one, other) || Holds(other, one);

    /// <summary>What a candidate must be able to do if it is hidden. One that cannot move at all protects nothing.</summary>
    public Demand OfSecondary(int cell) => Demand.Of(cell, Values[cell], OfSecondaries ?? RangeGoal.TwoValues);

    public long RoomOf(int cell, bool up) => up ? Room.Upper[cell] : -Room.Lower[cell];

    /// <summary>Whether a cell can make up for a move of a demand's.</summary>
    public bool CanCarry(int cell, Demand demand) => cell != demand.Cell && cell != demand.Known && Roles[cell] != CellRole.Fixed;

    /// <summary>How far a cell lets another move, which goes at this rate with it.</summary>
    public double Share(int cell, double rate) => Math.Abs(rate) * RoomOf(cell, rate > 0);

    private bool Holds(int total, int cell)
    {
        HashSet<int> above = [cell];
        for (Queue<int> queue = new(above); queue.TryDequeue(out int next);)
        {
            foreach (int row in Matrix.Column(next).Rows)
            {
                if (Totals[row] is { } own && above.Add(own))
                {
                    queue.Enqueue(own);
                }
            }
        }

        return above.Contains(total);
    }

    private double[] Weigh()
    {
        double[] weights = Array.ConvertAll(Costs, cost => (cost / CostUnit) + WeightStep);
        foreach (int total in Totals.OfType<int>())
        {
            weights[total] += WeightStep;
        }

        return [.. weights.Select((weight, cell) => Roles[cell] == CellRole.Candidate ? weight : 0)];
    }
}

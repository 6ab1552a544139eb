namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>The cell suppression problem: every figure, totals included, is a cell, and relations tie them.</summary>
/// <param name="Room">How far each cell can move, down and up, before it breaks what an outsider knows of it.</param>
/// <param name="Relations">With totals of 0, since they are on changes.</param>
internal sealed record SuppressionTable(
    long[] Values, Intervals Room, long[] Costs, CellRole[] Roles, Equation[] Relations, Requirement[] Requirements)
{
    /// <summary>What is asked of every secondary cell, where a reader cannot tell it from a primary one.</summary>
    public RangeGoal? OfSecondaries { get; init; }

    /// <summary>For each insider, the cells that they alone contribute to, and so know. Empty unless insiders count.</summary>
    public int[][] Singletons { get; init; } = [];

    /// <summary>Whether the cells are amounts, which may move by fractions of their last decimal.</summary>
    public bool IsReal { get; init; }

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
    internal long MaxDeviation => field > 0 ? field : field = 16 * Math.Min(
        Limits.Count / 16,
        Requirements.Select(need => need.Size)
            .Concat(OfSecondaries is { } goal ? new[] { 0, Values.Max() }.Select(v => Requirement.Of(0, v, goal).Size) : [1])
            .Max());

    /// <summary>How far a search may move each cell.</summary>
    internal Intervals Deviations => field ??= new Intervals(Limited(Room.Lower), Limited(Room.Upper));

    private Dictionary<int, int[]> SingletonsByCell => field ??= Singletons
        .SelectMany(known => known.Select(cell => (cell, known))).DistinctBy(pair => pair.cell).ToDictionary();

    private int?[] Totals => field ??= Array.ConvertAll(Relations, row => Draft.TotalOf(row.Columns, row.Coefficients));

    /// <summary>Unlike a <c>with</c> expression, it keeps nothing that was worked out from the old roles.</summary>
    public SuppressionTable With(CellRole[] roles) =>
        new(Values, Room, Costs, roles, Relations, Requirements)
        {
            OfSecondaries = OfSecondaries,
            Singletons = Singletons,
            IsReal = IsReal
        };

    public bool IsCandidate(int cell) => Roles[cell] == CellRole.Candidate;

    /// <summary>All the cells that the insider knows who is alone in this one; null if nobody is.</summary>
    public int[]? KnownWith(int cell) => SingletonsByCell.GetValueOrDefault(cell);

    /// <summary>Whether two cells are the same, or one is a total that holds the other.</summary>
    public bool AreNested(int one, int other) => Holds(one, other) || Holds(other, one);

    /// <summary>What a candidate must be able to do if it is hidden. One that cannot move at all protects nothing.</summary>
    public Requirement OfSecondary(int cell) => Requirement.Of(cell, Values[cell], OfSecondaries ?? RangeGoal.TwoValues);

    public long RoomOf(int cell, bool up) => up ? Room.Upper[cell] : -Room.Lower[cell];

    /// <summary>Whether a cell can make up for a move of a requirement's.</summary>
    public bool CanCarry(int cell, Requirement need) =>
        cell != need.Cell && need.Known?.Contains(cell) != true && Roles[cell] != CellRole.Fixed;

    /// <summary>How far a cell lets another move, which goes at this rate with it.</summary>
    public double Capacity(int cell, double rate) => Math.Abs(rate) * RoomOf(cell, rate > 0);

    private long[] Limited(long[] rooms) =>
        [.. rooms.Select((room, cell) => Roles[cell] == CellRole.Fixed ? 0 : Math.Clamp(room, -MaxDeviation, MaxDeviation))];

    private bool Holds(int total, int cell)
    {
        HashSet<int> above = [cell];
        for (Queue<int> queue = new(above); queue.TryDequeue(out int next);)
        {
            foreach (int row in Matrix.Column(next).Rows)
            {
                if (Totals[row] is { } parent && above.Add(parent))
                {
                    queue.Enqueue(parent);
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

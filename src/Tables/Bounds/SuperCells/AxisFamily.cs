using System.Numerics;
using Shuttle.Kernels;

namespace Shuttle.Tables.Bounds.SuperCells;

/// <summary>The level sets of one variable that the lattice holds, each at a position on the variable's axis.</summary>
internal abstract class AxisFamily
{
    /// <summary>Relations are ordered by decreasing sum, so that one pass carries a total down to single levels.</summary>
    public abstract RelationAxis Axis { get; }

    public int Extent => Axis.Extent;

    /// <summary>The position of some levels in increasing order, or of all levels for null.</summary>
    public abstract int Position(int[]? levels);

    public abstract int Position(int level);

    public abstract bool Contains(int position, int level);
}

/// <summary>Every nonempty set of levels, as in Dobra and Fienberg (2008). A set's position is its bit mask less one.</summary>
internal sealed class FullFamily : AxisFamily
{
    /// <summary>Relations grow as 3^levels: one more level than this would take seven million.</summary>
    public const int MaxLevels = 14;

    public FullFamily(int levels)
    {
        int all = (1 << levels) - 1;
        List<Relation> relations = [];
        for (int size = levels; size > 1; size--)
        {
            for (int sum = all; sum > 0; sum--)
            {
                for (int a = (sum - 1) & sum; BitOperations.PopCount((uint)sum) == size && a > (sum ^ a); a = (a - 1) & sum)
                {
                    relations.Add(new Relation(a - 1, (sum ^ a) - 1, sum - 1));
                }
            }
        }

        Axis = new RelationAxis(all, [.. relations]);
    }

    public override RelationAxis Axis { get; }

    public override int Position(int[]? levels) => levels is null ? Extent - 1 : levels.Sum(level => 1 << level) - 1;

    public override int Position(int level) => (1 << level) - 1;

    public override bool Contains(int position, int level) => (((position + 1) >> level) & 1) != 0;
}

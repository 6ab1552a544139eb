namespace Shuttle.Tables.Disclosure.Linked;

/// <summary>
/// Turns a change to the base cells of a <see cref="JointTable"/> into a change to its records. It takes out a few records, and
/// puts in others that are glued together from what each clique then lacks.
/// </summary>
internal sealed class RecordEditor
{
    private readonly JointTable joint;

    // For each occupied cell of the joint table, its base cells; and for each base cell, those cells.
    private readonly int[][] baseCells;
    private readonly ILookup<int, int> recordsIn;

    // For each clique, the shared entry that each of its base cells and of its parent's lies in.
    private readonly Dictionary<int, int>[] sharedEntryOf;

    public RecordEditor(JointTable joint)
    {
        this.joint = joint;
        int[] occupied = joint.IsWhole ? [] : joint.Observed.Cells;
        baseCells = Array.ConvertAll(occupied, cell => joint.BaseCellsOf(joint.Shape.LevelsOf(cell)));
        recordsIn = baseCells.SelectMany((cells, record) => cells.Select(cell => (cell, record)))
            .ToLookup(pair => pair.cell, pair => pair.record);
        sharedEntryOf = Array.ConvertAll(joint.Cliques, _ => new Dictionary<int, int>());
        foreach (var (number, entry) in joint.SharedEntries().Index())
        {
            Array.ForEach([.. entry.Cells, .. entry.ParentCells], cell => sharedEntryOf[entry.Clique][cell] = number);
        }
    }

    /// <summary>The change to the joint table that a change to its base cells stands for.</summary>
    /// <param name="filled">A cell that must then hold at least so many, as each of its base cells does.</param>
    public Difference Lift(Difference ofBaseCells, (int[] Levels, long Count)? filled = null)
    {
        if (joint.IsWhole)
        {
            return ofBaseCells;
        }

        Dictionary<int, long> lacking = [];
        foreach (var (cell, amount) in ofBaseCells.Numbered.Zip(ofBaseCells.Amounts))
        {
            Add(lacking, [cell], amount);
        }

        Dictionary<int[], long> change = new(SequenceComparer<int>.Instance);
        if (filled is var (levels, count))
        {
            change[levels] = count;
            Add(lacking, joint.BaseCellsOf(levels), -count);
        }

        foreach (var (record, taken) in TakeOut(lacking))
        {
            Add(change, [joint.Shape.LevelsOf(joint.Observed.Cells[record])], -taken);
        }

        foreach (var added in Glue(lacking))
        {
            int[] cell = new int[joint.Shape.Rank];
            foreach (var (clique, baseCell) in joint.Cliques.Zip(added.BaseCells))
            {
                clique.WriteLevels(baseCell, cell);
            }

            Add(change, [cell], added.Count);
        }

        var difference = new DifferenceBuilder();
        foreach (var (cell, amount) in change)
        {
            if (joint.Shape.TryNumber(cell, out int number))
            {
                difference.Add(number, amount);
            }
            else
            {
                difference.Add(cell, amount);
            }
        }

        return difference.Build();
    }

    private static void Add<T>(Dictionary<T, long> amounts, T[] keys, long amount)
        where T : notnull => Array.ForEach(keys, key => amounts[key] = amounts.GetValueOrDefault(key) + amount);

    // Takes records out of each base cell that has too many, until none has. That makes their other base cells lack them.
    private Dictionary<int, long> TakeOut(Dictionary<int, long> lacking)
    {
        Dictionary<int, long> taken = [];
        foreach (int cell in lacking.Keys.ToArray())
        {
            foreach (int record in recordsIn[cell].TakeWhile(_ => lacking[cell] < 0))
            {
                long count = Math.Min(-lacking[cell], joint.Observed.Counts[record] - taken.GetValueOrDefault(record));
                Add(taken, [record], count);
                Add(lacking, baseCells[record], count);
            }
        }

        return taken;
    }

    // Clique by clique, each partial record goes on with a base cell that agrees with it and still lacks someone.
    private List<PartialRecord> Glue(Dictionary<int, long> lacking)
    {
        List<PartialRecord> records = [];
        foreach (var (number, clique) in joint.Cliques.Index())
        {
            int[] cells = [.. lacking.Keys.Where(cell => cell >= clique.First && cell < clique.First + clique.Shape.CellCount)];
            if (number == 0)
            {
                records = [.. cells.Where(cell => lacking[cell] > 0).Select(cell => new PartialRecord([cell], lacking[cell]))];
                continue;
            }

            var agreeing = cells.ToLookup(cell => sharedEntryOf[number][cell]);
            List<PartialRecord> longer = [];
            foreach (var record in records)
            {
                long left = record.Count;
                foreach (int cell in agreeing[sharedEntryOf[number][record.BaseCells[clique.Parent]]])
                {
                    long count = Math.Min(left, lacking[cell]);
                    if (count > 0)
                    {
                        longer.Add(new PartialRecord([.. record.BaseCells, cell], count));
                        lacking[cell] -= count;
                        left -= count;
                    }
                }
            }

            records = longer;
        }

        return records;
    }

    /// <param name="BaseCells">One for each of the first cliques.</param>
    private sealed record PartialRecord(int[] BaseCells, long Count);
}

using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats;

/// <summary>
/// Parts an observed table's data from its totals, which must never be counted twice. Rows labelled <c>Total</c> have to
/// equal the sums that they stand for. <c>All</c> (pandas) and <c>Sum</c> (R) are totals if they do, and levels if not.
/// </summary>
internal sealed class TotalRows
{
    public TotalRows(InputFile file, CellTally tally, ReadOptions options, bool mayHaveTotals)
    {
        Variables = Array.ConvertAll(tally.Variables, variable => new Variable(variable.Name, [.. variable.Levels]));
        Cells = [.. tally.Cells()];
        if (mayHaveTotals && !options.TotalIsLevel && Variables.Any(variable => variable.Levels.Any(level => MayBeTotal(level))))
        {
            (Variables, Cells) = WithoutTotals(file, Variables, Cells, options);
        }
    }

    public Variable[] Variables { get; }

    public TalliedCell[] Cells { get; }

    public static bool MayBeTotal(ReadOnlySpan<char> label) => label is "All" or "Sum" || HeadedRows.IsTotal(label);

    private static (Variable[], TalliedCell[]) WithoutTotals(
        InputFile file, Variable[] variables, TalliedCell[] all, ReadOptions options)
    {
        bool[][] Mark(Func<string, bool> isTotal) =>
            Array.ConvertAll(variables, variable => variable.Levels.Select(isTotal).ToArray());

        bool[][] totals = Mark(level => MayBeTotal(level));
        if (FirstMismatch(all, totals) is not null)
        {
            totals = Mark(level => HeadedRows.IsTotal(level));
            if (FirstMismatch(all, totals) is var (row, sum))
            {
                throw file.Error(
                    row.Line, $"this total is {row.Count} but its cells add up to {sum}; correct it, use --total-is-level if "
                    + "it is a level, or give the file as a --release");
            }
        }

        if (!totals.Any(marks => marks.Contains(true)))
        {
            return (variables, all);
        }

        int[][] renumbered = Array.ConvertAll(totals, marks => Renumber(marks));
        TalliedCell[] cells = [.. all.Where(cell => Pattern(cell, totals) == 0)
            .Select(cell => cell with { Levels = [.. cell.Levels.Select((level, v) => renumbered[v][level])] })];
        options.Note($"{file.Name}: {all.Length - cells.Length:N0} totals agree with their cells and were not counted again");
        Variable Trimmed(Variable variable, int v) => new(variable.Name, [.. variable.Levels.Where((_, l) => !totals[v][l])]);
        return ([.. variables.Select(Trimmed)], cells);
    }

    private static int[] Renumber(bool[] dropped)
    {
        int next = 0;
        return Array.ConvertAll(dropped, drop => drop ? -1 : next++);
    }

    // Which variables a row sums over, as a bit mask.
    private static ulong Pattern(TalliedCell cell, bool[][] totals)
    {
        ulong pattern = 0;
        for (int v = 0; v < totals.Length; v++)
        {
            pattern |= totals[v][cell.Levels[v]] ? 1UL << v : 0;
        }

        return pattern;
    }

    private static (TalliedCell Row, Int128 Sum)? FirstMismatch(TalliedCell[] all, bool[][] totals)
    {
        var byPattern = all.ToLookup(cell => Pattern(cell, totals));
        foreach (var rows in byPattern.Where(rows => rows.Key != 0))
        {
            int[] Key(TalliedCell cell) => [.. cell.Levels.Where((_, v) => ((rows.Key >> v) & 1) == 0)];
            Dictionary<int[], Int128> sums = new(SequenceComparer<int>.Instance);
            foreach (var cell in byPattern[0])
            {
                int[] key = Key(cell);
                sums[key] = sums.GetValueOrDefault(key) + cell.Count;
            }

            bool onlyTotals = totals.Any(marks => !marks.Contains(false));
            if (rows.FirstOrDefault(row => onlyTotals || sums.GetValueOrDefault(Key(row)) != row.Count) is { } wrong)
            {
                return (wrong, sums.GetValueOrDefault(Key(wrong)));
            }
        }

        return null;
    }
}

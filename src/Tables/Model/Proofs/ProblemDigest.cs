namespace Shuttle.Tables.Model;

/// <summary>
/// A checksum of a problem's constraints that does not depend on their order, or on that of variables and levels. It tells a
/// proof that was made for another problem. Nothing rests on it, since every step is checked against the problem itself.
/// </summary>
internal static class ProblemDigest
{
    public static ulong Of(Problem problem)
    {
        var shape = problem.Shape;
        ulong[][] labels = new ulong[shape.Rank][];
        for (int v = 0; v < shape.Rank; v++)
        {
            labels[v] = new ulong[shape.LevelCount(v)];
            for (int level = 0; level < labels[v].Length; level++)
            {
                labels[v][level] = Text(Text(0, shape.Variables[v].Name), shape.Variables[v].Levels[level]);
            }
        }

        ulong digest = Mix((ulong)problem.MaxCount);
        for (int m = 0; m < problem.Margins.Length; m++)
        {
            digest += OfMargin(problem.Margins[m].Variables, problem.MarginCounts(m), labels);
        }

        foreach (var (block, lower, upper) in problem.Figures)
        {
            digest += lower <= 0 && upper == Problem.Unbounded ? 0 : Constraint(OfBlock(block, labels), lower, upper);
        }

        foreach (var row in problem.Rows)
        {
            ulong form = 0;
            for (int term = 0; term < row.Cells.Length; term++)
            {
                form += Mix(OfBlock(SuperCell.OfCell(shape, row.Cells[term]), labels) + (ulong)row.Coefficient(term));
            }

            digest += Constraint(form, row.Lower, row.Upper);
        }

        return digest;
    }

    private static ulong OfMargin(int[] variables, long[] counts, ulong[][] labels)
    {
        ulong[] blocks = new ulong[counts.Length];
        for (int i = variables.Length - 1, filled = 1; i >= 0; filled *= labels[variables[i--]].Length)
        {
            for (int level = labels[variables[i]].Length - 1; level >= 0; level--)
            {
                ulong label = Mix(labels[variables[i]][level]);
                for (int entry = 0; entry < filled; entry++)
                {
                    blocks[(level * filled) + entry] = blocks[entry] + label;
                }
            }
        }

        ulong digest = 0;
        for (int entry = 0; entry < counts.Length; entry++)
        {
            digest += Constraint(blocks[entry], counts[entry], counts[entry]);
        }

        return digest;
    }

    private static ulong OfBlock(SuperCell block, ulong[][] labels)
    {
        ulong digest = 0;
        for (int v = 0; v < labels.Length; v++)
        {
            ulong levels = 0;
            foreach (int level in block.Levels[v] ?? [])
            {
                levels += labels[v][level];
            }

            digest += block.Levels[v] is null ? 0 : Mix(levels);
        }

        return digest;
    }

    private static ulong Constraint(ulong form, long lower, long upper) => Mix(Mix(Mix(form) + (ulong)lower) + (ulong)upper);

    private static ulong Text(ulong digest, string text)
    {
        foreach (char letter in text)
        {
            digest = Mix(digest + letter);
        }

        return Mix(digest);
    }

    private static ulong Mix(ulong value)
    {
        value = (value + 1) * 0x9E3779B97F4A7C15;
        value = (value ^ (value >> 32)) * 0x9E3779B97F4A7C15;
        return value ^ (value >> 29);
    }
}

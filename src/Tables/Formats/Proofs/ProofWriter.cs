using System.Buffers.Text;

namespace Shuttle.Tables.Formats.Proofs;

/// <summary>Writes a proof line by line (docs/proof-format.md).</summary>
/// <param name="shape">The problem's.</param>
internal sealed class ProofWriter(Stream stream, TableShape shape)
{
    public const string Signature = "shuttle-proof";
    public const int Version = 1;

    private const int LongestNumber = 24;

    private readonly byte[] buffer = new byte[1 << 14];
    private readonly int[] levels = new int[shape.Rank];
    private readonly bool numbersCells = shape.IsGrid;
    private int length;

    /// <summary>In the order of <see cref="ProofCells"/>.</summary>
    public static string[] CellWords { get; } = ["all", "possible", "claimed"];

    public static string Digest(Problem problem) => ProblemDigest.Of(problem).ToString("x16", CultureInfo.InvariantCulture);

    public void Opening(Problem problem, Claims claims)
    {
        Put(Signature).Number(Version).Put("\n# CONFIDENTIAL: this file holds whole tables, and may hold the true one.\n");
        foreach (var (name, labels) in shape.Variables)
        {
            Put("variable ").Put(CellNames.Quoted(name));
            Array.ForEach(labels, label => Put(' ').Put(CellNames.Quoted(label)));
            Put('\n');
        }

        Put($"problem {Digest(problem)}\ncells {CellWords[(int)claims.Cells]}\n{(claims.NoTable ? "infeasible\n" : "")}");
        var (cells, blocks) = claims.Items;
        for (int item = 0; item < claims.Items.Count; item++)
        {
            var block = item < cells.Length ? null : blocks[item - cells.Length];
            Put("claim");

            // A parent with one child names that level twice, and so is told from the child.
            var line = block is null ? Cell(cells[item], shape)
                : block.CellCount(shape) > 1 ? Block(block)
                : block.Names is { } names
                    ? Block(new([.. block.Levels.Select((set, v) => names[v] is null ? set : [set![0], set[0]])]))
                : Cell(Array.ConvertAll(block.Levels, set => set?[0] ?? 0));
            line.Interval(claims.Proven, item).Interval(claims.Reached, item).Put('\n');
        }
    }

    /// <param name="numbering">The shape that the step's cells are numbered in.</param>
    public void Write(ProofStep step, TableShape numbering) => (step switch
    {
        ProofStep.Propagate => Put("propagate"),
        ProofStep.Formulas => Put("frechet"),
        ProofStep.Block(var block) => Put("sum").Block(block),
        ProofStep.Form(var cells, var coefficients) => Put("form").Counts(
            new Difference(cells, [], [.. cells.Select((_, term) => (long)(coefficients?[term] ?? 1))]), numbering),
        ProofStep.Combine combine =>
            (combine.Modulus > 1 ? Put("modulo").Number(combine.Modulus) : Put("combine")).Terms(combine),
        ProofStep.Assume(var quantity, var atLeast, long value) =>
            Put("assume").Quantity(quantity, numbering).Put(atLeast ? " >=" : " <=").Number(value),
        ProofStep.Close => Put("close"),
        ProofStep.Collapse(var quantity) => Put("collapse").Quantity(quantity, numbering),
        ProofStep.Subtract(var cell) => Put("subtract").Cell(cell, numbering),
        ProofStep.Witness(var counts, var isWhole) => Put(isWhole ? "table" : "change").Counts(counts, numbering),
        _ => throw new ArgumentException(null, nameof(step)),
    }).Put('\n');

    /// <summary>Adds lines that another writer made.</summary>
    public void Write(byte[] lines)
    {
        Flush();
        stream.Write(lines);
    }

    public void End() => Put("end\n").Flush();

    public void Flush()
    {
        stream.Write(buffer, 0, length);
        length = 0;
    }

    private ProofWriter Interval(Intervals all, int item) => all.IsEmpty(item) ? this
        : all.Upper[item] == Problem.Unbounded ? Number(all.Lower[item]).Put(" inf")
        : Number(all.Lower[item]).Number(all.Upper[item]);

    private ProofWriter Terms(ProofStep.Combine combine)
    {
        for (int i = 0; i < combine.Sums.Length; i++)
        {
            Put(" s").Digits(combine.Sums[i]).Number(combine.Multipliers[i]);
        }

        return this;
    }

    private ProofWriter Counts(Difference counts, TableShape numbering)
    {
        var (numbered, unnumbered, amounts) = counts;
        for (int i = 0; i < amounts.Length; i++)
        {
            (i < numbered.Length ? Cell(numbered[i], numbering) : Cell(unnumbered[i - numbered.Length])).Number(amounts[i]);
        }

        return this;
    }

    private ProofWriter Quantity(int quantity, TableShape numbering) =>
        quantity >= 0 ? Cell(quantity, numbering) : Put(" s").Digits(~quantity);

    private ProofWriter Cell(int cell, TableShape numbering)
    {
        if (numbering.IsGrid)
        {
            return Number(cell);
        }

        numbering.ReadLevels(cell, levels);
        return Cell(levels);
    }

    private ProofWriter Cell(int[] cell)
    {
        for (int v = 0; v < cell.Length && !numbersCells; v++)
        {
            Put(v == 0 ? ' ' : '.').Digits(cell[v]);
        }

        return numbersCells ? Number(shape.NumberOf(cell)) : this;
    }

    private ProofWriter Block(SuperCell block)
    {
        for (int v = 0; v < shape.Rank; v++)
        {
            Put(v == 0 ? ' ' : '.').Put(block.Levels[v] is null ? "*" : "");
            for (int i = 0; i < block.Levels[v]?.Length; i++)
            {
                (i == 0 ? this : Put('|')).Digits(block.Levels[v]![i]);
            }
        }

        return this;
    }

    private ProofWriter Number(long value) => Put(' ').Digits(value);

    private ProofWriter Digits(long value)
    {
        if (length > buffer.Length - LongestNumber)
        {
            Flush();
        }

        Utf8Formatter.TryFormat(value, buffer.AsSpan(length), out int written);
        length += written;
        return this;
    }

    private ProofWriter Put(string text)
    {
        foreach (char letter in text)
        {
            Put(letter);
        }

        return this;
    }

    private ProofWriter Put(char letter)
    {
        if (length == buffer.Length)
        {
            Flush();
        }

        buffer[length++] = (byte)letter;
        return this;
    }
}

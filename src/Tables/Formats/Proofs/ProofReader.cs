using System.Text;

namespace Shuttle.Tables.Formats.Proofs;

/// <summary>Reads a proof line by line (docs/proof-format.md). Whatever it keeps is held to a limit.</summary>
internal sealed class ProofReader
{
    // In integers: for the terms of one line, and for the claimed super-cells.
    private const int MaxIntegersHeld = 1 << 26;

    private readonly WordReader words;
    private readonly Problem problem;
    private readonly int[] levels;
    private CellNames names = null!;
    private string next = "";

    /// <exception cref="InputException">It is no proof, or one of a later version.</exception>
    public ProofReader(Stream stream, string name, Problem problem)
    {
        (words, this.problem, levels) = (new WordReader(stream), problem, new int[problem.Shape.Rank]);
        long version;
        try
        {
            version = words.Text().TrimStart('\xEF', '\xBB', '\xBF') == ProofWriter.Signature ? words.Integer() : 0;
        }
        catch (ProofException)
        {
            version = 0;
        }

        if (version != ProofWriter.Version)
        {
            throw new InputException(version > ProofWriter.Version
                ? $"{name}: is a proof of version {version}, and this release reads version {ProofWriter.Version}"
                : $"{name}: is not a proof that bounds or audit wrote with --proof; a .vipr file is for a VIPR checker");
        }
    }

    /// <summary>The line that is being read, or whose step was given last.</summary>
    public long Line => words.Line;

    /// <summary>Whether the opening named the looser problem.</summary>
    public bool IsOfLooser { get; private set; }

    /// <summary>Reads up to the first step.</summary>
    /// <returns>The claims, and the line of each item.</returns>
    /// <param name="looser">Another problem on the same shape that the proof may be of.</param>
    public (Claims Claims, long[] Lines) Opening(Problem? looser = null)
    {
        names = new CellNames(words, problem.Shape);
        Expect("problem");
        string digest = words.Text();
        IsOfLooser = looser is not null && digest == ProofWriter.Digest(looser);
        if (!IsOfLooser && digest != ProofWriter.Digest(problem))
        {
            throw new ProofException("the proof was made for another problem: the constraints differ");
        }

        Expect("cells");
        var cells = Array.IndexOf(ProofWriter.CellWords, words.Text()) is >= 0 and var place
            ? (ProofCells)place
            : throw new ProofException("all, possible or claimed is expected");
        if (Advance() != "infeasible")
        {
            return ReadClaims(cells);
        }

        Advance();
        return (new Claims(cells, new CellSelection([], []), Intervals.Empty(0), Intervals.Empty(0)) { NoTable = true }, []);
    }

    /// <param name="numbering">The shape of the proof's scope.</param>
    public IEnumerable<ProofStep> Steps(TableShape numbering)
    {
        for (; next != "end"; Advance())
        {
            yield return next switch
            {
                "propagate" => new ProofStep.Propagate(),
                "frechet" => new ProofStep.Formulas(),
                "sum" => new ProofStep.Block(names.Block(words.Word())),
                "form" => Form(numbering),
                "combine" => Combine(0),
                "modulo" => Combine(words.Integer() is > 1 and var modulus ? modulus : throw Expected("a modulus above 1")),
                "assume" => new ProofStep.Assume(
                    Quantity(numbering),
                    words.Text() switch { ">=" => true, "<=" => false, _ => throw Expected(">= or <=") },
                    words.Integer()),
                "close" => new ProofStep.Close(),
                "collapse" => new ProofStep.Collapse(Quantity(numbering)),
                "subtract" => new ProofStep.Subtract(Quantity(numbering)),
                "table" or "change" => new ProofStep.Witness(Counts(numbering), next == "table"),
                _ => throw Expected("a step"),
            };
        }

        if (!words.NextLine().IsEmpty)
        {
            throw new ProofException("the proof goes on after its end");
        }
    }

    private static ProofException Expected(string what) => new($"{what} is expected");

    private static void Hold(long integers)
    {
        if (integers > MaxIntegersHeld)
        {
            throw new ProofException("the proof holds more at once than the limit");
        }
    }

    private string Advance() => next = words.NextLine() switch
    {
        [] => throw new ProofException("the proof is cut short"),
        var word => word.SequenceEqual("claim"u8) ? "claim" : Encoding.Latin1.GetString(word),
    };

    private void Expect(string word)
    {
        if (Advance() != word)
        {
            throw next == "variable" ? CellNames.OtherVariables() : Expected($"'{word}'");
        }
    }

    private (Claims, long[]) ReadClaims(ProofCells listed)
    {
        const int Fields = 5;
        var (cells, blocks, seen) = (new List<int>(), new List<SuperCell>(), new System.Collections.BitArray(problem.CellCount));
        List<long> ofCells = [], ofBlocks = [];
        for (long held = 0; next == "claim"; Advance())
        {
            var word = words.Word();
            var block = CellNames.IsBlock(word) ? names.Block(word) : null;
            if (block is null && names.Cell(word, problem.Shape, levels) is { } cell)
            {
                if (seen[cell])
                {
                    throw new ProofException("the cell is claimed twice");
                }

                seen[cell] = true;
                cells.Add(cell);
            }
            else
            {
                blocks.Add(block ??= new SuperCell(Array.ConvertAll(levels, int[]? (level) => [level])));
                Hold(held += 32 + block.Size);
            }

            var (lower, upper) = (words.Integer(), Bound());
            var (least, most) = words.AtLineEnd ? (long.MaxValue, long.MinValue) : (words.Integer(), Bound());
            if (lower > upper || (least > most && most != long.MinValue))
            {
                throw new ProofException("the claim has an empty interval");
            }

            (block is null ? ofCells : ofBlocks).AddRange(lower, upper, least, most, Line);
        }

        int[] sorted = [.. cells], places = [.. Enumerable.Range(0, cells.Count + blocks.Count)];
        Array.Sort(sorted, places, 0, sorted.Length);
        ofCells.AddRange(ofBlocks);
        long[] Field(int field)
        {
            long[] values = new long[places.Length];
            for (int item = 0; item < values.Length; item++)
            {
                values[item] = ofCells[(Fields * places[item]) + field];
            }

            return values;
        }

        var items = new CellSelection(sorted, [.. blocks]);
        return (new Claims(listed, items, new Intervals(Field(0), Field(1)), new Intervals(Field(2), Field(3))), Field(4));
    }

    private long Bound() =>
        words.Word() is var word && word.SequenceEqual("inf"u8) ? Problem.Unbounded : WordReader.Integer(word);

    private int Quantity(TableShape numbering) => words.Word() switch
    {
        [(byte)'s', .. var digits] => ~SumNumber(digits),
        var word => names.Cell(word, numbering, levels) ?? ProofScope.Zero,
    };

    private static int SumNumber(ReadOnlySpan<byte> digits) =>
        WordReader.Integer(digits) is >= 0 and < int.MaxValue and var sum ? (int)sum : throw Expected("a sum");

    private ProofStep.Combine Combine(long modulus)
    {
        var (sums, multipliers) = (new List<int>(), new List<long>());
        while (!words.AtLineEnd)
        {
            sums.Add(words.Word() is [(byte)'s', .. var digits] ? SumNumber(digits) : throw Expected("a sum"));
            multipliers.Add(words.Integer());
            Hold(16L * sums.Count);
        }

        return new ProofStep.Combine([.. sums], [.. multipliers], modulus);
    }

    private ProofStep.Form Form(TableShape numbering)
    {
        var (cells, unnumbered, amounts) = Counts(numbering);
        Array.Sort(cells, amounts);
        return unnumbered.Length > 0 || Array.Exists(amounts, amount => Math.Abs(amount) > int.MaxValue)
            ? throw Expected("a form on listed cells, with coefficients of 31 bits,")
            : new ProofStep.Form(cells, Array.ConvertAll(amounts, amount => (int)amount));
    }

    private Difference Counts(TableShape numbering)
    {
        var counts = new DifferenceBuilder();
        for (long held = 0; !words.AtLineEnd; Hold(held))
        {
            if (names.Cell(words.Word(), numbering, levels) is { } cell)
            {
                counts.Add(cell, words.Integer());
                held += 4;
            }
            else
            {
                counts.Add([.. levels], words.Integer());
                held += 16 + levels.Length;
            }
        }

        return counts.Build();
    }
}

namespace Shuttle.Tables.Formats.Proofs;

/// <summary>
/// Reads a proof's names for cells and super-cells. It numbers variables and levels as it lists them, which need not be the
/// order of the problem's files.
/// </summary>
internal sealed class CellNames
{
    private readonly TableShape shape;

    // For each of the proof's variables, the problem's variable and its levels.
    private readonly int[] variables;
    private readonly int[][] levels;
    private readonly bool sameOrder = true;

    /// <summary>Reads the lines that list the variables.</summary>
    public CellNames(WordReader words, TableShape shape)
    {
        (this.shape, variables, levels) = (shape, new int[shape.Rank], new int[shape.Rank][]);
        var names = new Labels(Array.ConvertAll(shape.Variables, variable => variable.Name));
        for (int i = 0; i < shape.Rank; i++)
        {
            variables[i] = words.NextLine() switch
            {
                [] => throw new ProofException("the proof is cut short"),
                var word => word.SequenceEqual("variable"u8) ? names.Take(words, i) : throw OtherVariables(),
            };
            var known = new Labels(shape.Variables[variables[i]].Levels);
            levels[i] = new int[shape.LevelCount(variables[i])];
            for (int level = 0; level < levels[i].Length; level++)
            {
                levels[i][level] = known.Take(words, level);
                sameOrder &= variables[i] == i && levels[i][level] == level;
            }

            if (!words.AtLineEnd)
            {
                throw OtherVariables();
            }
        }
    }

    public static string Quoted(string label) => $"\"{Uri.EscapeDataString(label)}\"";

    public static ProofException OtherVariables() => new("the proof was made for a table with other variables or levels");

    public static bool IsBlock(ReadOnlySpan<byte> word) => word.ContainsAny((byte)'*', (byte)'|');

    /// <summary>A cell's number in a shape of the problem's variables; null if it has none.</summary>
    /// <param name="cell">Gets its levels, at least if it has no number.</param>
    public int? Cell(ReadOnlySpan<byte> word, TableShape numbering, int[] cell)
    {
        if (word.Contains((byte)'.'))
        {
            for (int i = 0; i < variables.Length; i++)
            {
                cell[variables[i]] = Level(i, Field(ref word, i));
            }
        }
        else
        {
            long rest = WordReader.Integer(word);
            if (sameOrder && numbering.IsGrid && (ulong)rest < (ulong)numbering.CellCount)
            {
                return (int)rest;
            }

            for (int i = variables.Length - 1; i >= 0 && rest >= 0; i--)
            {
                (rest, long level) = Math.DivRem(rest, levels[i].Length);
                cell[variables[i]] = levels[i][level];
            }

            if (rest != 0)
            {
                throw NoSuchCell();
            }
        }

        return numbering.TryNumber(cell, out int number) ? number : null;
    }

    public SuperCell Block(ReadOnlySpan<byte> word)
    {
        int[]?[] block = new int[shape.Rank][];
        for (int i = 0; i < variables.Length; i++)
        {
            var field = Field(ref word, i);
            if (field is not [(byte)'*'])
            {
                List<int> named = [];
                foreach (var range in field.Split((byte)'|'))
                {
                    named.Add(Level(i, field[range]));
                }

                block[variables[i]] = named.Count == 1 ? [named[0]] : [.. named.Distinct().Order()];
            }
        }

        return new SuperCell(block);
    }

    private static ProofException NoSuchCell() => new("the table has no such cell");

    // Cuts the next variable's part from a name.
    private ReadOnlySpan<byte> Field(ref ReadOnlySpan<byte> word, int variable)
    {
        int dot = word.IndexOf((byte)'.');
        var field = dot < 0 == (variable == variables.Length - 1) ? word[..(dot < 0 ? word.Length : dot)] : throw NoSuchCell();
        word = word[(dot + 1)..];
        return field;
    }

    private int Level(int variable, ReadOnlySpan<byte> digits) =>
        WordReader.Integer(digits) is >= 0 and var level && level < levels[variable].Length
            ? levels[variable][level]
            : throw NoSuchCell();

    // Gives out each label's place once.
    private sealed class Labels(string[] labels)
    {
        private readonly bool[] taken = new bool[labels.Length];
        private Dictionary<string, int>? places;

        public int Take(WordReader words, int likely)
        {
            string word = words.AtLineEnd ? throw OtherVariables() : words.Text();
            int place = word == Quoted(labels[likely]) ? likely
                : (places ??= labels.Select(Quoted).Index().DistinctBy(pair => pair.Item)
                    .ToDictionary(pair => pair.Item, pair => pair.Index))
                    .GetValueOrDefault(word, -1);
            if (place < 0 || taken[place])
            {
                throw OtherVariables();
            }

            taken[place] = true;
            return place;
        }
    }
}

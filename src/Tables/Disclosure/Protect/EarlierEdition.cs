using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>The figures that an earlier edition of a table hid, known by their labels. Its numbers play no part.</summary>
internal sealed class EarlierEdition
{
    private readonly InputFile file;
    private readonly TableShape shape;
    private readonly HashSet<string> hidden;

    /// <param name="name">A published table, or beside a JJ file, a JJ file with the same cells.</param>
    public EarlierEdition(string name, ProtectInput input)
    {
        var (reading, rules) = (input.Source.Reading, input.Source.Rules);
        file = reading.Files.Open(name, keep: false);
        shape = input.Loaded.Problem.Shape;
        var options = new ReadOptions
        {
            TotalIsLevel = reading.TotalIsLevel,
            CountColumn = reading.CountColumn,
            Encoding = reading.Encoding,
            Files = reading.Files,
        };
        if (input.Jj is not null)
        {
            var cells = JjFile.Read(file, options);
            hidden = cells.Problem.CellCount == shape.CellCount
                ? [.. cells.Hidden!.Keys.Select(cell => PrimaryCells.Key(SuperCell.OfCell(shape, cell), shape))]
                : throw file.Error(
                    $"--keep needs the same cells, and it has {cells.Problem.CellCount:N0}, not {shape.CellCount:N0}");
            return;
        }

        var source = new ProblemSource
        {
            Rules = new ReleaseRules { Hierarchies = rules.Hierarchies, Totals = rules.Totals, Amounts = rules.Amounts },
            Reading = options,
        };
        var earlier = ReleaseLoader.ReadBack(new ReleaseInput(source, [file], null));
        hidden = [.. earlier.Published.Where(figure => figure.IsWithheld)
            .Select(figure => PrimaryCells.Key(figure.Figure.Block, earlier.Problem.Shape))];
    }

    public string Name => file.Name;

    /// <summary>What makes a figure primary that passes every rule this time.</summary>
    public Sensitivity Sensitivity => new("keep", $"it was hidden in {file.Name}", 0, 0);

    public bool Hid(SuperCell block) => hidden.Contains(PrimaryCells.Key(block, shape));

    /// <summary>Says how many of its hidden figures are not among those to be published now.</summary>
    /// <exception cref="InputException">None is, so it is an edition of another table.</exception>
    public void NoteMissing(IEnumerable<SuperCell> blocks, Action<string> note)
    {
        string[] missing = [.. hidden.Except(blocks.Select(block => PrimaryCells.Key(block, shape)))];
        if (hidden.Count == 0)
        {
            note($"{file.Name}: it hides nothing, so --keep has no effect");
        }
        else if (missing.Length == hidden.Count)
        {
            throw file.Error($"none of its hidden figures, such as {Text(missing[0])}, is in this table; --keep needs the same "
                + "variables and labels");
        }
        else if (missing.Length > 0)
        {
            note($"{file.Name}: {missing.Length:N0} of its {hidden.Count:N0} hidden figures, such as {Text(missing[0])}, are not "
                + "in this edition; check that no label was renamed");
        }
    }

    private static string Text(string key) => key == "" ? "the grand total" : Names.Quote(key.Replace('\0', ','));
}

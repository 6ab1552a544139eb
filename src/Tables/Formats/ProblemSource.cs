using System.Text.Json.Serialization;

namespace Shuttle.Tables.Formats;

/// <summary>The files and options that describe a problem.</summary>
internal sealed record ProblemSource : IJsonOnDeserialized
{
    public string? Table { get; init; }

    public string? Margins { get; init; }

    /// <summary>A table of two variables with nothing said of its totals has both its margins fixed.</summary>
    public bool TwoWayDefault { get; init; }

    /// <summary>The table is of genotypes, with the allele totals fixed.</summary>
    public bool HardyWeinberg { get; init; }

    public LogisticSpec? Logistic { get; init; }

    public SquareModel? Square { get; init; }

    /// <summary>The variables whose levels split the table into problems of their own.</summary>
    public string[] By { get; init; } = [];

    /// <summary>The prefix of 4ti2 files.</summary>
    public string? Matrix { get; init; }

    /// <summary>Whether the question is about the constraints' matrix alone, so that 4ti2 files need no totals.</summary>
    public bool MatrixOnly { get; init; }

    /// <summary>Of a Genepop file, the one locus and the one population wanted; null for all.</summary>
    public string? Locus { get; init; }

    /// <inheritdoc cref="Locus"/>
    public long? Population { get; init; }

    public string[] Releases { get; init; } = [];

    public ReleaseRules Rules { get; init; } = new();

    /// <summary>No cell exceeds this.</summary>
    public long MaxCount { get; init; } = Problem.Unbounded;

    public ReadOptions Reading { get; init; } = new();

    internal bool HasModel => HardyWeinberg || Logistic is not null || Square is not null;

    /// <summary>Whether both margins of a table are fixed without being named.</summary>
    public bool TakesDefault(ObservedTable? table) =>
        TwoWayDefault && !HasModel && table?.Shape.Rank == 2;

    internal IEnumerable<string> Files => Releases.Prepend(Table).OfType<string>().Select(name => InputFile.Locate(name).Path)
        .Concat(Rules.Hierarchies.Select(hierarchy => hierarchy.Source).Where(File.Exists))
        .Concat(Matrix is null ? [] : "mat rhs rel lb ub".Split().Select(extension => $"{Matrix}.{extension}"));

    internal string[] ExistingFiles => [.. Files.Where(name => name == "-" || Reading.Files.Exists(name)).Distinct()];

    /// <summary>For reading the files again, without repeating the remarks on them.</summary>
    public ProblemSource Quiet() => this with { Reading = Reading with { Note = _ => { } } };

    /// <exception cref="InputException">A value is out of range, or two options contradict each other.</exception>
    public void Validate()
    {
        InputException.ThrowIfOutside("--max-count", MaxCount == Problem.Unbounded ? null : MaxCount, 0, Limits.Count);
        InputException.ThrowIfOutside("--rounded", Rules.RoundedTo, 1, Limits.Count);
        if (Rules.Suppressed.Lower < 0 || Rules.Suppressed.Lower > Rules.Suppressed.Upper)
        {
            throw new InputException("--suppressed must be a range from 0 up");
        }

        if ((Margins is null ? 0 : 1) + (HardyWeinberg ? 1 : 0) + (Logistic is null ? 0 : 1) + (Square is null ? 0 : 1) > 1)
        {
            throw new InputException(
                "--model fixes its own statistics, so it cannot be combined with --margins or another model");
        }

        if (By.Length > 0
            && (Table is null || Matrix is not null || Releases.Length + Rules.Hierarchies.Length > 0 || Rules.Amounts))
        {
            throw new InputException(
                "--by splits an observed table of counts; give no --release, --hierarchy or --matrix with it");
        }

        if (Table is null && Reading.Levels.Length + Reading.Scores.Length > 0)
        {
            throw new InputException("--levels and --scores apply to an observed table, and none is given");
        }

        if (Reading.Outcomes is not { } outcomes)
        {
            return;
        }

        if (outcomes.Length < 2 || outcomes.Distinct(StringComparer.OrdinalIgnoreCase).Count() < outcomes.Length)
        {
            throw new InputException(
                $"--outcomes: {Names.Quote(string.Join(',', outcomes))} is not two different columns, such as cases,controls");
        }

        if (Reading.Records || Reading.Grid || Logistic is { Response: not TableReader.OutcomeVariable })
        {
            throw new InputException("--response, --records and --grid cannot be combined with --outcomes");
        }
    }

    void IJsonOnDeserialized.OnDeserialized() => Reading.Files.ReadsDisk = false;
}

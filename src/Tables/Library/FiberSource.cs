using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Formats.Details;
using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Tables.Library;

/// <summary>What <c>NA</c> or an empty field in an observed table is.</summary>
public enum MissingRule
{
    /// <summary>A level, with a remark in <see cref="Fiber.Notes"/>.</summary>
    Unstated,
    Level,

    /// <summary>A reason to leave the row out.</summary>
    Drop,
}

/// <summary>A model for a table whose two variables have the same levels.</summary>
public enum SquareTableModel
{
    Symmetry,
    QuasiSymmetry,
    QuasiIndependence,
}

/// <summary>The files of a problem and how to read them. Each property is the command line's option of that name.</summary>
public sealed record FiberSource
{
    /// <summary>The observed table, or a JJ or Genepop file.</summary>
    public string? Table { get; init; }

    /// <summary>Such as <c>all-2</c>. A table of two variables with no release has both its margins fixed by default.</summary>
    public string? Margins { get; init; }

    public IReadOnlyList<string> Releases { get; init; } = [];

    /// <summary>The prefix of 4ti2 files.</summary>
    public string? Matrix { get; init; }

    public long? MaxCount { get; init; }

    /// <summary>The table is of genotypes, with the allele totals fixed.</summary>
    public bool HardyWeinberg { get; init; }

    public SquareTableModel? Square { get; init; }

    /// <summary>Splits the table into groups, for <see cref="Fiber.TestByGroup"/> and <see cref="Fiber.CountByGroup"/>.</summary>
    public IReadOnlyList<string> By { get; init; } = [];

    /// <summary>The order of some variables' levels.</summary>
    public IReadOnlyList<(string Variable, IReadOnlyList<string> Levels)> Levels { get; init; } = [];

    /// <summary>A number for each level of some variables.</summary>
    public IReadOnlyList<(string Variable, IReadOnlyList<decimal> Scores)> Scores { get; init; } = [];

    /// <summary>Fixes the sufficient statistics of a logistic regression of this outcome on the covariates.</summary>
    public (string Variable, string Level)? Response { get; init; }

    /// <summary>The columns of successes and failures. With covariates or a term, they are the response.</summary>
    public (string Successes, string Failures)? Outcomes { get; init; }

    public IReadOnlyList<string> Covariates { get; init; } = [];

    public IReadOnlyList<string> Categorical { get; init; } = [];

    /// <summary>The covariate or interaction that a test is of, as for <c>--term</c>. Its statistics are not fixed.</summary>
    public string? Term { get; init; }

    public IReadOnlyList<string>? Variables { get; init; }

    public string? CountColumn { get; init; }

    public bool Records { get; init; }

    public bool Grid { get; init; }

    public bool NoHeader { get; init; }

    public bool TotalIsLevel { get; init; }

    public MissingRule Missing { get; init; }

    public string? Sheet { get; init; }

    public string? Encoding { get; init; }

    /// <summary>What a suppression mark in a release stands for. By default, anything from 0 up.</summary>
    public (long Lower, long Upper)? Suppressed { get; init; }

    public long Rounded { get; init; } = 1;

    /// <summary>True if a cell that a release does not list is zero, false if it is unknown.</summary>
    public bool? AbsentIsZero { get; init; }

    public IReadOnlyList<(string Variable, string Source)> Hierarchies { get; init; } = [];

    public IReadOnlyList<string> Totals { get; init; } = [];

    public IReadOnlyList<(string Text, string Meaning)> Marks { get; init; } = [];

    public IReadOnlyList<(string First, string Second)> Same { get; init; } = [];

    public bool Flat { get; init; }

    public string? PercentColumn { get; init; }

    public IReadOnlyList<string>? PercentOver { get; init; }

    public bool Amounts { get; init; }

    /// <summary>Rows with one of these flags are withheld, whatever figure they show.</summary>
    public IReadOnlyList<(string Column, string Level)> Flags { get; init; } = [];

    /// <summary>Columns that repeat each group's total.</summary>
    public IReadOnlyList<string> TotalColumns { get; init; } = [];

    /// <summary>Columns, sheets and other parts of a release that say nothing of its figures.</summary>
    public IReadOnlyList<string> Ignore { get; init; } = [];

    /// <summary>Whether to refuse a release in which something that could bear on the figures is not used.</summary>
    public bool Strict { get; init; }

    /// <summary>Each row of the table is a record, and this column is its amount.</summary>
    public string? Sum { get; init; }

    /// <summary>Records that agree in this column, as those of a holding do, are one contributor.</summary>
    public string? Contributor { get; init; }

    /// <summary>The column of the records' sampling weights.</summary>
    public string? Weight { get; init; }

    /// <summary>In a table that is summed already, the column of the number of contributors.</summary>
    public string? ContributorsColumn { get; init; }

    /// <summary>In a table that is summed already, the columns of the largest contributions, from the largest down.</summary>
    public IReadOnlyList<string> Largest { get; init; } = [];

    /// <summary>The rows that have one of these levels are primary.</summary>
    public IReadOnlyList<(string Column, string Level)> Primary { get; init; } = [];

    /// <summary>The column that says what it costs to hide each cell.</summary>
    public string? CostColumn { get; init; }

    private DetailColumns Details => new()
    {
        Sum = Sum,
        Contributor = Contributor,
        Weight = Weight,
        Contributors = ContributorsColumn,
        Largest = [.. Largest],
        Primary = [.. Primary.Select(mark => new PrimaryMark(mark.Column, mark.Level))],
        Cost = CostColumn,
    };

    internal ProblemSource Internal(Action<string> note) => Details.ApplyTo(WithoutDetails(note));

    private ProblemSource WithoutDetails(Action<string> note) => TestSettings.WithTerm(
        new ProblemSource
        {
            Table = Table,
            Margins = Margins,
            TwoWayDefault = Releases.Count == 0,
            Releases = [.. Releases],
            Matrix = Matrix,
            MatrixOnly = Matrix is not null && !File.Exists($"{Matrix}.rhs") && !File.Exists(Path.ChangeExtension(Matrix, "rhs")),
            MaxCount = MaxCount ?? Problem.Unbounded,
            HardyWeinberg = HardyWeinberg,
            Square = Square?.As<SquareModel>(),
            By = [.. By],
            Logistic = Logistic(),
            Reading = Reading(note),
            Rules = Rules(),
        },
        Term);

    private LogisticSpec? Logistic()
    {
        string[] covariates = [.. Covariates.Union(Categorical, StringComparer.OrdinalIgnoreCase)];
        return Response is var (variable, level) ? new(variable, level, covariates, [.. Categorical])
            : covariates.Length == 0 && Term is null ? null
            : Outcomes is var (successes, _) ? new(TableReader.OutcomeVariable, successes, covariates, [.. Categorical])
            : throw new InputException("a logistic model needs a Response or Outcomes");
    }

    private ReadOptions Reading(Action<string> note) => new()
    {
        Variables = Variables?.ToArray(),
        Levels = [.. Levels.Select(order => $"{order.Variable}={GivenLevels.Join(order.Levels)}")],
        Scores = [.. Scores.Select(given =>
            $"{given.Variable}={string.Join(',', given.Scores.Select(score => score.ToString(CultureInfo.InvariantCulture)))}")],
        CountColumn = CountColumn,
        Outcomes = Outcomes is var (successes, failures) ? [successes, failures] : null,
        Records = Records,
        Grid = Grid,
        NoHeader = NoHeader,
        TotalIsLevel = TotalIsLevel,
        Missing = Missing.As<Missing>(),
        Sheet = Sheet,
        Encoding = Encoding,
        Note = note,
    };

    private ReleaseRules Rules() => new()
    {
        Suppressed = Suppressed ?? (0, Problem.Unbounded),
        SuppressedIsGiven = Suppressed is not null,
        RoundedTo = Rounded,
        AbsentIsZero = AbsentIsZero == true,
        AbsentIsUnknown = AbsentIsZero == false,
        Hierarchies = [.. Hierarchies.Select(hierarchy => new HierarchySource(hierarchy.Variable, hierarchy.Source))],
        Totals = [.. Totals],
        Marks = [.. Marks],
        Same = [.. Same],
        Flat = Flat,
        Percents = PercentOver is not null ? [new PercentRule(PercentColumn, [.. PercentOver])]
            : PercentColumn is null
                ? [] : throw new InputException("PercentColumn needs PercentOver, to say what they are shares of"),
        Amounts = Amounts,
        Flags = [.. Flags.Select(flag => new FlagRule(flag.Column, flag.Level))],
        TotalColumns = [.. TotalColumns],
        Ignored = [.. Ignore],
        Strict = Strict,
    };
}

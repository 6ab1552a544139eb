using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;

namespace Shuttle.Tables.Disclosure.Protect;

internal enum CostKind
{
    Value,
    Cells,
}

/// <summary>Whether an empty cell may be hidden for the sake of others.</summary>
internal enum ZeroCells
{
    Publish,
    Hide,
}

/// <summary>What a user says of a table to protect.</summary>
internal sealed record ProtectSettings(DisclosurePolicy Policy)
{
    /// <summary>Null for a JJ file's own costs, and for a table, its values.</summary>
    public CostKind? Cost { get; init; }

    /// <summary>Null to publish them, or for a JJ file, to go by its statuses and bounds.</summary>
    public ZeroCells? Zeros { get; init; }

    /// <summary>The tables to publish; null for the whole one.</summary>
    public string? Tables { get; init; }

    /// <summary>Entries that are never hidden: <c>totals</c>, or as for <c>--cells</c>.</summary>
    public string[] Fixed { get; init; } = [];

    /// <summary>Earlier editions, whose hidden figures stay hidden.</summary>
    public string[] Keep { get; init; } = [];

    /// <summary>The name of the table's file, whose extension chooses its format. Without one, it is checked as CSV.</summary>
    public string? Output { get; init; }

    public bool WantsProof { get; init; }

    /// <summary>The variables that go across in cross-tabs, none for each table's last; null to write a list.</summary>
    public string[]? Across { get; init; }

    /// <inheritdoc cref="SuppressionProblem.Work"/>
    public double Work { get; init; } = Tuning.UsualWork;
}

/// <summary>The files of a table to protect. Its margins are not taken as known, since they may be hidden too.</summary>
internal sealed class ProtectInput
{
    /// <param name="tables">As in <see cref="ProtectSettings.Tables"/>.</param>
    public ProtectInput(ProblemSource source, string? tables = null)
    {
        if (source.Matrix is not null || source.HardyWeinberg || source.Logistic is not null)
        {
            throw new InputException("protect takes a table, releases or a .jj file, and no --matrix or --model");
        }

        Source = source;
        var file = source.Table is null ? null : source.Reading.Files.Open(source.Table, keep: false);
        if (file is not null && source is { Margins: null, Releases: [], Rules.Hierarchies: [] }
            && JjFile.Is(file, source.Reading))
        {
            Jj = (file, JjDraft.Read(file, source.Reading, source.Rules.Amounts));
            Loaded = new LoadedProblem(Jj.Value.Draft.Known) { Source = source };
        }
        else if (file is null)
        {
            Loaded = ProblemLoader.Load(source);
        }
        else
        {
            var columns = new TableColumns(file, source);
            HasRecords = columns.HasRecords;
            var reading = source.Reading with { Variables = source.Reading.Variables ?? columns.ImpliedBy(tables) };
            Loaded = ProblemLoader.Load(source with { Margins = "all-0", Reading = reading }, file);
        }
    }

    public ProblemSource Source { get; }

    public LoadedProblem Loaded { get; }

    /// <summary>Whether the table was summed from records, which list no empty cell.</summary>
    public bool HasRecords { get; }

    public (InputFile File, Draft Draft)? Jj { get; }

    /// <summary>Refuses to judge amounts by their size alone where the input says who stands behind them.</summary>
    public void RefuseUnusedContributors()
    {
        if (Loaded is { Problem.Amounts: not null, Release: var (input, release) }
            && (input.Table is { } table ? table.ContributorSign
                : release.Files.Select(ContributorSigns.Find).FirstOrDefault(found => found is not null)) is { } sign)
        {
            throw new InputException($"--small compares the amounts themselves with its limit, but {sign}. An amount is "
                + "sensitive when few stand behind it: give a rule on contributors, such as --min-contributors, or if the "
                + "column says nothing of them, use --ignore COLUMN");
        }
    }

    /// <summary>The true table, with the releases beside it and these margins as all that is known of it.</summary>
    public Problem Known(params Margin[] margins)
    {
        var problem = Loaded.Problem;
        Margin[] all = [.. margins, .. problem.Margins.Where(margin => margin.Published is not null)];
        return new Problem(problem.Shape, all, problem.Figures, problem.Rows, problem.Observed)
        {
            MaxCount = problem.MaxCount,
            Amounts = problem.Amounts,
        };
    }
}

using Shuttle.Tables.Formats;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Analyses;

/// <summary>The files of a table to protect. Its margins are not taken as known, since they may be hidden too.</summary>
internal sealed class ProtectInput
{
    public ProtectInput(ProblemSource source)
    {
        Source = source.Matrix is null && !source.HardyWeinberg && source.Logistic is null ? source
            : throw new InputException("protect takes a table, releases or a .jj file, and no --matrix or --model");
        if (source is { Table: not (null or "-"), Margins: null, Releases: [], Rules.Hierarchies: [] }
            && InputFile.Open(source.Table) is var file
            && (source.Table.EndsWith(".jj", StringComparison.OrdinalIgnoreCase) || JjFile.Recognises(file, source.Reading)))
        {
            Jj = (file, JjFile.ReadDraft(file, source.Reading));
        }

        Loaded = Jj is var (_, draft) ? new LoadedProblem(draft.Known)
            : ProblemLoader.Load(source.Table is null ? source : source with { Margins = "all-0" });
    }

    public ProblemSource Source { get; }

    public LoadedProblem Loaded { get; }

    public (InputFile File, Draft Draft)? Jj { get; }

    /// <summary>The true table, with the releases beside it and these margins as all that is known of it.</summary>
    public Problem Known(params Margin[] margins)
    {
        var problem = Loaded.Problem;
        Margin[] all = [.. margins, .. problem.Margins.Where(own => own.Published is not null)];
        return new Problem(problem.Shape, all, problem.Figures, problem.Rows, problem.Observed)
        {
            MaxCount = problem.MaxCount,
            Amounts = problem.Amounts,
        };
    }
}

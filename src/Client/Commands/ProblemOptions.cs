namespace Shuttle.Client.Commands;

/// <summary>The options that say what is known of a table. Every analysis takes them all.</summary>
internal sealed class ProblemOptions(Command command)
{
    private readonly Argument<string?> table = AddTable(command);
    private readonly Option<string?> margins = command.Text(
        "--margins",
        "SPEC",
        "The table's margins that are known: all-2, [age,sex][sex,race], [AB][BC], or [-bed] for all but bed.");
    private readonly Option<string[]> releases =
        command.Repeated("--release", "FILE", "Published figures: margins, totals, intervals and suppressed cells.");
    private readonly Option<string?> matrix =
        command.Text("--matrix", "PREFIX", "4ti2 files: PREFIX.mat and .rhs, and .rel, .lb and .ub if there are any.");
    private readonly ReleaseOptions releaseOptions = command.Group(OptionGroups.Release, () => new ReleaseOptions(command));
    private readonly Option<string?> maxCount = command.Text("--max-count", "N", "No cell exceeds N; 1 gives tables of 0 and 1.");
    private readonly TableOptions tableOptions = command.Group(OptionGroups.Table, () => new TableOptions(command));

    public ProblemSource Source(ParseResult parsed)
    {
        var source = new ProblemSource
        {
            Table = parsed.GetValue(table),
            Margins = parsed.GetValue(margins),
            Matrix = parsed.GetValue(matrix),
            Releases = parsed.GetValue(releases) ?? [],
            MaxCount = parsed.Whole(maxCount, 0, Problem.Unbounded - 1) ?? Problem.Unbounded,
            Rules = releaseOptions.Rules(parsed, parsed.GetValue(releases) is [_, ..]),
        };
        if (source.Table is ['-', '-', ..])
        {
            throw new InputException($"unknown option '{source.Table}'; see shuttle {command.Name} --help");
        }

        return tableOptions.Apply(parsed, source);
    }

    private static Argument<string?> AddTable(Command command)
    {
        var argument = new Argument<string?>("table")
        {
            Arity = ArgumentArity.ZeroOrOne,
            Description = "The observed table: counts, records or a grid, as CSV, TSV or xlsx; - for "
                + "standard input. Or a .jj or Genepop file.",
        };
        command.Arguments.Add(argument);
        return argument;
    }
}

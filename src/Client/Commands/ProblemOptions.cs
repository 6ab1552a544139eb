using System.CommandLine;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Model;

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
    private readonly Option<string?> suppressed = command.Text(
        "--suppressed", "RANGE", "What a suppression mark in a release stands for, such as 1..4. Default: anything from 0 up.");
    private readonly Option<string?> rounded =
        command.Text("--rounded", "BASE", "Each figure of a release was rounded to the nearest multiple of BASE.");
    private readonly Option<string?> absent =
        command.Text("--absent", "unknown|zero", "What a cell is that a release does not list. Default: unknown.");
    private readonly Option<string?> maxCount = command.Text("--max-count", "N", "No cell exceeds N; 1 gives tables of 0 and 1.");
    private readonly TableOptions tableOptions = new(command);

    public ProblemSource Source(ParseResult parsed)
    {
        var source = new ProblemSource
        {
            Table = parsed.GetValue(table),
            Margins = parsed.GetValue(margins),
            TwoWayDefault = command.Name == "test",
            Matrix = parsed.GetValue(matrix),
            Releases = parsed.GetValue(releases) ?? [],
            MaxCount = parsed.Whole(maxCount, 0, Limits.Count) ?? Problem.Unbounded,
            Rules = Rules(parsed),
        };
        if (source.Table is ['-', '-', ..])
        {
            throw new InputException($"unknown option '{source.Table}'; see shuttle {command.Name} --help");
        }

        if (source.Releases.Length == 0)
        {
            parsed.Forbid("applies to --release files, and none is given", suppressed, rounded, absent);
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

    private ReleaseRules Rules(ParseResult parsed)
    {
        var rules = new ReleaseRules
        {
            RoundedTo = parsed.Whole(rounded, 1, Limits.Count) ?? 1,
            AbsentIsZero = parsed.Choice(absent) == 1,
        };
        return parsed.GetValue(suppressed) is not { } text ? rules
            : FigureText.ParseInterval(text, false, out var range) is { } fault
                ? throw new InputException($"--suppressed: {fault}")
            : rules with { Suppressed = range };
    }
}

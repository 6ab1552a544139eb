using System.CommandLine;
using Shuttle.Client.Terminal;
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
    private readonly Option<string?> model =
        command.Text("--model", "hardy-weinberg|logistic", "Fix a model's sufficient statistics instead of margins.");
    private readonly Option<string?> response = command.Text("--response", "NAME=LEVEL", "For --model logistic: the outcome.");
    private readonly Option<string?> covariates = command.Text(
        "--covariates",
        "A,B,...",
        "For --model logistic. One whose levels are all whole numbers is a number; any other is categorical.");
    private readonly Option<string?> categorical =
        command.Text("--categorical", "A,B,...", "Covariates whose levels are categories although they are numbers.");
    private readonly Option<string?> matrix =
        command.Text("--matrix", "PREFIX", "4ti2 files: PREFIX.mat and .rhs, and .rel, .lb and .ub if there are any.");
    private readonly Option<string?> locus = command.Text("--locus", "NAME", "Of a Genepop file, take only this locus.");
    private readonly Option<string?> population =
        command.Text("--population", "N", "Of a Genepop file, take only this population, counted from 1.");
    private readonly Option<string?> suppressed = command.Text(
        "--suppressed", "RANGE", "What a suppression mark in a release stands for, such as 1..4. Default: anything from 0 up.");
    private readonly Option<string?> rounded =
        command.Text("--rounded", "BASE", "Each figure of a release was rounded to the nearest multiple of BASE.");
    private readonly Option<string?> absent =
        command.Text("--absent", "unknown|zero", "What a cell is that a release does not list. Default: unknown.");
    private readonly Option<string?> maxCount = command.Text("--max-count", "N", "No cell exceeds N; 1 gives tables of 0 and 1.");
    private readonly Option<string?> variables =
        command.Text("--variables", "A,B,...", "Keep these columns of the table and sum over the rest.");
    private readonly Option<string?> countColumn =
        command.Text("--count-column", "NAME", "The column of counts, if it is not called count, freq, frequency or n.");
    private readonly Option<bool> records =
        command.Flag("--records", "Each row of the table is one person, whatever its columns are called.");
    private readonly Option<bool> noHeader = command.Flag("--no-header", "The table has no header; its columns are v1, v2, ...");
    private readonly Option<bool> grid =
        command.Flag("--grid", "Files are two-way grids, with labels in the first row and column.");
    private readonly Option<bool> totalIsLevel =
        command.Flag("--total-is-level", "All and Sum are levels like any other, and so is Total in the table.");
    private readonly Option<string?> sheet =
        command.Text("--sheet", "NAME", "The sheet to read from workbooks. Or name a file as book.xlsx#NAME.");
    private readonly Option<string?> encoding =
        command.Text("--encoding", "NAME", "The code page of text that is not Unicode, such as windows-1250.");

    public ProblemSource Source(ParseResult parsed)
    {
        var source = new ProblemSource
        {
            Table = parsed.GetValue(table),
            Margins = parsed.GetValue(margins),
            TwoWayDefault = command.Name == "test",
            HardyWeinberg = parsed.Choice(model) == 0,
            Logistic = Logistic(parsed),
            Matrix = parsed.GetValue(matrix),
            Locus = parsed.GetValue(locus),
            Population = parsed.Whole(population, 1),
            Releases = parsed.GetValue(releases) ?? [],
            MaxCount = parsed.Whole(maxCount, 0, Limits.Count) ?? Problem.Unbounded,
            Rules = Rules(parsed),
            Reading = new ReadOptions
            {
                CountColumn = parsed.GetValue(countColumn),
                Records = parsed.GetValue(records),
                NoHeader = parsed.GetValue(noHeader),
                Grid = parsed.GetValue(grid),
                Variables = parsed.GetValue(variables)?.Split(',', StringSplitOptions.TrimEntries),
                TotalIsLevel = parsed.GetValue(totalIsLevel),
                Sheet = parsed.GetValue(sheet),
                Encoding = parsed.GetValue(encoding),
                Note = Messages.Note,
            },
        };
        if (source.Table is ['-', '-', ..])
        {
            throw new InputException($"unknown option '{source.Table}'; see shuttle {command.Name} --help");
        }

        if (source.Releases.Length == 0)
        {
            parsed.Forbid("applies to --release files, and none is given", suppressed, rounded, absent);
        }

        parsed.Forbid(
            "cannot be combined with --model, which fixes its own statistics", parsed.Choice(model) is null ? [] : [margins]);
        if (source.Table is null)
        {
            parsed.Forbid(
                "applies to an observed table, and none is given", variables, records, noHeader, locus, population);
        }

        return source;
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

    private LogisticSpec? Logistic(ParseResult parsed)
    {
        bool logistic = parsed.Choice(model) == 1;
        parsed.Forbid(
            logistic
                ? "cannot be combined with --model logistic, which keeps the response and covariates"
                : "is for --model logistic",
            logistic ? [variables] : [response, covariates, categorical]);
        string[] List(Option<string?> option) =>
            parsed.GetValue(option)?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) ?? [];
        return !logistic ? null
            : parsed.GetValue(response)?.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var level]
                ? new LogisticSpec(
                    name,
                    level,
                    [.. List(covariates).Union(List(categorical), StringComparer.OrdinalIgnoreCase)],
                    List(categorical))
            : throw new InputException("--model logistic needs --response NAME=LEVEL, such as --response chd=yes");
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

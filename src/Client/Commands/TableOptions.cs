namespace Shuttle.Client.Commands;

/// <summary>The options that say how files are read, and what model the observed table is under.</summary>
internal sealed class TableOptions(Command command)
{
    private readonly Option<string?> model = command.Text(
        "--model",
        "hardy-weinberg|logistic|symmetry|quasi-symmetry|quasi-independence",
        "Fix a model's sufficient statistics instead of margins. The last three are for square tables.");
    private readonly Option<string?> response = command.Text("--response", "NAME=LEVEL", "For --model logistic: the outcome.");
    private readonly Option<string?> outcomes = command.Text(
        "--outcomes", "A,B", "Columns that count successes and failures. For --model logistic, they are the response.");
    private readonly Option<string?> covariates = command.Text(
        "--covariates",
        "A,B,...",
        "For --model logistic. One whose levels are all numbers is a number; any other is categorical. A:B is an interaction.");
    private readonly Option<string?> categorical =
        command.Text("--categorical", "A,B,...", "Covariates whose levels are categories although they are numbers.");
    private readonly Option<string?> locus = command.Text("--locus", "NAME", "Of a Genepop file, take only this locus.");
    private readonly Option<string?> population =
        command.Text("--population", "N", "Of a Genepop file, take only this population, counted from 1.");
    private readonly Option<string?> variables =
        command.Text("--variables", "A,B,...", "Keep these columns of the table and sum over the rest.");
    private readonly Option<string[]> levels = command.Repeated("--levels", "VAR=A,B,...", "The order of a variable's levels.");
    private readonly Option<string[]> scores =
        command.Repeated("--scores", "VAR=1,2,...", "A number for each level, for --statistic linear or as a covariate.");
    private readonly Option<string?> countColumn =
        command.Text("--count-column", "NAME", "The column of counts, if it is not called count, freq, frequency, n or size.");
    private readonly Option<string?> missing = command.Text(
        "--missing", "level|drop", "Whether NA or an empty field in the table is a level, or a reason to leave the row out.");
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

    public ProblemSource Apply(ParseResult parsed, ProblemSource source)
    {
        if (source.Table is null)
        {
            parsed.Forbid("applies to an observed table, and none is given", records, locus, population, missing, outcomes);
            parsed.Forbid(
                "applies to a table or a release, and neither is given", source.Releases is [] ? [variables, noHeader] : []);
        }

        string[]? counted = parsed.GetValue(outcomes) is null ? null : parsed.List(outcomes);
        parsed.Forbid("cannot be combined with --outcomes", counted is null ? [] : [response, countColumn]);
        return source with
        {
            Population = parsed.Whole(population, 1),
            Locus = parsed.GetValue(locus),
            Logistic = Logistic(parsed, counted),
            HardyWeinberg = parsed.Choice(model) == 0,
            Square = parsed.Choice(model) is >= 2 and var choice ? (SquareModel)(choice - 2) : null,
            Reading = new ReadOptions
            {
                Levels = parsed.GetValue(levels) ?? [],
                Scores = parsed.GetValue(scores) ?? [],
                CountColumn = parsed.GetValue(countColumn),
                Records = parsed.GetValue(records),
                NoHeader = parsed.GetValue(noHeader),
                Grid = parsed.GetValue(grid),
                Variables = parsed.GetValue(variables)?.Split(',', StringSplitOptions.TrimEntries),
                Missing = (Missing)((parsed.Choice(missing) + 1) ?? 0),
                Outcomes = counted,
                TotalIsLevel = parsed.GetValue(totalIsLevel),
                Sheet = parsed.GetValue(sheet),
                Encoding = parsed.GetValue(encoding),
                Note = Messages.Note,
            },
        };
    }

    private LogisticSpec? Logistic(ParseResult parsed, string[]? counted)
    {
        bool logistic = parsed.Choice(model) == 1;
        parsed.Forbid(
            logistic
                ? "cannot be combined with --model logistic, which keeps the response and covariates"
                : "is for --model logistic",
            logistic ? [variables] : [response, covariates, categorical]);
        string[]? outcome = counted is null
            ? parsed.GetValue(response)?.Split('=', 2, StringSplitOptions.TrimEntries)
            : [TableReader.OutcomeVariable, counted.FirstOrDefault("")];
        return !logistic ? null
            : outcome is [var name, var level]
                ? new LogisticSpec(
                    name,
                    level,
                    [.. parsed.List(covariates).Union(parsed.List(categorical), StringComparer.OrdinalIgnoreCase)],
                    parsed.List(categorical))
            : throw new InputException(
                "--model logistic needs --response NAME=LEVEL, such as --response chd=yes, or --outcomes SUCCESSES,FAILURES");
    }
}

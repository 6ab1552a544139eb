using System.Text.Json;
using Shuttle.Tables.Disclosure.Protect;

namespace Shuttle.Client.Reports;

internal sealed class MarginsReport(MarginsQuestion asked, MarginsResult result, RunFacts facts) : Report(result, facts)
{
    private const int MaxInText = 15;

    // With more variables than this, only the least of the margins that are left out are listed.
    private const int MaxListedWhole = 10;

    private readonly TableShape shape = asked.Problem.Shape;

    protected override string Method => "margins";

    protected override bool ListsUnused => true;

    protected override string Unfinished => "Stopped early: the margins chosen are safe together, but more may be.";

    private string Spec => string.Concat(result.Chosen.Select(Name));

    // A margin that holds a refused one tells all that it does, and so exposes the same cell.
    private IEnumerable<(int[] Variables, RefusedMargin Cause)> LeftOut => shape.Rank > MaxListedWhole
        ? result.Refused.Select(margin => (margin.Variables, margin))
        : from mask in Enumerable.Range(0, 1 << shape.Rank)
          let variables = Enumerable.Range(0, shape.Rank).Where(v => (mask >> v) % 2 == 1).ToArray()
          let cause = Array.Find(result.Refused, margin => margin.Variables.All(variables.Contains))
          where cause is not null
          orderby variables.Length
          select (variables, cause);

    public override ExitCode Conclude(bool saidInReport) =>
        base.Conclude(saidInReport) is var code && result is { Chosen: [], Complete: true } ? ExitCode.Disclosure : code;

    protected override IEnumerable<string> Headline() => result.Chosen.Length == 0
        ? [result.Complete ? "Not even the total can be released." : "No margin was proven safe."]
        : [$"SAFE: under these margins, none of {TextSummary.Count(asked.Cells.Count, "small cell")} is exposed.",
            $"--margins '{Spec}'"];

    protected override void WriteFields(Utf8JsonWriter json)
    {
        json.WriteStrings("variables", shape.Variables.Select(variable => variable.Name));
        json.WriteNumber("primaries", asked.Cells.Count);
        json.WriteString("spec", Spec);
        json.WriteStartArray("margins");
        foreach (int[] margin in result.Chosen)
        {
            json.WriteStartArray();
            Array.ForEach(Variables(margin), json.WriteStringValue);
            json.WriteEndArray();
        }

        json.WriteEndArray();
        json.WriteObjects("leftOut", LeftOut, margin =>
        {
            json.WriteStrings("margin", Variables(margin.Variables));
            json.WriteStrings("levels", Cell(margin.Cause));
            json.WriteString("verdict", Word(margin.Cause));
        });
    }

    protected override void WriteCsv(CsvWriter csv)
    {
        csv.Labels("margin", "released", "verdict", "cell").EndRow();
        Array.ForEach(result.Chosen, margin => csv.Labels(Name(margin)).Flag(true).Labels("", "").EndRow());
        foreach (var (variables, cause) in LeftOut)
        {
            csv.Labels(Name(variables)).Flag(false).Labels(Word(cause), string.Join(", ", Cell(cause))).EndRow();
        }
    }

    protected override void WriteText(TextSummary text)
    {
        if (result.Refused.Length > 0)
        {
            string part = result.Refused.Length > MaxInText ? $" (the first {MaxInText})" : "";
            text.Paragraph($"Left out, with every margin that holds one of them{part}:");
            text.Table(Rows(MaxInText));
        }
    }

    protected override void WriteHtml(HtmlPage page)
    {
        page.Confidential(showsCounts: true);
        page.Heading("Left out, with every margin that holds one of them");
        page.Table(Rows(int.MaxValue));
    }

    private static string Word(RefusedMargin refused) => $"{refused.Verdict}".ToLowerInvariant();

    private string[] Variables(int[] margin) => Array.ConvertAll(margin, v => shape.Variables[v].Name);

    private string Name(int[] margin) => $"[{string.Join(',', Variables(margin))}]";

    private string[] Cell(RefusedMargin refused) => shape.Labels(shape.LevelsOf(refused.Cell));

    private string[][] Rows(int most) =>
    [
        ["margin", "verdict", "the cell that it would expose"],
        .. result.Refused.Take(most)
        .Select(margin => new[] { Name(margin.Variables), Word(margin), string.Join(", ", Cell(margin)) }),
    ];
}

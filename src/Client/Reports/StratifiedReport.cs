using System.Text.Json;

namespace Shuttle.Client.Reports;

/// <summary>A Hardy–Weinberg test for each locus and population.</summary>
internal sealed class StratifiedReport(StratifiedTestRequest asked, StratifiedResult result, RunFacts facts)
    : Report(result, facts)
{
    private readonly TestReport?[] reports =
        [.. result.Tests.Zip(asked.Strata, (test, stratum) =>
            test is null ? null : new TestReport(asked.Test with { Problem = stratum.Problem! }, test, facts))];

    private readonly (double Holm, double BenjaminiHochberg)[] adjusted = result.Adjusted();

    protected override string Method => asked.Test.Method.Name();

    protected override string Unfinished => "Stopped before every test was done.";

    protected override IEnumerable<string> Warnings => asked.Strata.Zip(result.Tests)
        .SelectMany(pair => (pair.Second?.Quality?.Warnings ?? []).Select(
            warning => $"{pair.First.Locus} in population {pair.First.Population}: {warning}"));

    private List<string[]> Table => [
        ["locus", "population", "people", "alleles", "Holm", "BH", "result"],
        .. asked.Strata.Select((stratum, i) => new[]
        {
            stratum.Locus, stratum.Population, $"{stratum.Problem?.Observed!.Counts.Sum():N0}",
                $"{stratum.Problem?.Shape.LevelCount(0)}",
            reports[i] is null ? "" : Phrases.Probability(adjusted[i].Holm),
            reports[i] is null ? "" : Phrases.Probability(adjusted[i].BenjaminiHochberg),
            reports[i]?.PValue ?? $"not tested: {stratum.Remark}",
        })];

    protected override IEnumerable<string> Headline() =>
        [
            $"{TextSummary.Count(reports.Count(report => report is not null), "test")} of Hardy-Weinberg proportions"
                + (asked.Test.Statistic == Statistic.Score ? $", {Phrases.Against(asked.Test.Alternative)}" : "")
                + $". Holm and BH (Benjamini-Hochberg) adjust for their number; seed {asked.Test.Sampling.Seed}.",
            ""];

    protected override void WriteText(TextSummary text) => text.Table(Table);

    protected override void WriteHtml(HtmlPage page) => page.Table(Table);

    protected override void WriteFields(Utf8JsonWriter json)
    {
        json.WriteNumber("seed", asked.Test.Sampling.Seed);
        json.WriteObjects("tests", Enumerable.Range(0, reports.Length), i =>
        {
            Labels(i).WriteTo(json);
            reports[i]?.WriteJson(json);
            Adjusted(new Fields(), i).WriteTo(json);
        });
    }

    protected override void WriteCsv(CsvWriter csv)
    {
        string[] names = [.. reports.SelectMany(report => report?.Values.Names ?? []).Distinct(), "holmPValue", "bhPValue"];
        csv.Labels(Labels(0).Names).Labels(names).EndRow();
        for (int i = 0; i < reports.Length; i++)
        {
            Adjusted(reports[i]?.Values ?? new Fields(), i).WriteTo(Labels(i).WriteTo(csv), names).EndRow();
        }
    }

    private Fields Adjusted(Fields fields, int i) =>
        fields.Number("holmPValue", adjusted[i].Holm).Number("bhPValue", adjusted[i].BenjaminiHochberg);

    private Fields Labels(int i) =>
        new Fields().Text("locus", asked.Strata[i].Locus).Text("population", asked.Strata[i].Population)
        .Number("individuals", asked.Strata[i].Problem?.Observed!.Counts.Sum()).Text("skipped", asked.Strata[i].Remark)
        .Text("method", result.Tests[i]?.Method.Name());
}

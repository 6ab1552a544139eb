using System.Text.Json;

namespace Shuttle.Client.Reports;

/// <summary>A row for each group of <c>--by</c>.</summary>
/// <param name="field">The name of the rows in JSON.</param>
internal abstract class GroupReport(string[] by, string[][] levels, string field, AnalysisResult result, RunFacts facts)
    : Report(result, facts)
{
    private const int MaxInText = 20, MaxOnPage = 5000; // Groups shown.
    private const int MaxWarnings = 10; // Different ones.

    protected override string Unfinished => "Stopped before every group was done.";

    protected override IEnumerable<string> Warnings
    {
        get
        {
            var same = Groups.SelectMany(group => Doubts(group).Select(doubt => (group, doubt)))
                .GroupBy(pair => pair.doubt, pair => pair.group).ToList();
            return [
                .. same.Take(MaxWarnings).Select(groups => groups.Count() > 1
                    ? $"In {Name(groups.First())} and {TextSummary.Count(groups.Count() - 1, "other group")}: {groups.Key}"
                    : $"In {Name(groups.First())}: {groups.Key}"),
                .. same.Count > MaxWarnings ? [$"There are {same.Count - MaxWarnings:N0} more such warnings."]
                    : Array.Empty<string>()];
        }
    }

    protected IEnumerable<int> Groups => Enumerable.Range(0, levels.Length);

    /// <summary>The groups of most interest first.</summary>
    protected virtual IEnumerable<int> Ranked => Groups;

    protected abstract string[] Headings { get; }

    protected abstract string[] Row(int group);

    protected abstract Fields Values(int group);

    protected abstract IEnumerable<string> Doubts(int group);

    protected virtual void WriteGroup(Utf8JsonWriter json, int group) => Values(group).WriteTo(json);

    protected override void WriteText(TextSummary text)
    {
        text.Line("");
        text.Table(Table(MaxInText));
        if (levels.Length > MaxInText)
        {
            text.Paragraph($"For the other {TextSummary.Count(levels.Length - MaxInText, "group")}, use --format csv or json.");
        }
    }

    protected override void WriteHtml(HtmlPage page)
    {
        page.Heading(levels.Length > MaxOnPage ? $"The first {MaxOnPage:N0} groups" : "Groups");
        page.Table(Table(MaxOnPage));
    }

    protected override void WriteFields(Utf8JsonWriter json)
    {
        json.WriteStrings("by", by);
        json.WriteObjects(field, Groups, group =>
        {
            json.WriteStrings("levels", levels[group]);
            WriteGroup(json, group);
        });
    }

    protected override void WriteCsv(CsvWriter csv)
    {
        Fields[] rows = [.. Groups.Select(Values)];
        string[] names = [.. rows.SelectMany(row => row.Names).Distinct()];
        csv.Labels(by).Labels(names).EndRow();
        foreach (int group in Groups)
        {
            rows[group].WriteTo(csv.Labels(levels[group]), names).EndRow();
        }
    }

    private string Name(int group) => string.Join(", ", levels[group]);

    private List<string[]> Table(int shown) =>
        [[string.Join(", ", by), .. Headings], .. Ranked.Take(shown).Select(group => (string[])[Name(group), .. Row(group)])];
}

internal sealed class GroupTestReport(GroupTestRequest asked, StratifiedResult result, RunFacts facts)
    : GroupReport(asked.By, asked.Levels, "tests", result, facts)
{
    private readonly TestReport[] reports =
        [.. asked.Parts.Zip(result.Tests, (test, answer) => new TestReport(test, answer!, facts))];
    private readonly (double Holm, double BenjaminiHochberg)[] adjusted = result.Adjusted();

    protected override string Method => asked.Parts[0].Method.Name();

    protected override IEnumerable<int> Ranked =>
        Groups.OrderBy(group => double.IsNaN(result.Tests[group]!.LogP) ? 1 : result.Tests[group]!.LogP);

    protected override string[] Headings => ["people", "Holm", "BH", "result"];

    protected override IEnumerable<string> Headline()
    {
        int sampled = result.Tests.Count(test => test!.Quality is not null);
        int small = result.Tests.Count(test => test!.LogP < Math.Log(0.05));
        yield return $"{TextSummary.Count(reports.Length, "test")}, with {small:N0} under 0.05; "
            + $"{adjusted.Count(p => p.Holm < 0.05):N0} after Holm's adjustment, and "
            + $"{adjusted.Count(p => p.BenjaminiHochberg < 0.05):N0} after Benjamini and Hochberg's (BH).";
        yield return $"{reports[0].Name}, in each group."
            + (sampled > 0 ? $" {sampled:N0} of them were sampled; seed {asked.Parts[0].Sampling.Seed}." : "");
        if (asked.Parts[0].ScoresUsed is { } scores)
        {
            yield return $"Scores in the first group: {scores}.";
        }

        if (asked.Parts[0] is { Contrast: { } contrast, Statistic: Tables.Model.Statistic.Linear })
        {
            yield return $"It compares the odds of {contrast}.";
        }
    }

    protected override string[] Row(int group) => [
        $"{asked.Parts[group].Problem.Observed!.Counts.Sum():N0}",
        Phrases.Probability(adjusted[group].Holm),
        Phrases.Probability(adjusted[group].BenjaminiHochberg),
        reports[group].PValue];

    protected override Fields Values(int group) => WithAdjusted(reports[group].Values, group);

    protected override IEnumerable<string> Doubts(int group) => reports[group].Doubts;

    protected override void WriteGroup(Utf8JsonWriter json, int group)
    {
        reports[group].WriteJson(json);
        WithAdjusted(new Fields(), group).WriteTo(json);
    }

    protected override void WriteCsv(CsvWriter csv)
    {
        if (reports[0].Residuals is not { } first)
        {
            base.WriteCsv(csv);
            return;
        }

        csv.Labels(asked.By).Labels(first.Header).EndRow();
        foreach (int group in Groups)
        {
            reports[group].Residuals?.WriteRows(csv, asked.Levels[group]);
        }
    }

    private Fields WithAdjusted(Fields fields, int group) => fields.Number("holmPValue", adjusted[group].Holm)
        .Number("bhPValue", adjusted[group].BenjaminiHochberg).Text("method", result.Tests[group]!.Method.Name());
}

internal sealed class GroupCountReport(GroupCountRequest asked, GroupCountsResult result, RunFacts facts)
    : GroupReport(asked.By, asked.Levels, "counts", result, facts)
{
    private readonly CountReport[] reports = Array.ConvertAll(result.Counts, count => new CountReport(count, facts));

    protected override string Method => asked.Parts[0].Method.Name();

    protected override string[] Headings => ["people", "result"];

    protected override IEnumerable<string> Headline() => [
        $"{TextSummary.Count(reports.Length, "count")}, "
            + $"of which {result.Counts.Count(count => count.Tables is not null):N0} are exact"
            + (result.Counts.Any(count => count.Quality is not null) ? $"; seed {asked.Parts[0].Sampling.Seed}." : ".")];

    protected override string[] Row(int group) => [$"{People(group):N0}", reports[group].Sentence];

    protected override Fields Values(int group) =>
        reports[group].Values.Number("total", People(group)).Text("method", result.Counts[group].Method.Name());

    protected override IEnumerable<string> Doubts(int group) => result.Counts[group].Quality?.Warnings ?? [];

    private long People(int group) => asked.Parts[group].Problem.Observed!.Counts.Sum();
}

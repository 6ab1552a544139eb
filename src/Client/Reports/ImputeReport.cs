using System.Text.Json;
using Shuttle.Tables.Inference.Imputation;

namespace Shuttle.Client.Reports;

internal sealed class ImputeReport(ImputeRequest asked, ImputeResult result, RunFacts facts) : Report(result, facts)
{
    private const int MaxInText = 12;
    private const int MaxOnPage = 1000;

    private readonly ItemLabels labels = new(asked.Problem, result.Items);
    private readonly long[]? counts = asked.Problem.Observed is { } observed
        ? result.Items.ValuesIn(observed.ToDense(asked.Problem.CellCount), asked.Problem.Shape)
        : null;

    protected override string Method => "mcmc";

    protected override string Unfinished =>
        result.Quality is null ? "Stopped before any draw was kept." : "Stopped early; the posteriors rest on the draws made.";

    protected override IEnumerable<string> Warnings => result.Quality?.Warnings ?? [];

    private string[] Baseline => Array.ConvertAll(asked.Problem.Shape.Variables, variable => variable.Levels[0]);

    private IEnumerable<int> Items => Enumerable.Range(0, result.Items.Count);

    // The chosen items, or else those that vary, smallest first.
    private List<int> Featured => asked.Chosen.Count > 0
        ? [.. Items.Where(item => result.Counts[item].Distribution is not null)]
        : [.. Items.Where(item => result.Counts[item].StandardError != 0).OrderBy(item => result.Counts[item].Mean)];

    protected override IEnumerable<string> Headline() => result.Quality is not { } quality ? ["The posteriors are unknown."] :
        [
            $"Posteriors for {TextSummary.Count(result.Items.Count, "cell")}, of "
                + $"which {result.Counts.Count(count => count.StandardError != 0):N0} varied.",
            $"Prior: {result.Priors}.",
            quality.Describe()];

    protected override void WriteText(TextSummary text)
    {
        if (Featured is [_, ..] featured)
        {
            text.Line("");
            text.Table(Rows(featured.Take(MaxInText)));
            foreach (int item in featured.Take(asked.Chosen.Count is > 0 and <= 3 ? 3 : 0)
                .Where(item => result.Counts[item].Distribution!.Length <= 30))
            {
                var chances = result.Counts[item].Distribution!.Select(share => $"P({share.Value}) = {share.Probability:0.000}");
                text.Paragraph($"{labels.Name(item)}: {string.Join(", ", chances)}");
            }

            text.Paragraph("For every cell, use --format csv, json or html.");
        }

        if (result.Parameters.Length > 0)
        {
            text.Paragraph(ParametersTitle(MaxInText));
            text.Table(ParameterRows(MaxInText));
        }
    }

    protected override void WriteHtml(HtmlPage page)
    {
        page.Confidential(counts is not null);
        foreach (int item in Items.Where(item => result.Rates[item].Trace is not null))
        {
            var (count, rate) = (result.Counts[item], result.Rates[item]);
            page.Heading(labels.Name(item));
            page.Figure(
                Charts.Distribution(
                    [.. count.Distribution!.Select(share => (share.Value, share.Probability, false))],
                    counts?[item],
                    "count",
                    Charts.Narrow),
                Charts.Distribution(
                    [.. rate.Distribution!.Select(share => (share.Value, share.Probability, false))],
                    null,
                    "rate λ",
                    Charts.Narrow),
                Charts.Trace(rate.Trace!, "rate λ along each chain"));
        }

        page.Heading($"Cells{(result.Items.Count > MaxOnPage ? $" (the first {MaxOnPage:N0})" : "")}");
        page.Table(Rows(Featured.Union(Items).Take(MaxOnPage)));
        if (result.Parameters.Length > 0)
        {
            page.Heading("Parameters");
            page.Paragraph(ParametersTitle(MaxOnPage));
            page.Table(ParameterRows(MaxOnPage));
        }
    }

    protected override void WriteFields(Utf8JsonWriter json)
    {
        new Fields().Quality(result.Quality).Number("keptDraws", result.KeptDraws).Text("prior", result.Priors).WriteTo(json);
        json.WriteStrings("variables", labels.Variables);
        if (result.Parameters.Length > 0)
        {
            json.WriteStrings("baseline", labels.InColumns(Baseline));
            json.WriteObjects("parameters", result.Parameters, parameter =>
            {
                json.WriteStrings("levels", labels.InColumns(parameter.Levels(asked.Problem.Shape)));
                Summary(parameter.Log).WriteTo(json);
            });
        }

        json.WriteObjects("cells", Items, item =>
        {
            json.WriteStrings("levels", labels.Levels(item));
            if (counts is not null)
            {
                json.WriteNumber("count", counts[item]);
            }

            Summary(result.Counts[item]).WriteTo(json);
            json.WriteStartObject("rate");
            Summary(result.Rates[item]).WriteTo(json);
            json.WriteEndObject();
            if (asked.Chosen.Count > 0 && result.Counts[item].Distribution is { } shares)
            {
                json.WriteObjects(
                    "probabilities",
                    shares,
                    share => new Fields().Number("value", share.Value).Number("probability", share.Probability).WriteTo(json));
            }
        });
    }

    protected override void WriteCsv(CsvWriter csv)
    {
        string[] names = [.. Summary(new Posterior(0, 0, 0, 0, 0, 0, 0)).Names];
        csv.Labels(labels.Variables).Labels("count").Labels(names)
            .Labels(names.Select(name => $"rate{char.ToUpperInvariant(name[0])}{name[1..]}")).EndRow();
        foreach (int item in Items)
        {
            Summary(result.Rates[item])
                .WriteTo(Summary(result.Counts[item]).WriteTo(csv.Labels(labels.Levels(item)).Numbers(counts?[item]))).EndRow();
        }
    }

    private static Fields Summary(Posterior posterior) => new Fields().Number("mean", posterior.Mean)
        .Number("standardError", posterior.StandardError).Number("mode", posterior.Mode)
        .Number("lower95", posterior.Lower95).Number("upper95", posterior.Upper95).Number("rHat", posterior.RHat)
        .Number("ess", posterior.Ess);

    private string ParametersTitle(int shown) =>
        $"Log-linear parameters, measured from the first level of each variable ({string.Join(", ", Baseline)})."
        + (result.Parameters.Length > shown ? $" These are {shown:N0} of {result.Parameters.Length:N0}; JSON has them all." : "");

    // Main effects come before interactions.
    private List<string[]> ParameterRows(int shown)
    {
        var shape = asked.Problem.Shape;
        string[] Terms(ModelParameter parameter) => [.. shape.LevelsOf(parameter.Corner).Zip(shape.Variables)
            .Where(pair => pair.First > 0).Select(pair => $"{pair.Second.Name}={pair.Second.Levels[pair.First]}")];
        return [
            ["mean", "95%", "R-hat", "parameter"],
            .. result.Parameters.OrderBy(parameter => Terms(parameter).Length).Take(shown).Select(parameter => new[]
            {
                $"{parameter.Log.Mean:0.00}", $"[{parameter.Log.Lower95:0.00}, {parameter.Log.Upper95:0.00}]",
                    $"{parameter.Log.RHat:0.000}",
                string.Join(", ", Terms(parameter).DefaultIfEmpty("intercept")),
            })];
    }

    private List<string[]> Rows(IEnumerable<int> items) => [
        [.. counts is null ? [] : new[] { "count" }, "mean", "mode", "95%", "rate", "R-hat", labels.Heading],
        .. items.Select(item => result.Counts[item] is var count ? (string[])[
            .. counts is null ? [] : new[] { $"{counts[item]}" }, $"{count.Mean:0.00}", $"{count.Mode}",
            $"[{count.Lower95}, {count.Upper95}]",
            $"{result.Rates[item].Mean:0.00}", $"{Math.Max(count.RHat, result.Rates[item].RHat):0.000}", labels.Name(item)]
                : [])];
}

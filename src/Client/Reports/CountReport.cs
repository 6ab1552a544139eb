using System.Text.Json;
using Shuttle.Tables.Inference.Sampling;

namespace Shuttle.Client.Reports;

internal sealed class CountReport(CountResult result, RunFacts facts) : Report(result, facts)
{
    protected override string Method => result.Method.Name();

    protected override string Unfinished => double.IsFinite(result.Log10Tables)
        ? "Stopped before the samples or the precision asked for were reached; the estimate rests on the draws made."
        : $"Stopped before the count was "
            + $"known.{(result.Method == SearchMethod.Exact ? " For an estimate, use --method sis." : "")}";

    protected override IEnumerable<string> Warnings => result.Quality?.Warnings ?? [];

    private double Reach => result.Quality is { IsUnsteady: true } ? double.NaN : SampleQuality.Z95 * result.Log10StandardError;

    private double Lower95 => result.Log10Tables - Reach;

    private double Upper95 => result.Log10Tables + Reach;

    public Fields Values => new Fields().Flag("exact", result.Tables is not null).Text("tables", result.Tables)
        .Number("log10Tables", result.Log10Tables) is var fields && result.Quality is null
        ? fields
        : fields.Number("log10StandardError", result.Log10StandardError).Number("log10Lower95", Lower95)
            .Number("log10Upper95", Upper95).Quality(result.Quality);

    /// <summary>The answer, without all the digits of a long count.</summary>
    public string Sentence => Headline().First().Replace(" The exact count is:", "", StringComparison.Ordinal);

    public static Report Of(Request request, AnalysisResult result, RunFacts facts) => request is GroupCountRequest groups
        ? new GroupCountReport(groups, (GroupCountsResult)result, facts)
        : new CountReport((CountResult)result, facts);

    protected override IEnumerable<string> Headline() => result switch
    {
        { Tables: "1" } => ["Exactly 1 table fits."],
        { Tables: { Length: <= 60 } digits } => [$"Exactly {System.Numerics.BigInteger.Parse(digits):N0} tables fit."],
        { Tables: { } digits } => [$"About {Phrases.FromLog10(result.Log10Tables)} tables fit. The exact count is:", digits],
        { Quality: { } quality } when double.IsFinite(result.Log10Tables) =>
            [
                quality.IsUnsteady
                    ? $"Perhaps {Phrases.FromLog10(result.Log10Tables, 2)} tables fit (sampled, and probably "
                        + "too low; no interval)."
                    : $"About {Phrases.FromLog10(result.Log10Tables)} tables fit (sampled; 95% "
                        + $"interval {Phrases.FromLog10(Lower95)} to {Phrases.FromLog10(Upper95)}).",
                quality.Describe()],
        _ => ["The number of tables is unknown."],
    };

    protected override void WriteFields(Utf8JsonWriter json) => Values.WriteTo(json);

    protected override void WriteCsv(CsvWriter csv) => Values.WriteTable(csv);
}

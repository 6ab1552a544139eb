using System.Text.Json;

namespace Shuttle.Client.Reports;

/// <summary>What follows the tables of a <see cref="TableStream"/>.</summary>
internal sealed class StreamReport(Request asked, StreamResult result, RunFacts facts) : Report(result, facts)
{
    protected override string Method => result.Method.Name();

    protected override string Unfinished =>
        result.Method == SearchMethod.Exact
            ? "Stopped early: more tables may fit."
            : "Fewer tables were drawn than were asked for.";

    protected override IEnumerable<string> Warnings => [
        .. result.Quality?.Warnings ?? [],
        .. asked is SampleRequest { Target: Target.Hypergeometric } ? Phrases.IntervalCaveats(asked.Problem) : []];

    private Fields Values =>
        new Fields().Number("tableCount", result.Tables) is var fields && result.Quality is null
            ? fields.Flag("truncated", result.Truncated)
            : fields.Quality(result.Quality);

    protected override IEnumerable<string> Headline() => result.Quality is { } quality
        ? [$"{TextSummary.Count(result.Tables, "table")}, from {quality.Describe()}"]
        : [TextSummary.Count(result.Tables, "table")
            + (result.Truncated ? "; there are more past the --limit." : result.Complete ? ", and no others fit." : ".")];

    protected override void WriteFields(Utf8JsonWriter json) => Values.WriteTo(json);

    protected override void WriteCsv(CsvWriter csv) => Values.WriteTable(csv);

    // CSV has no place for the seed, without which the tables could not be drawn again.
    public override ExitCode Conclude(bool saidInReport)
    {
        if (!saidInReport && result.Quality is { } quality)
        {
            Terminal.Messages.Note(quality.Describe());
        }

        return base.Conclude(saidInReport);
    }
}

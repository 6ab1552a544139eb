using System.Text.Json;
using Shuttle.Tables.Bounds.Schedule;

namespace Shuttle.Client.Reports;

internal enum ReportFormat
{
    Text,
    Json,
    Csv,
    Html,

    /// <summary>4ti2's format for moves.</summary>
    Moves,
}

/// <summary>A result in each format. This class writes what all results share.</summary>
internal abstract class Report(AnalysisResult result, RunFacts facts)
{
    private const string NoTable = "No table fits these constraints.";
    private const int MaxConflicting = 40;

    /// <summary>What differs from the state that the run started from, if it had one.</summary>
    public ChangeList? Changes { get; init; }

    protected abstract string Method { get; }

    /// <summary>One sentence on what a run that ended early leaves unknown.</summary>
    protected abstract string Unfinished { get; }

    /// <summary>Sentences that a reader of any format must not miss.</summary>
    protected virtual IEnumerable<string> Warnings => [];

    /// <summary>Whether it judges a release, and so must say what in the files was not used.</summary>
    protected virtual bool ListsUnused => false;

    /// <summary>That of its page.</summary>
    protected virtual string Title => "Shuttle report";

    /// <summary>Lines for its page on the files that were written, each as "Term: text".</summary>
    protected virtual IEnumerable<string> Outputs => [];

    protected RunFacts Facts => facts;

    protected bool IsComplete => result.Complete;

    private UnusedReport Unused => field ??= new UnusedReport(ListsUnused ? facts.Notes.Unused : []);

    private IEnumerable<string> AllWarnings => result.Feasible == false
        ? [.. Cautions(), .. Unused.Warnings]
        : [.. result.Complete ? [] : new[] { Unfinished }, .. Warnings, .. Cautions(), .. Unused.Warnings];

    public virtual void Write(ReportFormat format, Stream stream)
    {
        if (format == ReportFormat.Json)
        {
            using var json = JsonFields.Writer(stream);
            json.WriteStartObject();
            json.WriteNumber("formatVersion", JsonFields.FormatVersion);
            FinishJson(json, stream);
            return;
        }

        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        if (format == ReportFormat.Csv)
        {
            Array.ForEach(facts.Notes.Reading, Messages.Note);
            WriteCsv(new CsvWriter(writer));
        }
        else if (format == ReportFormat.Html)
        {
            using var page = new HtmlPage(writer, Title);
            page.Headline(Opening(), AllWarnings);
            page.Definitions("The files and the policy", [.. PolicyLines(), .. Outputs]);
            page.Reading(facts.Notes.Reading);
            if (result.Feasible != false)
            {
                Changes?.Write(page);
                WriteHtml(page);
            }
        }
        else
        {
            var text = new TextSummary(writer);
            text.Lines(facts.Notes.Reading is [_, ..] reading ? [.. reading, ""] : []);
            text.Lines(Opening());
            text.Lines(PolicyLines() is [_, ..] policy ? ["", .. policy] : []);
            if (result.Feasible != false)
            {
                Changes?.Write(text);
                WriteText(text);
            }

            Array.ForEach([.. AllWarnings], text.Paragraph);
        }
    }

    /// <summary>Writes the fields after the version, and closes the object.</summary>
    public void FinishJson(Utf8JsonWriter json, Stream stream)
    {
        if (facts.Notes.Reading.Length > 0)
        {
            json.WriteStrings("reading", facts.Notes.Reading);
        }

        if (facts.Notes.Policy.Length > 0)
        {
            json.WriteStrings("policy", facts.Notes.Policy);
        }

        json.WriteString("method", Method);
        json.WriteOptional("feasible", result.Feasible);
        json.WriteBoolean("complete", result.Complete);
        WriteFields(json);
        Changes?.Write(json);
        if (ListsUnused)
        {
            Unused.Write(json);
        }

        json.WriteStrings("warnings", AllWarnings);
        if (result.Conflict.Length > 0)
        {
            json.WriteObjects("conflict", result.Conflict, figure =>
            {
                json.WriteString("file", figure.File);
                json.WriteOptional("line", figure.Line > 0 ? figure.Line : null);
                json.WriteStrings("levels", figure.Levels);
                json.WriteOptional("lower", figure.Lower == -Problem.Unbounded ? null : (double)(figure.Lower / figure.Scale));
                json.WriteOptional("upper", figure.Upper == Problem.Unbounded ? null : (double)(figure.Upper / figure.Scale));
            });
        }

        json.WriteNumber("seconds", Math.Round(facts.Seconds, 4));
        WriteRun(json);
        json.WriteEndObject();
        json.Flush();
        stream.WriteByte((byte)'\n');
    }

    /// <summary>Says on standard error what a reader must not miss, and gives the exit code.</summary>
    /// <param name="saidInReport">Whether the user has just seen the text summary, which says the same.</param>
    public virtual ExitCode Conclude(bool saidInReport)
    {
        IEnumerable<string> lines = saidInReport ? []
            : result.Feasible == false ? [NoTable, .. ConflictLines(), .. AllWarnings] : AllWarnings;
        Array.ForEach([.. lines], Messages.Say);
        return result.Feasible == false ? ExitCode.NoTableFits : result.Complete ? ExitCode.Done : ExitCode.StoppedEarly;
    }

    /// <summary>The answer, and then a few lines on what it rests on.</summary>
    protected abstract IEnumerable<string> Headline();

    /// <summary>Lines on how far the answer can be checked, whether or not a table fits.</summary>
    protected virtual IEnumerable<string> Grounds() => [];

    /// <summary>What follows the headline in text.</summary>
    protected virtual void WriteText(TextSummary text)
    {
    }

    /// <summary>What follows the headline on a page.</summary>
    protected virtual void WriteHtml(HtmlPage page)
    {
    }

    protected abstract void WriteFields(Utf8JsonWriter json);

    protected abstract void WriteCsv(CsvWriter csv);

    private IEnumerable<string> Opening() => result.Feasible == false
        ? [NoTable, .. Grounds(), .. ConflictLines()]
        : [.. Headline().Select(Unused.Qualify), .. Grounds(), .. Unused.Lines(),
            .. new[] { Changes?.Summary, facts.Notes.Size }.OfType<string>()];

    private string[] PolicyLines() => facts.Notes.Policy.Length == 0
        ? []
        : [$"Input: {string.Join(", ", facts.Notes.Inputs.Select(name => name == "-" ? "standard input" : name))}.",
            .. facts.Notes.Policy];

    private IEnumerable<string> ConflictLines() => result.Conflict.Length == 0 ? [] :
        ["These figures cannot all be true:", .. result.Conflict.Take(MaxConflicting).Select(figure => $"  {figure}"),
            .. result.Conflict.Length > MaxConflicting
                ? new[] { $"  and {result.Conflict.Length - MaxConflicting:N0} more, listed with --format json" }
                : []];

    private IEnumerable<string> Cautions() => [.. facts.Notes.Warnings, .. Unlisted()];

    private IEnumerable<string> Unlisted() => facts.Notes.UnlistedCells is > 0 and var count
        ? [$"{TextSummary.Count(count, "cell")} that the release does not list {(count == 1 ? "was" : "were")} taken as "
            + $"unknown; use --absent zero if unlisted cells are empty."]
        : [];

    private void WriteRun(Utf8JsonWriter json)
    {
        json.WriteStartObject("run");
        if (facts.JobId is not null)
        {
            json.WriteString("job", facts.JobId);
        }

        json.WriteStrings("inputs", facts.Notes.Inputs);
        json.WriteNumber("threads", facts.Threads);
        json.WriteNumber("silos", facts.Silos);
        json.WriteNumber("computeSeconds", Math.Round(facts.ComputeSeconds, 4));
        foreach (string name in facts.Counters.Keys.Where(name => !TacticReport.IsCounter(name)).Order(StringComparer.Ordinal))
        {
            json.WriteNumber(name, facts.Counters[name]);
        }

        if (facts.Counters.Keys.Any(TacticReport.IsCounter))
        {
            json.WriteObjects("tactics", TacticReport.From(facts.Counters), tactic =>
            {
                json.WriteString("name", tactic.Name);
                json.WriteNumber("seconds", Math.Round(tactic.Seconds, 4));
                json.WriteNumber("boundsClosed", tactic.BoundsClosed);
            });
        }

        if (facts.SiloPeakBytes.Length > 0)
        {
            json.WriteNumbers("siloPeakBytes", facts.SiloPeakBytes);
        }

        json.WriteEndObject();
    }
}

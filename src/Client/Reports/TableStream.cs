using System.Text.Json;

namespace Shuttle.Client.Reports;

/// <summary>
/// Writes tables as they arrive, one to a row or object. Nothing is written before the first, so a refused job leaves no
/// output.
/// </summary>
internal sealed class TableStream(Problem problem, ReportFormat format, Stream stream, bool weighted) : IDisposable
{
    private readonly ItemLabels labels = new(problem, CellSelection.All(problem));
    private readonly Utf8JsonWriter json = JsonFields.Writer(stream);
    private readonly StreamWriter text = new(stream, leaveOpen: true) { NewLine = "\n" };
    private bool begun;

    public void Write(long[] counts, double? logWeight)
    {
        Begin();
        if (format == ReportFormat.Json)
        {
            json.WriteStartObject();
            json.WriteNumbers("counts", counts);
            if (weighted)
            {
                json.WriteOptional("logWeight", logWeight);
            }

            json.EndItem();
            return;
        }

        char separator = format == ReportFormat.Csv ? ',' : ' ';
        Span<char> digits = stackalloc char[24];
        for (int i = 0; i < counts.Length; i++)
        {
            counts[i].TryFormat(digits, out int length);
            digits[length] = separator;
            text.Write(digits[..(i + 1 < counts.Length || weighted ? length + 1 : length)]);
        }

        text.WriteLine(weighted ? $"{logWeight}" : "");
    }

    public void Finish(Report report)
    {
        if (format == ReportFormat.Json)
        {
            Begin();
            json.WriteEndArray();
            report.FinishJson(json, stream);
        }
        else if (format == ReportFormat.Csv)
        {
            Begin();
        }
        else
        {
            text.Write(begun ? "\n" : "");
            text.Flush();
            report.Write(format, stream);
        }
    }

    public void Dispose()
    {
        json.Dispose();
        text.Dispose();
    }

    private void Begin()
    {
        if (begun)
        {
            return;
        }

        begun = true;
        var items = Enumerable.Range(0, problem.Cells.Length);
        if (format == ReportFormat.Json)
        {
            json.WriteStartObject();
            json.WriteNumber("formatVersion", JsonFields.FormatVersion);
            json.WriteStrings("variables", labels.Variables);
            json.WriteObjects("cells", items, item => json.WriteStrings("levels", labels.Levels(item)));
            json.WriteStartArray("tables");
        }
        else if (format == ReportFormat.Csv)
        {
            new CsvWriter(text).Labels(items.Select(item => string.Join('|', labels.Levels(item))))
                .Labels(weighted ? ["logWeight"] : []).EndRow();
        }
        else
        {
            string order = $"by {string.Join(", ", labels.Variables)} with the last changing fastest"
                + (problem.Cells.Length < problem.CellCount ? " and without the cells that cannot occur" : "");
            new TextSummary(text)
                .Line($"One table a line, {order}{(weighted ? ", then its log weight" : "")}. For labels, use --format csv.");
        }
    }
}

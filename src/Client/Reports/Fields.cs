using System.Text.Json;
using Shuttle.Tables.Inference.Sampling;

namespace Shuttle.Client.Reports;

/// <summary>Named values that are written once, and come out as fields of a JSON object or as a row of CSV.</summary>
internal sealed class Fields
{
    private readonly List<(string Name, object? Value)> values = [];

    public IEnumerable<string> Names => values.Select(pair => pair.Name);

    /// <summary>
    /// A number that is not finite is null in JSON. The field <c>infinite</c> gives the sign of each infinite one.
    /// </summary>
    public Fields Number(string name, double? value) => Add(name, value);

    public Fields Text(string name, string? value) => Add(name, value);

    public Fields Flag(string name, bool? value) => Add(name, value);

    /// <summary>What any sampled result says of itself.</summary>
    public Fields Quality(SampleQuality? quality) => quality is null ? this
        : quality.RHat is not null ? Sample(quality).Number("rHat", quality.RHat).Number("acceptance", quality.Acceptance)
        : Sample(quality).Number("cv2", quality.Cv2).Number("validFraction", quality.ValidFraction)
            .Flag("direct", quality.Direct).Number("paths", quality.Paths);

    public void WriteTo(Utf8JsonWriter json)
    {
        foreach (var (name, value) in values)
        {
            switch (value)
            {
                case bool flag:
                    json.WriteBoolean(name, flag);
                    break;
                case string text:
                    json.WriteString(name, text);
                    break;
                case long whole:
                    json.WriteNumber(name, whole);
                    break;
                default:
                    json.WriteOptional(name, (double?)value);
                    break;
            }
        }

        if (values.FindAll(pair => pair.Value is double.PositiveInfinity or double.NegativeInfinity) is [_, ..] infinite)
        {
            json.WriteStartObject("infinite");
            infinite.ForEach(pair => json.WriteNumber(pair.Name, Math.Sign((double)pair.Value!)));
            json.WriteEndObject();
        }
    }

    /// <param name="names">The columns, which may include some that this row lacks.</param>
    public CsvWriter WriteTo(CsvWriter csv, IEnumerable<string>? names = null)
    {
        foreach (object? value in (names ?? Names).Select(name => values.Find(pair => pair.Name == name).Value))
        {
            switch (value)
            {
                case bool flag:
                    csv.Flag(flag);
                    break;
                case string or long:
                    csv.Labels($"{value}");
                    break;
                default:
                    csv.NumberOrInfinity((double?)value);
                    break;
            }
        }

        return csv;
    }

    /// <summary>A header and one row.</summary>
    public void WriteTable(CsvWriter csv)
    {
        csv.Labels(Names).EndRow();
        WriteTo(csv).EndRow();
    }

    private Fields Sample(SampleQuality quality) =>
        Add("seed", quality.Seed).Add("samples", quality.Samples).Number("ess", quality.Ess);

    private Fields Add(string name, object? value)
    {
        values.Add((name, value));
        return this;
    }
}

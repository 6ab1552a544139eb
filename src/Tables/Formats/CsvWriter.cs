using System.Buffers;

namespace Shuttle.Tables.Formats;

/// <summary>CSV in which a label stays text: one that a spreadsheet would run as a formula gets a leading apostrophe.</summary>
internal sealed class CsvWriter(TextWriter writer)
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",\";");

    private bool rowStarted;

    public CsvWriter Labels(params IEnumerable<string> labels)
    {
        foreach (string label in labels)
        {
            string text = Names.Printable(label);
            bool formula = text.AsSpan().TrimStart().TrimStart('\'') is ['=' or '+' or '-' or '@', ..]
                && !(text[0] == '-' && decimal.TryParse(text, CultureInfo.InvariantCulture, out _));
            text = formula ? $"'{text}" : text;
            Field(text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text);
        }

        return this;
    }

    /// <summary>Unknown and infinite numbers are empty.</summary>
    public CsvWriter Numbers(params ReadOnlySpan<double?> numbers)
    {
        foreach (double? number in numbers)
        {
            Field(number is { } value && double.IsFinite(value)
                ? value.ToString(double.IsInteger(value) ? "0" : null, CultureInfo.InvariantCulture)
                : "");
        }

        return this;
    }

    /// <summary>An infinite number is spelled as R and pandas read it.</summary>
    public void NumberOrInfinity(double? number)
    {
        if (number is double.PositiveInfinity or double.NegativeInfinity)
        {
            Field(number > 0 ? "Inf" : "-Inf");
        }
        else
        {
            Numbers(number);
        }
    }

    public CsvWriter Flag(bool value)
    {
        Field(value ? "true" : "false");
        return this;
    }

    public void EndRow()
    {
        writer.WriteLine();
        rowStarted = false;
    }

    private void Field(string text)
    {
        if (rowStarted)
        {
            writer.Write(',');
        }

        writer.Write(text);
        rowStarted = true;
    }
}

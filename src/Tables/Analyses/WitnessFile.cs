using System.Text.Json;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Analyses;

/// <summary>
/// The tables that reach the chosen cells' bounds, each as its nonzero cells, so that anyone can check them by adding up.
/// </summary>
internal sealed class WitnessFile(Problem problem, BoundsResult result)
{
    private readonly ItemLabels items = new(problem, result.Selection);
    private readonly Evidence evidence = result.Evidence;
    private readonly Revision[] tables = result.Evidence.Revisions();

    public void Write(Stream stream, WitnessFormat format)
    {
        int[] used = [.. evidence.Lowest.Union(evidence.Highest).Order()];
        if (!Array.TrueForAll(used, table => TableCheck.Fits(problem, tables[table].Since(null))))
        {
            throw new InvalidOperationException("A witness does not fit the constraints.");
        }

        if (format == WitnessFormat.Csv)
        {
            using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
            WriteCsv(new CsvWriter(writer), used);
        }
        else
        {
            using var json = JsonFields.Writer(stream);
            WriteJson(json, used);
        }
    }

    private IEnumerable<(string Side, long Value, int Table)> Claims(int item)
    {
        yield return ("lower", result.Reached.Lower[item], evidence.Lowest[item]);
        if (result.Proven.Upper[item] != Problem.Unbounded)
        {
            yield return ("upper", result.Reached.Upper[item], evidence.Highest[item]);
        }
    }

    private IEnumerable<(string[] Levels, long Count)> Cells(int table) =>
        Difference.Sum([tables[table].Since(null)]).Cells(problem.Shape).Select(cell =>
            (problem.Shape.Labels(cell.Levels), cell.Amount));

    // One row for each claim, then one for each nonzero cell of each table.
    private void WriteCsv(CsvWriter csv, int[] used)
    {
        csv.Labels("table", "role").Labels(items.Variables).Labels("count").EndRow();
        for (int item = 0; item < evidence.Lowest.Length; item++)
        {
            foreach (var (side, value, table) in Claims(item))
            {
                csv.Numbers(Array.BinarySearch(used, table)).Labels($"{side}Reached").Labels(items.Levels(item)).Numbers(value)
                    .EndRow();
            }
        }

        foreach (var (number, table) in used.Index())
        {
            foreach (var (levels, count) in Cells(table))
            {
                csv.Numbers(number).Labels("cell").Labels(levels).Numbers(count).EndRow();
            }
        }
    }

    private void WriteJson(Utf8JsonWriter json, int[] used)
    {
        json.WriteStartObject();
        json.WriteNumber("formatVersion", JsonFields.FormatVersion);
        json.WriteStrings("variables", items.Variables);
        json.WriteObjects("cells", Enumerable.Range(0, evidence.Lowest.Length), item =>
        {
            json.WriteStrings("levels", items.Levels(item));
            foreach (var (side, value, table) in Claims(item))
            {
                json.WriteNumber($"{side}Reached", value);
                json.WriteNumber($"{side}Table", Array.BinarySearch(used, table));
            }

            json.WriteBoolean("sharp", result.IsSharp(item));
        });
        json.WriteObjects("tables", used, table => json.WriteObjects("cells", Cells(table), cell =>
        {
            json.WriteStrings("levels", cell.Levels);
            json.WriteNumber("count", cell.Count);
        }));
        json.WriteEndObject();
    }
}

using System.Text;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Disclosure.Protect;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Support;

/// <summary>A figure of a published file, as the cells of the joint table that it adds up.</summary>
/// <param name="Value">Null where it is hidden.</param>
internal sealed record PrintedSum(int[] Cells, decimal? Value);

/// <summary>A small joint table whose variables are a, b, c and so on, and what a reader finds in files about it.</summary>
/// <param name="Cells">The labels of each cell that can occur.</param>
internal sealed record ProtectedTable(string[][] Cells, decimal[] Values)
{
    /// <summary>The levels of each subtotal.</summary>
    public Dictionary<string, string[]> Groups { get; init; } = [];

    public string Csv => $"{string.Join(',', Cells[0].Select(label => label[0]))},count\n"
        + string.Concat(Cells.Zip(Values, (cell, value) => $"{string.Join(',', cell)},{value}\n"));

    /// <summary>Every cell of a table with so many levels, labelled a0, a1, b0 and so on.</summary>
    public static string[][] Grid(params int[] levels) => levels.Index().Aggregate<(int Index, int Item), string[][]>(
        [[]],
        (cells, axis) =>
            [.. cells.SelectMany(
                cell => Enumerable.Range(0, axis.Item).Select(l => (string[])[.. cell, $"{(char)('a' + axis.Index)}{l}"]))]);

    /// <returns>The result, and the text of the file to publish if there is one.</returns>
    public static (ProtectResult Result, string? Text) Protect(ProblemSource source, ProtectSettings settings)
    {
        var result = ProtectRequest.For(source, settings, Here.Threads()).Run(Here.Threads());
        return (result, result.Attachments is [var table, ..] ? Encoding.UTF8.GetString(table.Bytes) : null);
    }

    /// <summary>Reads a file in long form, with none of the product's readers.</summary>
    public PrintedSum[] Read(string text)
    {
        string[][] rows = [.. text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1).Select(row => row.Split(','))];
        bool Holds(string[] cell, string label) =>
            label == "Total" || cell.Contains(label) || Groups.GetValueOrDefault(label, []).Any(cell.Contains);
        return Array.ConvertAll(rows, row => new PrintedSum(
            [.. Enumerable.Range(0, Cells.Length).Where(cell => row[..^1].All(label => Holds(Cells[cell], label)))],
            row[^1] == "x" ? null : decimal.Parse(row[^1], null)));
    }

    public decimal Sum(int[] cells) => cells.Sum(cell => Values[cell]);
}

using System.Text.RegularExpressions;
using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Tables.Formats.Details;

/// <summary>Sums records into a table, exactly, and keeps each record's contribution.</summary>
internal sealed partial class RecordSums(HeadedRows rows, ReadOptions options, DetailReader details)
{
    private const int MaxDigits = 15;
    private const decimal MaxWeight = 1_000_000_000;

    // In a file of this many records, a column that never repeats names the records.
    private const int MinRecordsToTellNames = 10;

    private readonly DetailColumns columns = options.Details!;
    private readonly Dictionary<string, int> holdings = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<int, decimal> sumsByLine = [];
    private long withoutAmount, withoutHolding, withoutLevel;

    /// <summary>Puts each variable's levels in the order of their labels, since that of the records means nothing.</summary>
    public static (Variable[], TalliedCell[]) Sorted(Variable[] variables, TalliedCell[] cells)
    {
        var sorted = Array.ConvertAll(
            variables,
            variable => variable with { Levels = [.. variable.Levels.OrderBy(SortKey, StringComparer.OrdinalIgnoreCase)] });
        var places =
            Array.ConvertAll(sorted, variable => variable.Levels.Index().ToDictionary(level => level.Item, level => level.Index));
        int[] Moved(int[] levels) => [.. levels.Select((level, v) => places[v][variables[v].Levels[level]])];
        return (sorted, Array.ConvertAll(cells, cell => cell with { Levels = Moved(cell.Levels) }));
    }

    /// <summary>
    /// The columns to tabulate, with the parent columns of their hierarchies. Unless the user names them, they are those that the
    /// releases have; null if there are none.
    /// </summary>
    public static string[]? VariablesOf(HeadedRows rows, ProblemSource source)
    {
        var reading = source.Quiet().Reading;
        string[]? names = reading.Variables;
        if (names is null && source.Releases.Length > 0)
        {
            var sheets = ReleaseContents.Read(reading.Files.OpenAll(source.Releases), reading, source.Rules).Sheets;
            names = [.. rows.Header.Where(name => sheets.Any(sheet => Names.IndexOf(sheet.Header, name) >= 0))
                .Except(reading.Details!.Named.Select(column => column.Name), StringComparer.OrdinalIgnoreCase)];
        }

        var parents =
            source.Rules.Hierarchies.Select(hierarchy => hierarchy.Source).Where(name => Names.IndexOf(rows.Header, name) >= 0);
        return names is null or [] ? null : [.. names.Union(parents, StringComparer.OrdinalIgnoreCase)];
    }

    /// <param name="missingRows">How many records have a missing value in a variable.</param>
    public CellTally Tally(out long missingRows)
    {
        int[] variables =
            [.. options.Variables!.Select(name => Names.Find(rows.Header, name, "--variables", "column")).Distinct()];
        var tally = new CellTally(rows.File, Array.ConvertAll(variables, column => rows.Header[column]));
        var amounts = new AmountColumn(rows, Names.IndexOf(rows.Header, columns.Sum!), options);
        var weights = columns.Weight is null ? null : new AmountColumn(rows, Names.IndexOf(rows.Header, columns.Weight), options);
        int holding = columns.Contributor is null ? -1 : Names.IndexOf(rows.Header, columns.Contributor);
        decimal total = 0;
        long records = 0;
        while (rows.MoveNext())
        {
            if (Amount(amounts) is not { } amount)
            {
                continue;
            }

            decimal weighted = weights is null ? amount : amount * Weight(weights);
            if ((total += weighted) > Limits.Count)
            {
                throw amounts.Error("the amounts add up to over the limit of 10^15; use a larger unit");
            }

            Label(tally, variables);
            tally.Add(0, rows.Line);
            records++;
            sumsByLine[tally.FirstLineOfLastCell] = sumsByLine.GetValueOrDefault(tally.FirstLineOfLastCell) + weighted;
            details.Take(tally).Records.Add(new Contribution(Contributor(holding), amount));
        }

        if (details.VariablesAreAssumed && records >= MinRecordsToTellNames
            && Array.Find(tally.Variables, variable => variable.Levels.Count == records) is { } names)
        {
            throw rows.File.Error(rows.HeaderLine, $"{Names.Quote(names.Name)} differs in every record, so each would be a cell "
                + "of its own; name the table's columns with --variables");
        }

        missingRows = withoutLevel;
        Remark(amounts.Name);
        return WithSums(tally, total);
    }

    // So that 5-9 comes before 10-19.
    private static string SortKey(string label) => Digits().Replace(label, number => number.Value.PadLeft(20, '0'));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    private decimal? Amount(AmountColumn amounts)
    {
        decimal? amount = amounts.Read();
        if (amount is null && options.Missing != Missing.Drop)
        {
            throw amounts.Error("the amount is missing; fill it in, or leave such records out with --missing drop");
        }

        withoutAmount += amount is null ? 1 : 0;
        return amount;
    }

    private static decimal Weight(AmountColumn weights) => weights.Read() is > 0 and <= MaxWeight and var weight
        ? weight
        : throw weights.Error("a weight must be above 0 and at most 10^9; remove the records that are not in the sample");

    private void Label(CellTally tally, int[] variables)
    {
        bool isMissing = false;
        for (int v = 0; v < variables.Length; v++)
        {
            var label = MissingValues.Label(rows[variables[v]], options);
            if (label.IsEmpty || HeadedRows.IsTotal(label))
            {
                throw rows.File.Error(rows.Line, label.IsEmpty
                    ? $"'{rows.Header[variables[v]]}' is empty; if its level is missing, say --missing drop or --missing level"
                    : "this row looks like a total, not a record; remove it, or for a table that is summed already, use "
                        + "--count-column with --contributors-column and --largest");
            }

            isMissing |= MissingValues.IsMark(label);
            tally.Label(v, label);
        }

        withoutLevel += isMissing ? 1 : 0;
    }

    // To take one holding for two would overstate the protection, so names that differ only in letter case are one.
    private int Contributor(int holdingColumn)
    {
        if (holdingColumn < 0 || MissingValues.IsMark(rows[holdingColumn]))
        {
            withoutHolding += holdingColumn < 0 ? 0 : 1;
            return details.ContributorCount++;
        }

        string holding = Spelling.Canonical(rows[holdingColumn].ToString());
        if (!holdings.TryGetValue(holding, out int contributor))
        {
            contributor = holdings[holding] = details.ContributorCount++;
        }

        return contributor;
    }

    private void Remark(string amounts)
    {
        if (withoutAmount > 0)
        {
            options.Note($"{rows.File.Name}: records with no value of {Names.Quote(amounts)} were left out: {withoutAmount:N0}");
        }

        if (withoutHolding > 0)
        {
            options.Note($"{rows.File.Name}: records with no value of {Names.Quote(columns.Contributor!)} were each taken as a "
                + $"contributor of its own: {withoutHolding:N0}");
        }
    }

    // Cells are rounded before they are added up, so that every published total is exactly the sum of its cells.
    private CellTally WithSums(CellTally labels, decimal total)
    {
        int wholeDigits = $"{Math.Ceiling(total) + sumsByLine.Count:F0}".Length;
        int decimals = Math.Clamp(MaxDigits - wholeDigits, 0, AmountText.MaxDecimals);
        if (sumsByLine.Values.Any(sum => Math.Round(sum, decimals) != sum))
        {
            options.Note($"{rows.File.Name}: each cell's sum was rounded to {decimals} decimals");
        }

        var tally = new CellTally(rows.File, Array.ConvertAll(labels.Variables, variable => variable.Name));
        foreach (var cell in labels.Cells())
        {
            for (int v = 0; v < cell.Levels.Length; v++)
            {
                tally.Label(v, labels.Variables[v].Levels[cell.Levels[v]]);
            }

            tally.AddAmount(Math.Round(sumsByLine[cell.Line], decimals), cell.Line);
        }

        return tally;
    }
}

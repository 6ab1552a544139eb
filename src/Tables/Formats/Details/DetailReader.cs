namespace Shuttle.Tables.Formats.Details;

/// <summary>Collects what the <see cref="DetailColumns"/> say, while a true table's rows are tallied.</summary>
internal sealed class DetailReader
{
    // An exporter may round the largest contributions and their total each on its own.
    private const decimal RoundingShare = 1e-6m;

    private readonly HeadedRows rows;
    private readonly ReadOptions options;
    private readonly DetailColumns columns;
    private readonly AmountColumn? contributors, cost;
    private readonly AmountColumn[] largest;
    private readonly (int Column, string Level)[] marks;
    private readonly bool[] isMarkMet;
    private AmountColumn? figures;

    public DetailReader(HeadedRows rows, ReadOptions options)
    {
        this.rows = rows;
        columns = options.Details!;
        this.options = options;
        Columns = [.. columns.Named.Select(column => Names.Find(rows.Header, column.Name, column.Option, "column"))
            .Where(column => Names.IndexOf(options.Variables ?? [], rows.Header[column]) < 0)];
        AmountColumn? Numbers(string? name) => name is null ? null : new(rows, Names.IndexOf(rows.Header, name), options);
        contributors = Numbers(columns.Contributors);
        cost = Numbers(columns.Cost);
        largest = Array.ConvertAll(columns.Largest, name => Numbers(name)!);
        marks = Array.ConvertAll(columns.Primary, mark => (Names.IndexOf(rows.Header, mark.Column), mark.Level));
        isMarkMet = new bool[marks.Length];
    }

    public InputFile File => rows.File;

    public DetailColumns Named => columns;

    /// <summary>The columns that it reads, but for any that the user lists as variables too.</summary>
    public int[] Columns { get; }

    /// <summary>Whether the user left it to the file to say which columns are variables.</summary>
    public bool VariablesAreAssumed => options.Variables is null;

    /// <summary>
    /// By the line on which their labels first appear, which a tallied cell keeps whatever is done to its levels.
    /// </summary>
    public Dictionary<int, RowDetails> ByLine { get; } = [];

    /// <summary>How many contributors the records have.</summary>
    public int ContributorCount { get; set; }

    /// <summary>Takes the mark and the cost of the current row, which has just been added to a tally.</summary>
    public RowDetails Take(CellTally tally)
    {
        if (!ByLine.TryGetValue(tally.FirstLineOfLastCell, out var details))
        {
            details = ByLine[tally.FirstLineOfLastCell] = new RowDetails();
        }

        for (int m = 0; m < marks.Length; m++)
        {
            if (rows[marks[m].Column].Equals(marks[m].Level, StringComparison.OrdinalIgnoreCase))
            {
                details.IsMarked = isMarkMet[m] = true;
            }
        }

        if (cost is not null)
        {
            details.Cost = (details.Cost ?? 0) + (cost.Read() ?? throw cost.Error("the cost is missing; give every row one"));
        }

        return details;
    }

    /// <summary>The same for a row that has a figure, with its contributors.</summary>
    public void TakeSummed(CellTally tally, int figureColumn)
    {
        var details = Take(tally);
        if (VariablesAreAssumed && tally.Added > tally.DistinctCells)
        {
            throw rows.File.Error(
                rows.Line, $"without {Names.List([.. Columns.Select(column => rows.Header[column])])}, this row has "
                + $"the labels of line {tally.FirstLineOfLastCell}; list the table's columns with --variables, or for records of "
                + "amounts, use --sum");
        }

        if (columns.DescribesSums)
        {
            figures ??= new AmountColumn(rows, figureColumn, options);
            details.Sums.Add(Summed(figures.Read() ?? 0));
        }
    }

    /// <summary>Refuses a mark that no row has, since a mistyped one would leave its cells published.</summary>
    public void RequireMarks()
    {
        if (Array.IndexOf(isMarkMet, false) is >= 0 and var unmet)
        {
            var (column, level) = columns.Primary[unmet];
            throw new InputException(
                $"--primary: no row of {rows.File.Name} has {Names.Quote(level)} in {Names.Quote(column)}; check the spelling");
        }
    }

    private SummedRow Summed(decimal amount)
    {
        long? count = contributors is null ? null : Count(contributors, amount);
        decimal[] given = new decimal[largest.Length];
        for (int rank = 0; rank < given.Length; rank++)
        {
            bool mayBeEmpty = rank >= count || given.Sum() >= amount;
            given[rank] = largest[rank].Read()
                ?? (mayBeEmpty ? 0 : throw largest[rank].Error("the contribution is missing, so the row cannot be judged"));
            if (rank > 0 && given[rank] > given[rank - 1])
            {
                throw largest[rank].Error($"the contribution exceeds that in {Names.Quote(largest[rank - 1].Name)}; "
                    + "give --largest its columns from the largest down");
            }
        }

        decimal lastDigit = new(1, 0, 0, false, amount.Scale);
        if (given.Sum() > amount + Math.Max(given.Length * lastDigit, RoundingShare * amount))
        {
            throw rows.File.Error(rows.Line, $"the largest contributions add up to {given.Sum()}, which is over the amount of "
                + $"{amount}; check --largest and --count-column. Negative contributions cannot be judged");
        }

        if (given is [0, ..] && amount > (count ?? 1) * lastDigit)
        {
            throw largest[0].Error($"the largest contribution is 0, but the amount is {amount}; check --largest");
        }

        return new SummedRow(amount, count, given);
    }

    private static long Count(AmountColumn column, decimal amount) => column.Read() switch
    {
        null or 0 when amount > 0 => throw column.Error($"there are no contributors, but the amount is {amount}"),
        null => 0,
        { } count when decimal.IsInteger(count) => (long)count,
        var count => throw column.Error($"{count} is no whole number; give the number of contributors without weights"),
    };
}

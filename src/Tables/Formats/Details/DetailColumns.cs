namespace Shuttle.Tables.Formats.Details;

/// <summary>The rows that have this level in this column are primary.</summary>
internal sealed record PrimaryMark(string Column, string Level);

/// <summary>The columns of a true table that are no variables, but say who stands behind a figure or how to treat it.</summary>
internal sealed record DetailColumns
{
    /// <summary>The amount of each record.</summary>
    public string? Sum { get; init; }

    /// <summary>Records that agree in this column are one contributor.</summary>
    public string? Contributor { get; init; }

    /// <summary>The sampling weight of each record.</summary>
    public string? Weight { get; init; }

    /// <summary>In a table that is summed already, the number of contributors.</summary>
    public string? Contributors { get; init; }

    /// <summary>In a table that is summed already, the largest contribution, the second largest, and so on.</summary>
    public string[] Largest { get; init; } = [];

    public PrimaryMark[] Primary { get; init; } = [];

    /// <summary>What it costs to hide a cell.</summary>
    public string? Cost { get; init; }

    internal bool DescribesSums => Contributors is not null || Largest.Length > 0;

    internal bool KnowsContributors => Sum is not null || DescribesSums;

    /// <summary>Each column that is named, with the option that names it.</summary>
    internal IEnumerable<(string Option, string Name)> Named =>
        new[]
        {
            ("--sum", Sum), ("--contributor", Contributor), ("--weight", Weight), ("--contributors-column", Contributors),
            ("--cost-column", Cost),
        }
        .Where(column => column.Item2 is not null).Select(column => (column.Item1, column.Item2!))
        .Concat(Largest.Select(name => ("--largest", name)))
        .Concat(Primary.Select(mark => ("--primary", mark.Column)));

    /// <summary>The source, read with these columns. A table with contributors holds amounts.</summary>
    /// <exception cref="InputException">The columns contradict each other or the source.</exception>
    public ProblemSource ApplyTo(ProblemSource source)
    {
        if (Named.FirstOrDefault().Option is not { } option)
        {
            return source;
        }

        if (Fault(option, source) is { } fault)
        {
            throw new InputException(fault);
        }

        return source with
        {
            Rules = source.Rules with { Amounts = source.Rules.Amounts || KnowsContributors },
            Reading = source.Reading with { Details = this, CountColumn = source.Reading.CountColumn ?? Sum },
        };
    }

    public InputException NotForThisFile() => new($"{Named.First().Option} is for records or a table with named columns");

    private string? Fault(string option, ProblemSource source)
    {
        if (source.Table is null)
        {
            return $"{option} names a column of the records or the true table, and neither is given";
        }

        if (source.Reading.Grid || source.Reading.Outcomes is not null || source.HardyWeinberg || source.Logistic is not null)
        {
            return $"{option} cannot be combined with --grid, --outcomes or --model";
        }

        if (Sum is null && (Contributor ?? Weight) is not null)
        {
            return $"{option} is for records of amounts; name their column with --sum";
        }

        return Sum is not null && DescribesSums
            ? "--sum is for records, and --contributors-column and --largest for a table that is summed already; name that "
                + "table's amounts with --count-column"
            : null;
    }
}

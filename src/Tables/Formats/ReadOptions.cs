namespace Shuttle.Tables.Formats;

/// <summary>What the user said about the input files, and where remarks on them go.</summary>
internal sealed record ReadOptions
{
    public string? CountColumn { get; init; }

    /// <summary>Every row is one person, whatever the columns are called.</summary>
    public bool Records { get; init; }

    public bool NoHeader { get; init; }

    public bool Grid { get; init; }

    /// <summary>The columns to keep, summing over the rest; null keeps all.</summary>
    public string[]? Variables { get; init; }

    /// <summary><c>All</c> and <c>Sum</c> are levels like any other, and so is <c>Total</c> in the observed table.</summary>
    public bool TotalIsLevel { get; init; }

    public Missing Missing { get; init; }

    /// <summary>Columns of counts that are the levels of one more variable, the last; null for none.</summary>
    public string[]? Outcomes { get; init; }

    /// <summary>Each is <c>VARIABLE=a,b,c</c>: the order of a variable's levels in the observed table.</summary>
    public string[] Levels { get; init; } = [];

    /// <summary>Each is <c>VARIABLE=1,2,5</c>: a number for each level.</summary>
    public string[] Scores { get; init; } = [];

    /// <summary>The true table's columns of contributors, marks and costs; null for none.</summary>
    public Details.DetailColumns? Details { get; init; }

    public string? Encoding { get; init; }

    public string? Sheet { get; init; }

    /// <summary>Hears what was skipped or assumed, in lines for the user.</summary>
    internal Action<string> Note { get; init; } = _ => { };

    public FileSet Files { get; init; } = new();
}

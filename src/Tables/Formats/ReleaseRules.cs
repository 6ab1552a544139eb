using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Tables.Formats;

/// <summary>Rounded percentages, and what they are shares of.</summary>
/// <param name="Column">Null for those written beside the figures, as in <c>12 (3.4%)</c>.</param>
/// <param name="Over">The variables that their base is summed over, or the column that holds it.</param>
internal sealed record PercentRule(string? Column, string[] Over)
{
    public bool AppliesTo(ReleaseSheet sheet) => Column is null || Names.IndexOf(sheet.Header, Column) >= 0;
}

/// <summary>Rows with this level in this column are withheld, whatever figure they show.</summary>
internal sealed record FlagRule(string Column, string Level);

/// <summary>What the user said of how a release was published.</summary>
internal sealed record ReleaseRules
{
    /// <summary>What a suppression mark stands for.</summary>
    public (long Lower, long Upper) Suppressed { get; init; } = (0, Problem.Unbounded);

    /// <summary>Whether the user said so. Otherwise an audit also tries the reading that a mark is never 0.</summary>
    public bool SuppressedIsGiven { get; init; }

    /// <summary>Each figure was rounded on its own to the nearest multiple of this.</summary>
    public long RoundedTo { get; init; } = 1;

    /// <summary>A cell that a file does not list is zero, not unknown.</summary>
    public bool AbsentIsZero { get; init; }

    /// <summary>Even a code of a hierarchy that no file lists is unknown, and not left out where the sums allow it.</summary>
    public bool AbsentIsUnknown { get; init; }

    public HierarchySource[] Hierarchies { get; init; } = [];

    /// <summary>Further labels of totals, each alone or as <c>variable=label</c>.</summary>
    public string[] Totals { get; init; } = [];

    /// <summary>What marks stand for: <c>hidden</c>, a number or an interval.</summary>
    public (string Text, string Meaning)[] Marks { get; init; } = [];

    /// <summary>Pairs of names of one variable or level.</summary>
    public (string First, string Second)[] Same { get; init; } = [];

    /// <summary>Nothing is inferred from the files, and no other reading is tried.</summary>
    public bool Flat { get; init; }

    public PercentRule[] Percents { get; init; } = [];

    public FlagRule[] Flags { get; init; } = [];

    /// <summary>Columns that repeat each group's total.</summary>
    public string[] TotalColumns { get; init; } = [];

    /// <summary>Columns that are no variables, but may still say something of the figures.</summary>
    public string[] NonVariables { get; init; } = [];

    /// <summary>The columns, sheets and other parts that say nothing of the figures, each as <c>--ignore</c> takes it.</summary>
    public string[] Ignored { get; init; } = [];

    /// <summary>Whether it is an error that an unused part could bear on the figures.</summary>
    public bool Strict { get; init; }

    /// <summary>Figures are real numbers, not counts.</summary>
    public bool Amounts { get; init; }

    /// <summary>Whether a name is given in any letter case, in a list with commas, or by its start and an asterisk.</summary>
    public static bool Matches(string given, string name) => given.Split(',', StringSplitOptions.TrimEntries).Append(given)
        .Any(one => one.Equals(name, StringComparison.OrdinalIgnoreCase)
            || (one is [_, .., '*'] && name.StartsWith(one[..^1], StringComparison.OrdinalIgnoreCase)));

    public bool Ignores(string name) => Array.Exists(Ignored, given => Matches(given, name));

    public bool NamesTotal(string variable, string label) => Totals.Length > 0 && Array.Exists(Totals, total =>
        Spelling.Canonical(total.StartsWith($"{variable}=", StringComparison.OrdinalIgnoreCase) ? total[(variable.Length + 1)..]
            : total)
            .Equals(Spelling.Canonical(label), StringComparison.OrdinalIgnoreCase));

    /// <summary>Equal for rules that add the same to those that the user gave, in any order.</summary>
    public string Key() => string.Join('\n',
        Hierarchies.SelectMany(source => source.Tree?.Links.Select(link => $"{source.Variable}{link}") ?? [$"{source}"])
        .Concat(Flags.Select(flag => $"{flag}")).Concat(Totals).Concat(NonVariables)
        .Concat(TotalColumns.Select(name => $"+{name}"))
        .Concat(Marks.Concat(Same).Select(pair => $"{pair}"))
        .Concat(Percents.Select(rule => $"{rule.Column}%{string.Join(',', rule.Over)}"))
        .Append($"{AbsentIsZero}{AbsentIsUnknown}")
        .Distinct().Order(StringComparer.Ordinal));

    /// <summary>Whether <c>--same</c> joins two names.</summary>
    public bool Joins(string one, string other) => Array.Exists(Same, pair => pair == (one, other) || pair == (other, one));
}

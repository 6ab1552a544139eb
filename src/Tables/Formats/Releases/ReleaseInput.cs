using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats.Releases;

/// <summary>The files of a release, in memory, from which any reading of them can be linked.</summary>
internal sealed class ReleaseInput
{
    private readonly HashSet<string> noted = [];
    private readonly long tableScale;

    /// <param name="tableScale">The table's counts are in units of one over this.</param>
    public ReleaseInput(ProblemSource source, InputFile[] files, ObservedTable? table, long tableScale = 1)
    {
        // A remark is made once, however many readings are tried.
        Options = source.Reading with { Note = note => (noted.Add(note) && !IsQuiet ? source.Reading.Note : null)?.Invoke(note) };
        (Source, Table, this.tableScale) = (source, table, tableScale);
        Sheets = Array.ConvertAll(files, file => ReleaseSheet.Read(file, Options, source.Rules));
        bool hasAmounts = Sheets.Any(sheet => sheet.HasStatuses && sheet.Rows.Exists(row => row.Fields[^2].Contains('.')));
        Rules = source.Rules with { Amounts = source.Rules.Amounts || hasAmounts };
        Rules = Rules with { Hierarchies = Array.ConvertAll(Rules.Hierarchies, Open) };
    }

    public ProblemSource Source { get; }

    public ReadOptions Options { get; }

    public ReleaseRules Rules { get; }

    public ObservedTable? Table { get; }

    public ReleaseSheet[] Sheets { get; }

    /// <summary>Set once the reading is chosen, so that others make no remarks.</summary>
    public bool IsQuiet { get; set; }

    /// <summary>Reads a hierarchy's file, if it has one.</summary>
    public static HierarchySource Open(HierarchySource source, ReadOptions options) =>
        source.Tree is not null || source.IsRule
            ? source
            : source with { Tree = Hierarchy.Read(InputFile.Open(source.Source), options) };

    /// <summary>The reading that keeps every guess which the sums allow.</summary>
    public LinkedRelease Link(ReleaseRules rules)
    {
        var guesses = (rules.Flat ? Guesses.NoUnlistedCodes | Guesses.ExactAmounts : Guesses.All)
            & ~(rules.AbsentIsUnknown ? Guesses.NoUnlistedCodes : 0);
        var first = new LinkedRelease(this, rules, guesses);
        var open = first.Guessed & ~(rules.AbsentIsZero ? Guesses.NoUnlistedCodes : 0)
            & ~(Sheets.Any(sheet => sheet.HasStatuses) ? Guesses.ExactAmounts : 0);
        if (open == Guesses.None || first.AddsUp)
        {
            return first;
        }

        // Amounts with no decimals would pass off a mistyped total as rounding.
        open &= first.Scale == 1 ? ~Guesses.ExactAmounts : Guesses.All;
        Guesses[] doubted = [Guesses.ExactAmounts, Guesses.NoUnlistedCodes, Guesses.Ranges, Guesses.ParentColumns];
        return doubted.Where(guess => open.HasFlag(guess)).Select(guess => new LinkedRelease(this, rules, guesses & ~guess))
            .FirstOrDefault(other => other.AddsUp && IsBorneOut(first, other), first);
    }

    /// <summary>The files under some rules, with their parent columns folded.</summary>
    public ParentColumns Files(ReleaseRules rules, bool foldsUntold)
    {
        string[] observed = [.. Table?.Shape.Variables.Select(variable => variable.Name) ?? []];
        var folded = new ParentColumns([.. Sheets.Select(sheet => ReleaseFile.Of(
            sheet, new SheetColumns(sheet, rules, Options, name => IsLinked(sheet, name, rules)), rules, Options,
                Table?.Shape))]);
        foreach (var source in rules.Hierarchies)
        {
            // The columns of a hierarchy's file may be those of the release too.
            string[] parents = source.Tree is { } tree ? [.. Enumerable.Reverse(tree.Heading)] : [source.Source];
            foreach (string parent in parents.Where(parent => parent != source.Variable && Names.IndexOf(observed, parent) < 0
                && folded.Files.Exists(file => file.Variables.Contains(parent))
                && (source.Tree is null
                    || folded.Files.Exists(file => file.Variables.Contains(parent) && file.Variables.Contains(source.Variable)))))
            {
                folded.Fold(parent, source.Variable);
            }

            if (source.Tree is null && !source.IsRule
                && folded.Folded.Find(fold => fold.Source == source.Source)?.Tree is not { Links.Count: > 0 })
            {
                throw source.Error(Names.IndexOf(observed, source.Source) >= 0
                    ? "the table has both as variables; leave the parent out with --variables, or use --absent zero"
                    : "no release has both columns");
            }
        }

        if (foldsUntold && !(rules.AbsentIsZero && Table is null && IsSmall(folded.Files)))
        {
            folded.FoldSure((parent, _) => Names.IndexOf(observed, parent) < 0);
        }

        return folded;
    }

    /// <summary>Whether the table, an option or another file has a column as a variable.</summary>
    public bool IsLinked(ReleaseSheet sheet, string name, ReleaseRules rules) =>
        Names.IndexOf([.. Table?.Shape.Variables.Select(variable => variable.Name) ?? []], name) >= 0
        || Array.Exists(rules.Same, pair => pair.First == name || pair.Second == name)
        || rules.Hierarchies.Any(source => source.Variable.Equals(name, StringComparison.OrdinalIgnoreCase)
            || source.Source == name)
        || Sheets.Any(other => !ReferenceEquals(other, sheet) && other.Needs(name));

    /// <summary>The least power of ten that makes every amount whole.</summary>
    public long Scale(List<ReleaseFile> files) => files.SelectMany(file => file.Sheet.HasStatuses
            ? file.Rows.Select(row => ArgusOutput.Value(row.Source) ?? 0)
            : file.Rows.Select(row => row.Figure).Distinct().SelectMany(figure => new[] { figure.Lower, figure.Upper % 1 }))
        .Select(AmountText.ScaleOf).Append(tableScale).Max();

    /// <summary>The table's counts in a reading's units.</summary>
    public long[] TableCounts(LinkedRelease release) =>
        Array.ConvertAll(Table!.Counts.Counts, count => release.Units((decimal)count / tableScale, Source.Table!));

    // With --absent zero, the parents and children of a small table need no folding: the pairs that it lacks are zero.
    private static bool IsSmall(List<ReleaseFile> files) =>
        files.TrueForAll(file => file.Variables.Select((_, c) => file.Labels(c).Length)
            .Aggregate(1.0, (size, n) => size * n) <= 1 << 20);

    // Unknown cells can make any total add up, so a mistyped one is no reason to cross parents with children, or to part ranges.
    private static bool IsBorneOut(LinkedRelease guessed, LinkedRelease other) =>
        (guessed.Guessed & ~other.Guessed) is not (Guesses.Ranges or Guesses.ParentColumns)
        || other.Equalities(-1) >= guessed.Equalities(-1);

    private HierarchySource Open(HierarchySource source) =>
        !File.Exists(source.Source) && Sheets.Any(sheet => sheet.Header.Contains(source.Source)) ? source : Open(source, Options);
}

namespace Shuttle.Tables.Formats.Releases;

/// <summary>The files of a release, in memory, from which any reading of them can be linked.</summary>
internal sealed class ReleaseInput
{
    private readonly HashSet<string> noted = [];
    private readonly long tableScale = 1;

    /// <param name="tableScale">The table's counts are in units of one over this.</param>
    public ReleaseInput(ProblemSource source, InputFile[] files, ObservedTable? table, long tableScale = 1)
        : this(source, options => ReleaseContents.Read(files, options, source.Rules), table) =>
        this.tableScale = tableScale;

    public ReleaseInput(ProblemSource source, Func<ReadOptions, ReleaseContents> read, ObservedTable? table)
    {
        (Source, Table, Options) = (source, table, source.Reading with { Note = NoteOnce });
        Contents = read(Options);
        Sheets = [.. Contents.Sheets];
        bool hasAmounts = Sheets.Any(sheet => sheet.HasStatuses && sheet.Rows.Exists(row => row.Fields[^2].Contains('.')));
        Rules = source.Rules with { Amounts = source.Rules.Amounts || hasAmounts };

        // A file that states its hierarchy needs no parent column, so an option that names one has nothing to add.
        bool IsStated(HierarchySource declared) => declared is { Tree: null, IsRule: false }
            && !Options.Files.Exists(declared.Source) && Contents.Hierarchies.Count > 0
            && !Sheets.Any(sheet => sheet.Header.Contains(declared.Source)) && !Path.HasExtension(declared.Source);
        var stated = Contents.Hierarchies.Where(tree => Sheets.Any(sheet => sheet.Header.Contains(tree.Variable)));
        Rules = Rules with { Hierarchies = [.. Rules.Hierarchies.Where(one => !IsStated(one)).Select(Open), .. stated] };
    }

    public ProblemSource Source { get; }

    public ReadOptions Options { get; }

    public ReleaseRules Rules { get; }

    public ObservedTable? Table { get; }

    public ReleaseContents Contents { get; }

    public ReleaseSheet[] Sheets { get; }

    /// <summary>Set once the reading is chosen, so that others make no remarks.</summary>
    public bool IsQuiet { get; set; }

    /// <summary>Reads a hierarchy's file, if it has one.</summary>
    public static HierarchySource Open(HierarchySource source, ReadOptions options) =>
        source.Tree is not null || source.IsRule
            ? source
            : source with { Tree = Hierarchy.Read(options.Files.Open(source.Source), options) };

    /// <summary>The reading that keeps every guess which the sums allow.</summary>
    public LinkedRelease Link(ReleaseRules rules)
    {
        var assumptions = (rules.Flat ? Assumptions.NoUnlistedCodes | Assumptions.ExactAmounts : Assumptions.All)
            & ~(rules.AbsentIsUnknown ? Assumptions.NoUnlistedCodes : 0);
        var first = new LinkedRelease(this, rules, assumptions);
        var open = first.Assumed & ~(rules.AbsentIsZero ? Assumptions.NoUnlistedCodes : 0)
            & ~(Sheets.Any(sheet => sheet.HasStatuses) ? Assumptions.ExactAmounts : 0);
        if (open == Assumptions.None || first.AddsUp)
        {
            return first;
        }

        // Amounts with no decimals would pass off a mistyped total as rounding.
        open &= first.Scale == 1 ? ~Assumptions.ExactAmounts : Assumptions.All;
        Assumptions[] doubted =
            [Assumptions.ExactAmounts, Assumptions.NoUnlistedCodes, Assumptions.Ranges, Assumptions.ParentColumns];
        return doubted.Where(guess => open.HasFlag(guess)).Select(guess => new LinkedRelease(this, rules, assumptions & ~guess))
            .FirstOrDefault(other => other.AddsUp && IsConfirmed(first, other), first);
    }

    /// <summary>The files under some rules, with their parent columns folded.</summary>
    public ParentColumns Files(ReleaseRules rules, bool foldsUndeclared)
    {
        string[] observed = [.. Table?.Shape.Variables.Select(variable => variable.Name) ?? []];
        var folded = new ParentColumns([.. Sheets.Select(sheet => ReleaseFile.Of(
            sheet, new SheetColumns(sheet, rules, Options, name => IsLinked(sheet, name, rules)), rules, Options,
                Table?.Shape))]);
        bool AreTogether(string one, string other) =>
            folded.Files.Exists(file => file.Variables.Contains(one) && file.Variables.Contains(other));
        foreach (var source in rules.Hierarchies.Where(source => !source.IsRule))
        {
            if (source.Tree is null
                && (Names.IndexOf(observed, source.Source) >= 0 || !AreTogether(source.Source, source.Variable)))
            {
                throw source.Error(Names.IndexOf(observed, source.Source) >= 0
                    ? "the table has both as variables; leave the parent out with --variables, or use --absent zero"
                    : "no release has both columns");
            }

            // The columns of a hierarchy's file may be those of the release too.
            string[] parents = source.Tree is { } tree ? [.. Enumerable.Reverse(tree.Heading)] : [source.Source];
            foreach (string parent in parents.Where(parent => parent != source.Variable && Names.IndexOf(observed, parent) < 0
                && AreTogether(parent, source.Variable)))
            {
                folded.Declare(parent, source.Variable);
            }
        }

        if (foldsUndeclared && !(rules.AbsentIsZero && Table is null && IsSmall(folded.Files)))
        {
            folded.DeclareSure(parent => Names.IndexOf(observed, parent) < 0);
        }

        folded.Fold();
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
    private static bool IsConfirmed(LinkedRelease assumed, LinkedRelease other) =>
        (assumed.Assumed & ~other.Assumed) is not (Assumptions.Ranges or Assumptions.ParentColumns)
        || other.Equalities(-1) >= assumed.Equalities(-1);

    // A remark is made once, however many readings are tried.
    private void NoteOnce(string note)
    {
        if (noted.Add(note) && !IsQuiet)
        {
            Source.Reading.Note(note);
        }
    }

    private HierarchySource Open(HierarchySource source) =>
        !Options.Files.Exists(source.Source) && Sheets.Any(sheet => sheet.Header.Contains(source.Source))
            ? source
            : Open(source, Options);
}

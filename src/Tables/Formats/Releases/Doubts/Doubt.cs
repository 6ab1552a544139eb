namespace Shuttle.Tables.Formats.Releases.Doubts;

/// <summary>Another way to read the files, and the option that asks for it.</summary>
internal sealed record Reading(ReleaseRules Rules, string Option)
{
    /// <summary>Some rules with one more hierarchy.</summary>
    public static Reading Nesting(ReleaseRules rules, HierarchySource source) =>
        new(rules with { Hierarchies = [.. rules.Hierarchies, source] }, HierarchyOption(source.Variable, source.Source));

    public static string HierarchyOption(string variable, string source) =>
        $"--hierarchy {Names.Argument($"{variable}={source}")}";
}

/// <summary>A sign that the files may mean more than they were read to, and the readings that would follow.</summary>
internal sealed record Doubt(string Evidence, Reading[] Readings)
{
    /// <summary>Whether the evidence stands even if one of its readings cannot be carried out.</summary>
    public bool IsFirm { get; init; }

    /// <summary>Whether it stands even if no table fits any of them.</summary>
    public bool MustFit { get; init; }

    /// <summary>Whether the true reading may be none of them, so that nothing can be called safe.</summary>
    public bool IsOpen { get; init; }

    /// <summary>Whether figures that were withheld may have gone unaudited.</summary>
    public bool HidesFigures { get; init; }

    /// <summary>Whether it matters only where no table fits the files as they were read.</summary>
    public bool OnlyMends { get; init; }

    /// <summary>Whether it is no evidence itself, and matters only for the firm doubts that its reading raises.</summary>
    public bool OnlyLeads { get; init; }

    /// <summary>What settles it.</summary>
    public string Option { get => field ?? Readings[0].Option; init; }

    /// <summary>What to say if it is unfounded.</summary>
    public string Otherwise { get; init; } = "--flat";

    /// <summary>Every doubt about one reading of a release. Each is looked for only when it is asked for.</summary>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public static IEnumerable<Doubt> About(
        LinkedRelease release, ReleaseInput input, SparseTable? truth, CancellationToken stop) =>
        release.Files.SelectMany(file => ColumnDoubts.Flags(file, release.Rules))
            .Concat(LabelDoubts.About(release, input))
            .Concat(release.Files.SelectMany(file => ColumnDoubts.About(release, file, input, stop)))
            .Concat(new[] { release }.SelectMany(_ => new UndeclaredSums(release, truth, stop).Doubts()));
}

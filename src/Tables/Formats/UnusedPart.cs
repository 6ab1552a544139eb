namespace Shuttle.Tables.Formats;

/// <summary>Something in a release's files that the problem does not take into account.</summary>
/// <param name="Place">Where it is in the file, such as <c>column 'rate'</c> or <c>line 14</c>.</param>
/// <param name="Description">What it holds, or why it could matter.</param>
/// <param name="MayBearOnFigures">False only if it was shown to say nothing of the figures, or the user said so.</param>
internal sealed record UnusedPart(string File, string Place, string Description, bool MayBearOnFigures)
{
    /// <summary>What <c>--ignore</c> takes for all titles and footnotes, all marks, the rows' order, and attachments.</summary>
    public const string Notes = "notes", Marks = "marks", Order = "order", Attachments = "attachments";

    /// <summary>What to give to <c>--ignore</c> to settle it.</summary>
    public required string IgnoreName { get; init; }

    /// <summary>The option that settles some parts.</summary>
    public static string IgnoreOption(IEnumerable<UnusedPart> parts) =>
        $"--ignore {Model.Names.Argument(string.Join(',', parts.Select(part => part.IgnoreName).Distinct()))}";

    public override string ToString() => $"{File}, {Place}: {Description}";
}

using Shuttle.Tables.Formats;

namespace Shuttle.Tables.Library;

/// <summary>A column, line, sheet or mark of a release that was not taken into account.</summary>
public sealed class UnusedInput
{
    private readonly UnusedPart part;

    private UnusedInput(UnusedPart part) => this.part = part;

    public string File => part.File;

    /// <summary>Such as <c>column 'rate'</c> or <c>line 14</c>.</summary>
    public string Place => part.Place;

    public string Description => part.Description;

    /// <summary>If this is true of any, a verdict of safe holds only for what was read.</summary>
    public bool MayBearOnFigures => part.MayBearOnFigures;

    internal static UnusedInput[] Of(ReadingNotes notes) => Array.ConvertAll(notes.Unused, part => new UnusedInput(part));
}

namespace Shuttle.Tables.Formats;

/// <summary>One of a few published figures that no table fits together.</summary>
/// <param name="Line">0 for a cell that its file does not list.</param>
internal sealed record ConflictingFigure(string File, int Line, string[] Levels, long Lower, long Upper)
{
    /// <summary>The ends are in units of one over this.</summary>
    public decimal Scale { get; init; } = 1;

    public override string ToString() =>
        $"{File}{(Line > 0 ? $":{Line}" : " (not listed)")}: {Names.OfFigure(Levels)} is "
        + (Lower == Upper ? $"{Lower / Scale}" : Upper == Problem.Unbounded ? $"at least {Lower / Scale}"
            : Lower == -Problem.Unbounded ? $"at most {Upper / Scale}" : $"{Lower / Scale} to {Upper / Scale}");
}

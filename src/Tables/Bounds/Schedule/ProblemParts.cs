namespace Shuttle.Tables.Bounds.Schedule;

/// <summary>A problem's parts, in a form that travels to silos.</summary>
/// <param name="Box">The bounds of every cell, or null if the problem is one open part.</param>
/// <param name="Asked">The columns of an open part.</param>
internal sealed record ProblemParts(Problem Problem, Intervals? Box, Component[] Components, CellSelection? Asked)
{
    private readonly Lazy<Part[]> parts = new(() => Box is null
        ? [new Part(Problem, Asked!)]
        : Array.ConvertAll(Components, component => new Part(Problem, Box, component)));

    internal Part[] Parts => parts.Value;
}

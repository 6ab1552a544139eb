using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Support;

/// <summary>Audits files as the command does, but in this process.</summary>
internal static class Audits
{
    /// <exception cref="InputException">Where the command exits with 2.</exception>
    public static (AuditAnalysis Asked, AuditResult Result) Run(ProblemSource source, AuditRules rules = null)
    {
        var loaded = ProblemLoader.Load(source);
        var asked = (rules ??= new AuditRules()).Ask(loaded);
        OtherReadings.Check(loaded, rules, asked, Here.Threads());
        return (asked, asked.Run(Here.Threads()));
    }

    public static string Name(this AuditAnalysis asked, int item) => string.Join(',', (item < asked.Hidden.Cells.Length
        ? SuperCell.OfCell(asked.Problem.Shape, asked.Hidden.Cells[item])
        : asked.Hidden.Blocks[item - asked.Hidden.Cells.Length]).Labels(asked.Problem.Shape));
}

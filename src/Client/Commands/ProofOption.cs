using System.CommandLine;
using Shuttle.Client.Terminal;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Model;

namespace Shuttle.Client.Commands;

/// <summary>The option that has a command write the evidence for its bounds.</summary>
internal sealed class ProofOption(Command command)
{
    public Option<string?> Option { get; } = command.Text(
        "--proof",
        "FILE",
        "Write the evidence for each bound, for shuttle verify; or for one cell in VIPR format, if FILE ends in .vipr. "
            + "The file is as confidential as the table.");

    public ProofKind Kind(ParseResult parsed, Problem problem, CellSelection items) =>
        parsed.GetValue(Option) is not { } path ? ProofKind.None
        : problem.Amounts is not null ? throw new InputException("--proof: the table holds amounts, and proofs are for counts")
        : !IsVipr(path) ? ProofKind.Full
        : items.Count == 1 ? ProofKind.Linear
        : throw new InputException($"--proof: a VIPR file is for one cell, not {items.Count:N0}; choose it with --cells");

    /// <summary>Checks the file's place, and returns what writes it; null if no proof was asked for.</summary>
    public Action<Problem, BoundsResult>? Prepare(ParseResult parsed, IEnumerable<string> taken)
    {
        if (parsed.GetValue(Option) is not { } path)
        {
            return null;
        }

        var file = OutputFile.Confidential(Option.Name, path, taken);
        if (!IsVipr(path))
        {
            return (problem, result) => file.Write(stream => ProofFile.Write(stream, problem, result));
        }

        // A VIPR file has one objective.
        var lower = OutputFile.Confidential(Option.Name, path.Insert(path.Length - ".vipr".Length, ".lower"), taken);
        return (problem, result) =>
        {
            file.Write(stream => ProofFile.WriteVipr(stream, problem, result, upper: true));
            if (result.Feasible != false)
            {
                lower.Write(stream => ProofFile.WriteVipr(stream, problem, result, upper: false));
                Messages.Note($"{path} proves the upper bound, and {lower.Paths[0]} the lower one");
            }
        };
    }

    public static bool IsVipr(string path) => path.EndsWith(".vipr", StringComparison.OrdinalIgnoreCase);
}

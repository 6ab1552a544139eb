using System.CommandLine;
using Shuttle.Client.Terminal;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Model;

namespace Shuttle.Client.Commands;

/// <summary>The options that keep what a run has learnt, and start from it.</summary>
internal sealed class StateOptions(Command command)
{
    public Option<string?> Save { get; } =
        command.Text("--save", "FILE", "Keep the bounds and their evidence. The file is as confidential as the table.");

    public Option<string?> From { get; } = command.Text(
        "--from", "FILE", "Start from a saved state: resume a stopped run, or see what a changed release changes.");

    public string[] Paths(ParseResult parsed) => [.. new[] { Save, From }.Select(parsed.GetValue).OfType<string>()];

    public SavedBounds? Earlier(ParseResult parsed, Problem problem)
    {
        if (problem.Amounts is not null)
        {
            parsed.Forbid("is for counts, and the table holds amounts", Save, From);
        }

        return parsed.GetValue(From) is { } path ? StateFile.Read(InputFile.Open(path), problem) : null;
    }

    /// <summary>A state keeps derivations even if no proof was asked for.</summary>
    public ProofKind Keeping(ParseResult parsed, ProofKind asked) =>
        asked == ProofKind.None && parsed.GetValue(Save) is not null ? ProofKind.Notes : asked;

    /// <summary>Checks the file's place, and returns what writes it; null if none was asked for.</summary>
    public Action<SavedBounds>? Prepare(ParseResult parsed, IEnumerable<string> taken)
    {
        var file = parsed.GetValue(Save) is { } path ? OutputFile.Confidential(Save.Name, path, taken) : null;
        return file is null ? null : state => file.Write(stream => StateFile.Write(stream, state));
    }
}

using System.Text;
using Shuttle.Client.Reports;
using Shuttle.Client.Terminal;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Formats.Releases;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Client.Commands;

/// <summary>
/// Writes what <c>protect</c> has chosen. A pattern's bytes are first read back and audited as an outsider would get them, so
/// the file is proven safe and not only the pattern. A proof is of that audit.
/// </summary>
internal sealed class Publisher(ProtectInput input, AuditRules rules, OutputFile output)
{
    private readonly ProblemSource source = input.Source;
    private readonly InputFile? jj = input.Jj?.File;
    private readonly ReadOptions quiet = input.Source.Reading with { Note = _ => { } };
    private readonly RunContext context = new(new ThreadRunner(Environment.ProcessorCount));

    /// <summary>Null for no proof.</summary>
    public Action<Problem, BoundsResult>? WriteProof { get; init; }

    private bool AsWorkbook => output.Paths[0].EndsWith(".xlsx", StringComparison.OrdinalIgnoreCase);

    public void Publish(ProtectAnalysis asked, ProtectResult result)
    {
        var (draft, hidden) = (asked.Draft, asked.Hidden(result.Secondaries!));
        var statuses = result.Secondaries!.Select(cell => (cell, "m")).Concat(asked.Entries.Index()
            .Where(cell => cell.Item is { Protection: not null, IfPrimary: not null }).Select(cell => (cell.Index, "u")));
        byte[] bytes = jj is not null ? Encoding.UTF8.GetBytes(JjFile.Marked(jj, quiet, statuses))
            : new PrintedRows(asked.Problem, source).Bytes(
                [.. asked.Entries.Select(
                    (entry, i) => (entry.IfHidden.Block, hidden[i] ? null : (decimal?)draft.Shown(entry, entry.Value)))],
                AsWorkbook);
        var loaded = ReadBack(bytes);

        // Inner cells that no table lists are not part of what was protected.
        var withheld = loaded.Published.Where(own => own.IsWithheld).Select(own => own.Figure.Block).ToArray();
        var shape = loaded.Problem.Shape;
        var chosen = jj is not null ? null : new CellSelection(
            [.. withheld.Where(block => block.CellCount(shape) == 1).SelectMany(block => block.Cells(shape)).Distinct().Order()],
            [.. withheld.Where(block => block.CellCount(shape) > 1 || block.Names is not null)]);
        var state = result.StateFor(jj is null ? asked.Problem : loaded.Problem).InOrderOf(shape.Variables);
        if ((loaded.Hidden?.Count ?? withheld.Length) < hidden.Count(own => own))
        {
            throw new InputException("nothing was written, because some hidden cells would not read back as hidden");
        }

        Finish(bytes, loaded, chosen, state);
    }

    public void Publish(MarginsAnalysis asked, MarginsResult result)
    {
        var (problem, first) = (asked.With(result.Chosen), asked.Problem.Margins.Length);
        var shape = problem.Shape;
        List<(SuperCell, decimal?)> figures = [];
        foreach (var (m, variables) in result.Chosen.Index())
        {
            var corners =
                new SuperCell([.. Enumerable.Range(0, shape.Rank).Select(v => variables.Contains(v) ? null : new int[1])]);
            figures.AddRange(corners.Members(shape).Zip(problem.MarginCounts(first + m), (levels, count) =>
                (new SuperCell([.. levels.Select((level, v) => variables.Contains(v) ? new[] { level } : null)]),
                    (decimal?)count)));
        }

        byte[] bytes = new PrintedRows(problem, source).Bytes(figures, AsWorkbook);
        if (WriteProof is not null)
        {
            WriteProof(problem, (asked.Audit(result.Chosen) with { Proof = ProofKind.Full }).Run(context).Bounds);
        }

        output.Write(stream => stream.Write(bytes));
    }

    private LoadedProblem ReadBack(byte[] bytes)
    {
        var file = new InputFile(output.Paths[0], bytes);
        if (jj is not null)
        {
            return JjFile.Read(file, new ReadOptions());
        }

        // Beside a true table, the releases are public already. Options that were about the input's layout no longer apply.
        var told = source.Rules;
        var own = new ReleaseRules { Suppressed = told.Suppressed, Hierarchies = told.Hierarchies, Amounts = told.Amounts };
        bool alone = source.Table is null || source.Releases.Length == 0;
        var release = new ProblemSource
        {
            MaxCount = source.MaxCount,
            Rules = alone ? own : told,
            Reading = new ReadOptions { TotalIsLevel = quiet.TotalIsLevel, CountColumn = quiet.CountColumn },
        };
        try
        {
            return ReleaseLoader.Load(
                new ReleaseInput(release, [file, .. alone ? [] : source.Releases.Select(InputFile.Open)], null));
        }
        catch (InputException error)
        {
            throw new InputException($"nothing was written, because the table would not read back: {error.Message}");
        }
    }

    // Insiders were audited with the true table, which a reader of the file lacks.
    private void Finish(byte[] bytes, LoadedProblem loaded, CellSelection? chosen, SavedBounds? witnesses)
    {
        var audit = (rules with { Insiders = false, Sharp = false }).Ask(loaded, chosen) with
        {
            FailuresOnly = true,
            Earlier = witnesses,
            Proof = WriteProof is null ? ProofKind.None : ProofKind.Full,
        };
        var found = audit.Run(context);
        if (audit.Discloses(found) != false)
        {
            throw new InputException("nothing was written, because the table would not read back as safe: if its labels are "
                + "subtotals or ranges of each other, say so with --hierarchy");
        }

        WriteProof?.Invoke(loaded.Problem, found.Bounds);
        output.Write(stream => stream.Write(bytes));
    }
}

using System.Text;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Formats.Releases;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>A file that has passed its last audit.</summary>
/// <param name="Proof">That audit, where a proof was asked for.</param>
/// <param name="HoldsTrueValues">True for a JJ file, which is for a tabulation program and not for publication.</param>
internal sealed record CheckedTable(byte[] Bytes, (Problem Problem, BoundsResult Bounds)? Proof, bool HoldsTrueValues = false)
{
    /// <summary>The same audit for a reader who takes hidden counts to be at least 1. Its tables join the proof.</summary>
    public BoundsResult? IfNonzero { get; init; }
}

/// <summary>
/// Prints what <c>protect</c> has chosen. A pattern's bytes are first read back and audited as an outsider would get them, so
/// the file is proven safe and not only the pattern. A proof is of that audit.
/// </summary>
/// <param name="Source">How the input was read, with copies of its public files.</param>
/// <param name="Jj">The input, if it is a JJ file.</param>
internal sealed record Publisher(ProblemSource Source, InputFile? Jj, DisclosurePolicy Policy, string FileName, bool WantsProof)
{
    private static readonly TimeSpan TimeForMarginsProof = TimeSpan.FromSeconds(1);

    public TableLayout Layout { get; init; } = new();

    /// <exception cref="InputException">No file of that name could hold this table.</exception>
    public static Publisher For(ProtectInput input, ProtectSettings settings)
    {
        var problem = input.Loaded.Problem;
        string extension = Path.GetExtension(settings.Output ?? "").ToLowerInvariant();
        bool isOtherFormat = input.Jj is null ? extension is ".jj" : extension is ".csv" or ".xlsx";
        if (isOtherFormat || extension is ".json" or ".html" or ".xls" or ".tsv")
        {
            throw new InputException($"--output is the protected table, so name a {(input.Jj is null ? ".csv or .xlsx" : ".jj")} "
                + "file; --report FILE is for the report");
        }

        if (Array.Find(problem.Shape.Variables, variable => variable.Levels.Any(level => HeadedRows.IsTotal(level))) is { } odd)
        {
            throw new InputException(
                $"{Names.Quote(odd.Name)} has a level that a reader would take for its total; rename that level");
        }

        if (settings.WantsProof && problem.Amounts is not null)
        {
            throw new InputException("--proof: protect writes proofs for counts, and the table holds amounts");
        }

        return new Publisher(
            input.Source.Quiet(), input.Jj?.File, settings.Policy, settings.Output ?? "the protected table", settings.WantsProof)
        {
            Layout = TableLayout.For(input.Loaded, input.Source, isWorkbook: extension == ".xlsx", settings.Across),
        };
    }

    /// <param name="grace">How long the audit may go on once the run is told to stop.</param>
    /// <returns>Null if it was stopped before the audit was decided.</returns>
    /// <exception cref="InputException">The table would not read back as it was meant.</exception>
    public CheckedTable? Publish(SuppressionProblem question, ProtectResult pattern, RunContext context, TimeSpan grace)
    {
        context.Report(new Progress("reading the table back", 0));
        bool[] hidden = question.Hidden(pattern.Secondaries!);
        byte[] bytes = Jj is null ? Print(question, hidden) : MarkJj(question, pattern.Secondaries!);
        var loaded = ReadBack(new InputFile(FileName, bytes), question.Problem.Amounts?.Scale ?? 1);
        var shape = loaded.Problem.Shape;
        SuperCell[] withheld = [.. loaded.Published.Where(figure => figure.IsWithheld).Select(figure => figure.Figure.Block)];
        if ((loaded.Hidden?.Count ?? withheld.Length) < question.Entries.Where((entry, i) => hidden[i] && !entry.IsUnlisted)
            .Count())
        {
            throw new InputException("nothing was written, because some hidden cells would not read back as hidden");
        }

        // Cells of the joint table were audited with the true table, which says which of them are small.
        var chosen = Jj is not null ? null : new CellSelection(
            [.. withheld.Where(block => block.CellCount(shape) == 1).SelectMany(block => block.Cells(shape)).Distinct().Order()],
            [.. withheld.Where(block => block.CellCount(shape) > 1 || block.Names is not null)]);

        // Insiders were audited with the true table, which a reader of the file lacks.
        var audit = AuditQuestion.About(loaded, Policy.WithoutTrueTable, chosen, sharp: false) with
        {
            FailuresOnly = true,
            Nonzero = null,
            Earlier = pattern.StateFor(Jj is null ? question.Problem : loaded.Problem).InOrderOf(shape.Variables),
        };
        audit = PrimaryCells.WithLevels(audit, question);
        if (RealWitnesses.ShowSafe(audit, audit.Earlier))
        {
            return new CheckedTable(bytes, null, HoldsTrueValues: Jj is not null);
        }

        // A proof is of the file as it stands, and then the reading that hidden counts are not 0 is audited beside it.
        var nonzero = NonzeroMarks(question, hidden, loaded);
        audit = WantsProof
            ? audit with { Nonzero = nonzero, Proof = ProofKind.Full }
            : audit with { Problem = nonzero?.Apply(audit.Problem) ?? audit.Problem };
        using var finishing = new GracePeriod(context, grace);
        var found = audit.Run(finishing.Context);
        return audit.Discloses(found) switch
        {
            false => new CheckedTable(bytes, WantsProof ? (loaded.Problem, found.Bounds) : null, HoldsTrueValues: Jj is not null)
            {
                IfNonzero = found.IfNonzero?.Result.Bounds,
            },
            null when found.Feasible != false => null,
            _ => throw new InputException("nothing was written, because the table would not read back as safe: if its labels are "
                + "subtotals or ranges of each other, say so with --hierarchy"),
        };
    }

    public CheckedTable Publish(MarginsQuestion question, MarginsResult result, RunContext context)
    {
        var problem = question.With(result.Chosen);
        var figures = Enumerable.Range(question.Problem.Margins.Length, result.Chosen.Length)
            .SelectMany(margin => problem.FiguresOf(margin))
            .Select(figure => (figure.Block, (decimal?)figure.Lower));
        using var finishing = new GracePeriod(context, TimeForMarginsProof);
        var audit = question.Audit(result.Chosen) with { Proof = ProofKind.Full };
        return new CheckedTable(
            Layout.Print(problem, [.. figures]),
            WantsProof ? (problem, audit.Run(finishing.Context).Bounds) : null);
    }

    // Null if a hidden figure may be 0. The marks of earlier releases were audited with the true table.
    private NonzeroReading? NonzeroMarks(SuppressionProblem question, bool[] hidden, LoadedProblem loaded)
    {
        bool hidesNoZero = Jj is null && question.Problem.Amounts is null
            && question.Entries.Where((_, entry) => hidden[entry]).All(entry => entry.IfHidden.Lower > 0);
        var earlier = Source.Table is null ? [] : Source.Releases;
        var marks = loaded.Published.Where(published => published.IsWithheld && !earlier.Contains(published.File));
        return hidesNoZero ? new NonzeroReading([.. marks.Select(mark => mark.Figure.Block)], ZerosAreShown: true) : null;
    }

    private byte[] Print(SuppressionProblem question, bool[] hidden)
    {
        var draft = question.Draft;
        var figures = question.Entries.Select(
            (entry, i) => (entry.IfHidden.Block, hidden[i] ? null : (decimal?)draft.Shown(entry, entry.Value)));
        return Layout.Print(question.Problem, [.. figures.Where((_, i) => !question.Entries[i].IsUnlisted)]);
    }

    private byte[] MarkJj(SuppressionProblem question, int[] secondaries)
    {
        var newPrimaries = Enumerable.Range(0, question.Entries.Length)
            .Where(cell => question.Entries[cell] is { Protection: not null, IfPrimary: not null });
        var statuses = secondaries.Select(cell => (cell, "m")).Concat(newPrimaries.Select(cell => (cell, "u")));
        return Encoding.UTF8.GetBytes(JjFile.Marked(Jj!, Source.Reading, statuses));
    }

    // The hidden amounts may have more decimals than the published ones, so the scale is the true table's.
    private LoadedProblem ReadBack(InputFile file, long scale)
    {
        if (Jj is not null)
        {
            return JjFile.Read(file, new ReadOptions(), Source.Rules.Amounts);
        }

        // Beside a true table, the releases are public already. Options that were about the input's layout no longer apply.
        var (rules, reading) = (Source.Rules, Source.Reading);
        string[] others = Source.Table is null ? [] : Source.Releases;
        var release = new ProblemSource
        {
            MaxCount = Source.MaxCount,
            Rules = others.Length > 0
                ? rules
                : new ReleaseRules { Suppressed = rules.Suppressed, Hierarchies = rules.Hierarchies, Amounts = rules.Amounts },
            Reading =
                new ReadOptions { TotalIsLevel = reading.TotalIsLevel, CountColumn = reading.CountColumn, Files = reading.Files },
        };
        try
        {
            return ReleaseLoader.ReadBack(new ReleaseInput(release, [file, .. reading.Files.OpenAll(others)], null, scale));
        }
        catch (InputException error)
        {
            throw new InputException($"nothing was written, because the table would not read back: {error.Message}");
        }
    }
}

using System.Text.Json.Serialization;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Disclosure.Protect;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>Which further cells must be hidden, and what is the table to publish?</summary>
/// <param name="Publisher">Null only in a job of release 0.2.0, whose client made the table itself.</param>
[StoredAs("protect")]
internal sealed record ProtectRequest(SuppressionProblem Question, Publisher? Publisher) : Request<ProtectResult>
{
    [JsonIgnore]
    public override Problem Problem { get => Question.Problem; init => Question = Question with { Problem = value }; }

    internal override string Command => "protect";

    /// <exception cref="OperationCanceledException">It was stopped before a table that fits the releases was found.</exception>
    public static ProtectRequest For(ProblemSource source, ProtectSettings settings, RunContext context)
    {
        var input = new ProtectInput(source, settings.Tables);
        if (settings.Policy is { Small: not null, Contributors.AreGiven: false })
        {
            input.RefuseUnusedContributors();
        }

        var publisher = Publisher.For(input, settings);
        var maker = new DraftMaker(input, settings);
        var question = maker.Make(context);
        var scope = maker.Primaries.AddedTo(ProtectScope.Of(question), question);
        return new ProtectRequest(question, publisher)
        {
            Notes = ReadingNotes.Of(input.Loaded) with { Policy = settings.Policy.Describe(scope) },
        };
    }

    /// <summary>The table that has passed its last audit, and the proof of that audit.</summary>
    public static Attachment[] AttachmentsOf(CheckedTable table)
    {
        var file = new Attachment(AttachmentKind.Table) { Bytes = table.Bytes, IsConfidential = table.HoldsTrueValues };
        return table.Proof is var (problem, bounds) ? [file, ProofFile.Of(problem, bounds, table.IfNonzero)] : [file];
    }

    protected override ProtectResult Compute(RunContext context)
    {
        var protector = new Protector(Question, context);
        var pattern = protector.Run();
        if (pattern.Secondaries is null || Publisher is null)
        {
            return pattern;
        }

        return Publisher.Publish(Question, pattern, context, protector.TimeToFinish) is { } table
            ? pattern with { Attachments = AttachmentsOf(table) }
            : ProtectResult.NoPattern;
    }
}

/// <summary>Which margins may be released, and what is their table?</summary>
/// <param name="Publisher">Null where only the names of the margins are wanted.</param>
[StoredAs("margins")]
internal sealed record MarginsRequest(MarginsQuestion Question, Publisher? Publisher) : Request<MarginsResult>
{
    [JsonIgnore]
    public override Problem Problem { get => Question.Problem; init => Question = Question with { Problem = value }; }

    internal override string Command => "protect";

    public static MarginsRequest For(ProblemSource source, ProtectSettings settings)
    {
        if (settings.Policy.Contributors.AreGiven || settings.Keep.Length > 0 || source.Reading.Details is not null)
        {
            throw new InputException(
                "--choose-margins guards small counts; it takes no rules for amounts, marks, costs or --keep");
        }

        var input = new ProtectInput(source);
        var publisher = settings.Output is null ? null : Publisher.For(input, settings);
        var question = MarginsQuestion.Of(input, settings.Policy);
        return new MarginsRequest(question, publisher)
        {
            Notes = ReadingNotes.Of(input.Loaded) with { Policy = settings.Policy.Describe(ProtectScope.Of(question)) },
        };
    }

    protected override MarginsResult Compute(RunContext context)
    {
        var result = Question.Run(context);
        if (result.Chosen.Length == 0 || Publisher is null)
        {
            return result;
        }

        var table = Publisher.Publish(Question, result, context);
        return result with
        {
            Attachments = ProtectRequest.AttachmentsOf(table),
            Complete = result.Complete && table.Proof?.Bounds.Complete != false,
        };
    }
}

using Shuttle.Tables.Analyses;
using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Disclosure;

/// <summary>Runs are stopped at the start of each stage in turn. None may then claim more than a whole run does.</summary>
public sealed class StopTests : IDisposable
{
    // The first two cells of row a add up to 2, which no single sum shows.
    private const string SmallPartialSum = """
        r,p,q,s,t,Total
        a,x,x,x,x,52
        b,x,x,9,9,38
        c,9,9,x,x,68
        Total,20,20,59,59,158
        """;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_audit_that_is_stopped_in_any_phase_is_never_safe_where_a_whole_one_is_not(bool insiders)
    {
        var source = new ProblemSource { Releases = [scratch.Write("r.csv", SmallPartialSum)], Reading = new() { Grid = true } };
        var settings = new AuditSettings(new DisclosurePolicy { Small = 2, Insiders = insiders }) { Sharp = false };
        (AuditRequest Request, AuditResult Result) Audit(RunContext context)
        {
            var request = AuditRequest.For(ProblemLoader.Load(source), settings, context);
            return (request, request.Run(context));
        }

        var (request, whole) = Audit(Here.Threads());
        Assert.Equal((true, 2), (request.Discloses(whole), whole.Groups[0].Total));
        var stopped = AtEachStage(Audit);
        Assert.Superset(new HashSet<string> { "trying other readings", "searching for small sums" }, stopped.Keys.ToHashSet());
        Assert.Equal(insiders, stopped.ContainsKey("asking what insiders learn"));
        Assert.All(stopped.Values, run =>
        {
            Assert.NotEqual(false, run.Request.Discloses(run.Result));
            Assert.False(run.Result.Complete);
        });
    }

    [Fact]
    public void A_small_sum_of_secondary_cells_is_not_passed_when_the_search_for_it_is_stopped()
    {
        var loaded =
            ProblemLoader.Load(new() { Releases = [scratch.Write("r.csv", SmallPartialSum)], Reading = new() { Grid = true } });
        var hidden = loaded.Unpublished();
        var question = AuditQuestion.Of(loaded.Problem, hidden, new Protection[hidden.Count], new() { Small = 2 });
        Assert.True(question.Discloses(question.Run(Here.Threads())));
        var stopped = AtEachStage(question.Run)["searching for small sums"];
        Assert.DoesNotContain(Verdict.Undecided, stopped.Verdicts);
        Assert.Equal((null, false), (question.Discloses(stopped), stopped.Complete));
    }

    [Fact]
    public void A_protection_that_is_stopped_in_any_phase_gives_a_safe_table_or_none()
    {
        var source = new ProblemSource { Table = Here.Example("visits.csv") };
        var policy = new DisclosurePolicy { Small = 2 };
        var stopped = AtEachStage(context => ProtectRequest.For(source, new(policy), context).Run(context));
        Assert.Superset(new HashSet<string> { "searching for small sums", "reading the table back" }, stopped.Keys.ToHashSet());
        Assert.Contains(stopped.Values, result => result.Secondaries is null);
        foreach (var result in stopped.Values)
        {
            Assert.Equal(result.Secondaries is null, result.Attachments.Length == 0);
            Assert.True(result.Secondaries is not null || !result.Complete);
            foreach (var table in result.Attachments)
            {
                File.WriteAllBytes(scratch["out.csv"], table.Bytes);
                var (asked, audit) = Audits.Run(new() { Releases = [scratch["out.csv"]] }, policy);
                Assert.False(asked.Discloses(audit));
            }
        }
    }

    [Fact]
    public void The_search_for_a_first_table_obeys_the_stop()
    {
        string[] releases = [scratch.Write("a.csv", "r,count\na,1\nb,9\n"), scratch.Write("b.csv", "c,count\np,4\nq,6\n")];
        var stopped = Here.Threads(1, new CancellationToken(canceled: true));
        Assert.Throws<OperationCanceledException>(
            () => ProtectRequest.For(new() { Releases = releases }, new(new() { Small = 2 }), stopped));
    }

    [Fact]
    public void The_read_back_runs_under_the_jobs_context_and_writes_nothing_if_it_is_cut_short()
    {
        var request = ProtectRequest.For(new() { Table = Here.Example("visits.csv") }, new(new() { Small = 2 }), Here.Threads());
        var pattern = request.Question.Run(Here.Threads());
        var context = Here.Threads(1, new CancellationToken(canceled: true));
        Assert.NotNull(request.Publisher.Publish(request.Question, pattern, context, TimeSpan.FromMinutes(1)));
        Assert.Null(request.Publisher.Publish(request.Question, pattern, context, TimeSpan.Zero));
    }

    private static Dictionary<string, T> AtEachStage<T>(Func<RunContext, T> run)
    {
        List<string> stages = [];
        run(Here.Threads() with { Report = progress => stages.Add(progress.Stage) });
        return stages.Distinct().ToDictionary(stage => stage, stage =>
        {
            using var stop = new CancellationTokenSource();
            void StopAtStage(Progress progress)
            {
                if (progress.Stage == stage)
                {
                    stop.Cancel();
                }
            }

            return run(Here.Threads(1, stop.Token) with { Report = StopAtStage });
        });
    }
}

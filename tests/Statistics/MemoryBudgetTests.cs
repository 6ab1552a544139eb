using Shuttle.Kernels;
using Shuttle.Tables.Analyses;

namespace Shuttle.Tests.Statistics;

public sealed class MemoryBudgetTests
{
    [Fact]
    public void A_job_that_cannot_fit_is_refused_with_a_word_on_memory()
    {
        var loaded = Given.Table(Given.RandomRows(new RandomStream(1), 3, 12, 12, 12), new() { Margins = "all-2" });
        var sampling = new SamplingSettings(1, 10);
        Request[] requests = [
            CountRequest.For(loaded, SearchMethod.Auto, sampling),
            CountRequest.For(loaded, SearchMethod.Exact, sampling),
            TestRequest.For(loaded, Given.Settings(SearchMethod.Auto), sampling),
            TestRequest.For(loaded, Given.Settings(SearchMethod.Mcmc), sampling),
            SampleRequest.For(loaded, SearchMethod.Sis, Target.Uniform, sampling, resample: false, new()),
            EnumerateRequest.For(loaded, limit: 1),
            ImputeRequest.For(loaded, null, null, [], sampling, new()),
            BasisRequest.For(loaded, BasisKind.Markov),
        ];
        var context = Here.Threads() with { MemoryBudget = 2_000_000 };
        foreach (var request in requests)
        {
            Assert.Contains("--memory", Assert.Throws<InputException>(() => request.Answer(context)).Message);
        }
    }
}

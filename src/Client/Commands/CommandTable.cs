namespace Shuttle.Client.Commands;

/// <summary>The one list of commands. An analysis has a row here, a request, its options and its report.</summary>
internal static class CommandTable
{
    private const string AllFormats = "text|json|csv|html", StreamFormats = "text|json|csv";

    public static AnalysisCommand[] Analyses { get; } =
    [
        new("bounds", AllFormats, command => new BoundsOptions(command), BoundsReport.Of)
        {
            Description = "Find the least and greatest count that each cell can have.",
            Example = "examples/czech.csv --margins '[BF][ABCE][ADE]' --cells small",
        },
        new("audit", AllFormats, command => new AuditOptions(command), AuditReport.Of)
        {
            Description = "Say whether each hidden cell of a release is safe.",
            Example = "--release examples/clinics.csv --small 2",
            MostUsed = ["--release", "--hierarchy", "--grid", "--small", "--min-width", "--fail-on-disclosure", "--output"],
        },
        new("protect", AllFormats, command => new ProtectOptions(command), ProtectReport.Of)
        {
            Description = "Hide the further cells that keep small ones safe, and write a table that can be published.",
            Example = "examples/visits.csv --small 2 --output published.csv",
            ReportOption = "--report",
        },
        new("verify", AllFormats, command => new VerifyOptions(command), VerifyReport.Of)
        {
            Description = "Check a proof, and report the bounds that it confirms or, with an audit's rules, its verdict.",
            Example = "examples/czech.csv --margins all-4 --proof czech.proof",
        },
        new("count", AllFormats, command => new CountOptions(command), CountReport.Of)
        {
            Description = "Count the tables that fit, exactly or by sampling.",
            Example = "examples/abortion.csv --margins all-3",
        },
        new("enumerate", StreamFormats, command => new EnumerateOptions(command), Streamed)
        {
            Description = "List every table that fits, as a stream.",
            Example = "examples/oesophageal.csv --margins all-2 --format csv",
            ReportsTables = true,
        },
        new("test", AllFormats, command => new TestOptions(command), TestReport.Of)
        {
            Description = "Test how unusual the observed table is among those that fit.",
            Example = "examples/oesophageal.csv --margins all-2 --statistic g2",
        },
        new("sample", StreamFormats, command => new SampleOptions(command), Streamed)
        {
            Description = "Draw tables that fit, as a stream.",
            Example = "examples/czech.csv --margins all-4 --samples 100 --resample --seed 1 --format csv",
            ReportsTables = true,
        },
        new("impute", AllFormats, command => new ImputeOptions(command),
            (request, result, facts) => new ImputeReport((ImputeRequest)request, (ImputeResult)result, facts))
        {
            Description = "Find which values of each cell are likely, under a Poisson model.",
            Example = "examples/czech.csv --margins all-4 --fit all-5 --cells small --seed 1",
        },
        new("basis", "text|json|csv|4ti2", command => new BasisOptions(command),
            (request, result, facts) => new BasisReport((BasisRequest)request, (BasisResult)result, facts))
        {
            Description = "Find the moves that connect the tables.",
            Example = "examples/oesophageal.csv --margins all-2 --kind lex",

            // Buchberger's algorithm gives no sign of how long it will take.
            UsualTimeLimit = TimeSpan.FromMinutes(10),
        },
    ];

    /// <summary>Building a command takes time that a small job would feel, so each is built only on demand.</summary>
    public static (string Name, Func<Command> Build)[] All =>
    [
        .. Analyses.Select(analysis => (analysis.Name, (Func<Command>)analysis.Build)),
        ("job", JobCommands.Create),
        ("silo", SiloCommand.Create),
        ("cluster", ClusterCommands.Create),
    ];

    public static AnalysisCommand? Find(string? name) => Array.Find(Analyses, analysis => analysis.Name == name);

    private static StreamReport Streamed(Request request, AnalysisResult result, RunFacts facts) =>
        new(request, (StreamResult)result, facts);
}

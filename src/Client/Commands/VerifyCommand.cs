using System.CommandLine;
using System.Diagnostics;
using Shuttle.Client.Reports;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Model;

namespace Shuttle.Client.Commands;

internal static class VerifyCommand
{
    public static Command Create()
    {
        var command = new Command("verify", "Check a proof that bounds or audit wrote, and report the bounds that it confirms.")
            .WithExample("shuttle verify examples/czech.csv --margins all-4 --proof czech.proof");
        var proof = command.Text("--proof", "FILE", "The proof. State the problem as for the run that wrote it.");
        var (problemOptions, outputOptions) = (new ProblemOptions(command), new OutputOptions(command, "text|json|csv|html"));
        command.SetAction(parsed =>
        {
            long start = Stopwatch.GetTimestamp();
            string path = parsed.GetValue(proof) ?? throw new InputException("name the proof to check with --proof FILE");
            var (source, format) = (problemOptions.Source(parsed), outputOptions.Format(parsed));
            var output = outputOptions.Open(parsed, [.. source.Files, path]);
            var loaded = ProblemLoader.Load(source);
            var (claims, hasTable) = loaded.Problem.Amounts is null
                ? InputFile.Stream(path, (stream, name) => Verification.Of(loaded.Problem, stream, name))
                : throw new InputException("--proof: the table holds amounts, and proofs are for counts");
            var result = new BoundsResult(BoundsMethod.Sharp, loaded.Named(claims.Items), claims.Proven, claims.Reached)
            {
                Feasible = claims.NoTable ? false : hasTable ? true : null,
            };
            double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
            var report = new VerifyReport(loaded.Problem, result, new RunFacts(1, 0, seconds, []) { Seconds = seconds });
            output.Write(stream => report.Write(format, stream));
            return (int)report.Conclude(saidInReport: format == ReportFormat.Text && output.IsStandardOutput);
        });
        return command;
    }
}

using System.CommandLine.Parsing;
using Shuttle.Silo;

namespace Shuttle.Client.Commands;

/// <summary>Parses the arguments, runs the command, and turns every failure into one line and an exit code.</summary>
internal static class CommandLine
{
    public static ExitCode Run(string[] args)
    {
        try
        {
            var root = new RootCommand(
                "Bounds, counts, exact tests and samples for tables of counts that are known only through constraints.")
                .WithExample("shuttle bounds examples/czech.csv --margins all-4");
            var named = Array.FindAll(CommandTable.All, command => command.Name == args.FirstOrDefault());
            foreach (var (_, build) in named.Length > 0 ? named : CommandTable.All)
            {
                root.Subcommands.Add(build());
            }

            var parsed = root.Parse(
                args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
            if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
            {
                // A mistyped option would otherwise be reported as the value after it.
                string? unknown = parsed.Tokens
                    .FirstOrDefault(token => token is { Type: TokenType.Argument, Value: ['-', '-', ..] })?.Value;
                string cause = unknown is null ? parsed.Errors[0].Message.TrimEnd('.') : $"unknown option '{unknown}'";
                string name = parsed.CommandResult.Command is RootCommand ? "" : $"{args[0]} ";
                return Fail(ExitCode.BadInput, $"{cause}; see shuttle {name}--help");
            }

            return (ExitCode)parsed.Invoke(
                new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
        }
        catch (Exception error) when (error.GetBaseException() is OutOfMemoryException)
        {
            return Fail(ExitCode.BadInput, MemoryLimit.Exhausted(LocalRun.HeldBudget));
        }
        catch (Exception error) when (Platform.MissingSolver(error) is { } advice)
        {
            return Fail(ExitCode.BadInput, advice);
        }
        catch (Exception error) when (CodeOf(error) is { } code)
        {
            return Fail(code, error.Message);
        }
        catch (Exception error) when (Environment.GetEnvironmentVariable("SHUTTLE_DEBUG") is null)
        {
            return Fail(
                ExitCode.Fault,
                $"internal fault ({error.GetType().Name}): {error.Message} Set SHUTTLE_DEBUG=1 for the stack trace.");
        }
    }

    private static ExitCode? CodeOf(Exception error) => error switch
    {
        InputException or KeptBesideException => ExitCode.BadInput,
        ProofException => ExitCode.ProofRejected,
        OperationCanceledException => ExitCode.StoppedEarly,
        NoResultException noResult => noResult.Code,
        ClusterUnreachableException or WorkerLostException => ExitCode.ClusterNotReached,
        _ => null,
    };

    private static ExitCode Fail(ExitCode code, string message)
    {
        Messages.Say(message);
        return code;
    }
}

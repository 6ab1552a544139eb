using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Runtime.CompilerServices;

namespace Shuttle.Client.Commands;

/// <summary>Ends each command's help with an example.</summary>
internal static class Examples
{
    private static readonly ConditionalWeakTable<Command, string> ByCommand = [];

    public static T WithExample<T>(this T command, string example)
        where T : Command
    {
        ByCommand.Add(command, example);
        if (command.Options.OfType<HelpOption>().FirstOrDefault() is { Action: HelpAction plain } help)
        {
            help.Action = new HelpWithExample(plain);
        }

        return command;
    }

    private sealed class HelpWithExample(HelpAction plain) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            int code = OptionGroups.WriteHelp(parseResult.CommandResult.Command, parseResult.InvocationConfiguration.Output)
                ? 0
                : plain.Invoke(parseResult);
            if (ByCommand.TryGetValue(parseResult.CommandResult.Command, out string? example))
            {
                parseResult.InvocationConfiguration.Output.WriteLine($"Example:\n  {example}");
            }

            return code;
        }
    }
}

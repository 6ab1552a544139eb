using System.Runtime.CompilerServices;

namespace Shuttle.Client.Commands;

/// <summary>Lists a command's options under headings, with the few that most people need first.</summary>
internal static class OptionGroups
{
    public const string Common = "Most used", Own = "More on this command", Problem = "What is known";
    public const string Release = "How a release is laid out", Table = "Files and models", Run = "Output, limits and clusters";
    public const string Amounts = "Tables of amounts";

    private const int NameWidth = 30;
    private static readonly string[] Order = [Common, Own, Amounts, Release, Problem, Table, Run];
    private static readonly ConditionalWeakTable<Option, string> Headings = [];

    /// <summary>Puts the options that something declares under a heading, unless they have one.</summary>
    public static T Group<T>(this Command command, string heading, Func<T> declare)
    {
        int first = command.Options.Count;
        var declared = declare();
        foreach (var option in command.Options.Skip(first))
        {
            Headings.TryAdd(option, heading);
        }

        return declared;
    }

    public static void PutFirst(this Command command, params string[] names)
    {
        foreach (var option in command.Options.Where(option => names.Contains(option.Name)))
        {
            Headings.AddOrUpdate(option, Common);
        }
    }

    /// <summary>False, with nothing written, for a command whose options have no headings.</summary>
    public static bool WriteHelp(Command command, TextWriter writer)
    {
        var groups = command.Options.Where(option => !option.Hidden)
            .ToLookup(option => Headings.TryGetValue(option, out string? heading) ? heading : Own);
        if (!groups.Contains(Problem))
        {
            return false;
        }

        int width = Console.IsOutputRedirected ? int.MaxValue : Math.Max(NameWidth + 40, Console.WindowWidth - 1);
        string arguments = string.Concat(command.Arguments.Select(argument => $" [<{argument.Name}>]"));
        writer.WriteLine($"Description:\n  {command.Description}\n\nUsage:\n  shuttle {command.Name}{arguments} "
            + "[options]\n\nArguments:");
        Array.ForEach([.. command.Arguments], argument => Entry(writer, $"<{argument.Name}>", argument.Description, width));
        foreach (string heading in Order.Where(groups.Contains))
        {
            writer.WriteLine($"\n{(heading == Own && !groups.Contains(Common) ? "Options" : heading)}:");
            foreach (var option in groups[heading])
            {
                Entry(writer, option.HelpName is { } value ? $"{option.Name} <{value}>" : option.Name, option.Description, width);
            }
        }

        writer.WriteLine();
        return true;
    }

    private static void Entry(TextWriter writer, string name, string? description, int width)
    {
        string line = $"  {name} ".PadRight(NameWidth + 2);
        foreach (string word in (description ?? "").Split(' '))
        {
            if (line.Length + word.Length >= width)
            {
                writer.WriteLine(line);
                line = new string(' ', NameWidth + 2);
            }

            line += $" {word}";
        }

        writer.WriteLine(line);
    }
}

using Shuttle.Client.Commands;
using Shuttle.Silo;

namespace Shuttle.Client;

internal static class Program
{
    private static int Main(string[] args)
    {
        if (args is [LocalSilo.Argument])
        {
            StartupProfile.Start("local-silo");
            return LocalSilo.Run(ending: StartupProfile.Save);
        }

        // A run on silos needs other code than a run on threads.
        if (CommandTable.Find(args.FirstOrDefault()) is { Name: var command })
        {
            StartupProfile.Start(args.Contains("--silos") ? $"{command}-silos" : command);
        }

        Platform.UseUtf8Console();
        return (int)CommandLine.Run(args);
    }
}

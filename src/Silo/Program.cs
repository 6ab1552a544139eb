using Shuttle.Tables.Model;

namespace Shuttle.Silo;

/// <summary>The silo alone, for containers, set by appsettings.json, the environment and <c>--Shuttle:Name=value</c>.</summary>
internal static class Program
{
    private static int Main(string[] args)
    {
        try
        {
            StandingSilo.Run(args);
            return 0;
        }
        catch (Exception error) when (error is InputException or ClusterUnreachableException)
        {
            Console.Error.WriteLine($"shuttle: {error.Message}");
            return error is InputException ? 2 : 6;
        }
    }
}

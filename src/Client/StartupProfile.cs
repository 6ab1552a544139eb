using System.Runtime;

namespace Shuttle.Client;

/// <summary>
/// Most of a small job is compiling. The runtime notes which methods a command needed, and on the next run prepares them on
/// another core. The note lies in the user's cache folder and holds method identifiers only.
/// </summary>
internal static class StartupProfile
{
    /// <summary>Writes the note now, for a process that will not exit in the ordinary way.</summary>
    public static void Save() => ProfileOptimization.StartProfile(null);

    public static void Start(string name)
    {
        if (Environment.GetEnvironmentVariable("SHUTTLE_NO_CACHE") is not null)
        {
            return;
        }

        string? root = Environment.GetEnvironmentVariable(OperatingSystem.IsWindows() ? "LOCALAPPDATA" : "XDG_CACHE_HOME")
            ?? (Environment.GetEnvironmentVariable("HOME") is { } home ? Path.Join(home, ".cache") : null);
        try
        {
            if (Path.IsPathRooted(root))
            {
                ProfileOptimization.SetProfileRoot(Directory.CreateDirectory(Path.Join(root, "shuttle")).FullName);
                ProfileOptimization.StartProfile($"{name}.profile");
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Without a cache folder the job only starts more slowly.
        }
    }
}

using System.Formats.Tar;

namespace Shuttle.Client.Terminal;

/// <summary>What a path leads to, which its spelling does not tell.</summary>
internal static class FilePaths
{
    // The most links that Linux follows in one path.
    private const int MaxLinks = 40;

    /// <summary>The full path with every link in it followed, in folders too. Its end need not exist.</summary>
    public static string Resolve(string path)
    {
        string full = Path.GetFullPath(path), resolved = "";
        Stack<string> rest = [];
        void Prepend(string parts)
        {
            string root = Path.GetPathRoot(parts)!;
            resolved = root.Length > 0 ? root : resolved;
            foreach (string part in parts[root.Length..].Split('/', Path.DirectorySeparatorChar).Reverse())
            {
                rest.Push(part);
            }
        }

        Prepend(full);
        for (int links = 0; rest.TryPop(out string? part);)
        {
            string next = Path.GetFullPath(Path.Join(resolved, part));
            if (links < MaxLinks && new FileInfo(next).LinkTarget is { } target)
            {
                links++;
                Prepend(target);
            }
            else
            {
                resolved = next;
            }
        }

        return resolved;
    }

    /// <summary>
    /// Whether replacing the target would replace the other file. The file system is asked, by looking for a file that was just
    /// made beside the target: that also finds a folder that is mounted twice, and whether letter case counts there.
    /// </summary>
    /// <param name="probe">The name of that file, which has small letters.</param>
    /// <param name="exists">Whether a file exists.</param>
    public static bool IsSame(string target, string other, string probe, Predicate<string> exists)
    {
        string resolved = Resolve(other), folder = Path.GetDirectoryName(resolved) ?? resolved;
        string name = Path.GetFileName(target), otherName = Path.GetFileName(resolved);
        bool ignoresCase = exists(Path.Join(folder, probe.ToUpperInvariant()));
        var comparison = ignoresCase ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal;
        return exists(Path.Join(folder, probe)) && name.Normalize().Equals(otherName.Normalize(), comparison);
    }

    /// <summary>Whether the path is a pipe or a device, which is written to. Renaming a file over it would replace it.</summary>
    public static bool IsStream(string path)
    {
        string full = Path.GetFullPath(path);
        if (full.StartsWith(@"\\.\", StringComparison.Ordinal) || full.Split('/') is ["", "dev" or "proc", not "shm", ..])
        {
            return true;
        }

        string target = Resolve(full);
        return !OperatingSystem.IsWindows() && new FileInfo(target) is { Exists: true, Length: 0 }
            && KindOf(target) is TarEntryType.Fifo or TarEntryType.CharacterDevice or TarEntryType.BlockDevice;
    }

    // Only the writer of archives has a public way to a file's kind. It does not open a pipe, which would wait for a reader.
    private static TarEntryType KindOf(string emptyFile)
    {
        using var archive = new MemoryStream();
        using (var writer = new TarWriter(archive, leaveOpen: true))
        {
            writer.WriteEntry(emptyFile, "entry");
        }

        archive.Position = 0;
        using var reader = new TarReader(archive);
        return reader.GetNextEntry()!.EntryType;
    }
}

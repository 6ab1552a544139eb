namespace Shuttle.Client.Terminal;

/// <summary>
/// Where a result goes: standard output, or a file that is replaced whole or not at all. The place is tried before the
/// run, so that hours of work are not lost to a mistyped folder.
/// </summary>
internal sealed class OutputFile
{
    private readonly string option;
    private readonly string? path;

    /// <param name="path">Null or <c>-</c> for standard output.</param>
    /// <param name="protectedFiles">Files that must not be overwritten.</param>
    public OutputFile(string option, string? path, IEnumerable<string> protectedFiles)
    {
        this.option = option;
        if (path is null or "-")
        {
            return;
        }

        this.path = path;
        Guard(() =>
        {
            if (Directory.Exists(path) || protectedFiles.Any(file => file.Length > 0 && Resolve(file) == Resolve(path)))
            {
                throw new InputException(
                    $"{option}: {path} is {(Directory.Exists(path) ? "a folder" : "another file of this job")}; name a new file");
            }

            if (!IsDevice)
            {
                File.Create(Temporary(), 1, FileOptions.DeleteOnClose).Dispose();
            }
        });
    }

    public bool IsStandardOutput => path is null;

    public string[] Paths => path is null ? [] : [path];

    /// <summary>Whether a new file is for its owner's eyes alone.</summary>
    public bool Private { get; init; }

    // Renaming a file over /dev/null or a process substitution would replace it.
    private bool IsDevice => Path.GetFullPath(path!).Split('/') is ["", "dev" or "proc", not "shm", ..];

    /// <summary>A file beside the result, for its owner's eyes alone.</summary>
    public static OutputFile Confidential(string option, string path, IEnumerable<string> protectedFiles) => path == "-"
        ? throw new InputException($"{option} needs a file; standard output is for the result")
        : new OutputFile(option, path, protectedFiles) { Private = true };

    public void Write(Action<Stream> write) => Guard(() =>
    {
        if (path is null || IsDevice)
        {
            using var direct = new BufferedStream(
                path is null ? Console.OpenStandardOutput() : new FileStream(path, FileMode.Open, FileAccess.Write), 1 << 16);
            write(direct);
            return;
        }

        string temporary = Temporary(), target = Resolve(path);
        try
        {
            using (var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.None, 1 << 16))
            {
                // Results are confidential, so a file that was private stays private.
                if (!OperatingSystem.IsWindows() && (File.Exists(target) || Private))
                {
                    File.SetUnixFileMode(
                        stream.SafeFileHandle,
                        File.Exists(target) ? File.GetUnixFileMode(target) : UnixFileMode.UserRead | UnixFileMode.UserWrite);
                }

                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(temporary, target, overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
        }
    });

    private static string Resolve(string file) =>
        (File.Exists(file) ? File.ResolveLinkTarget(Path.GetFullPath(file), true)?.FullName : null) ?? Path.GetFullPath(file);

    private string Temporary() => Path.Join(Path.GetDirectoryName(Resolve(path!)), $".shuttle-{Path.GetRandomFileName()}");

    private void Guard(Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException
            || (error is ArgumentException && path?.Length == 0))
        {
            string cause = error is DirectoryNotFoundException ? "its folder does not exist"
                : error is UnauthorizedAccessException ? "permission denied" : error.Message;
            throw new InputException($"{option}: cannot write {path ?? "standard output"}: {cause}");
        }
    }
}

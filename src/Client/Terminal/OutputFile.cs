namespace Shuttle.Client.Terminal;

/// <summary>A file was written under another name than was asked for. The message says which.</summary>
internal sealed class KeptBesideException(string message) : Exception(message);

/// <summary>
/// Where a result goes: standard output, or a file that is replaced whole or not at all. The place is tried before the
/// run, so that hours of work are not lost to a mistyped folder.
/// </summary>
internal sealed class OutputFile
{
    private readonly string option;
    private readonly string? path;
    private bool isStream;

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
            if (Directory.Exists(path))
            {
                throw new InputException($"{option}: {path} is a folder; name a new file");
            }

            isStream = FilePaths.IsStream(path);
            if (!isStream)
            {
                CheckPlace(FilePaths.Resolve(path), protectedFiles);
            }
        });
    }

    public bool IsStandardOutput => path is null;

    public string[] Paths => path is null ? [] : [path];

    /// <summary>Whether the file is for its owner's eyes alone, even if the one that it replaces was not.</summary>
    public bool Private { get; set; }

    /// <summary>A file beside the result, for its owner's eyes alone.</summary>
    public static OutputFile Confidential(string option, string path, IEnumerable<string> protectedFiles) => path == "-"
        ? throw new InputException($"{option} needs a file; standard output is for the result")
        : new OutputFile(option, path, protectedFiles) { Private = true };

    /// <exception cref="KeptBesideException">The file is whole, but could not take its place.</exception>
    public void Write(Action<Stream> write) => Guard(() =>
    {
        if (path is null || isStream)
        {
            using var console = path is null ? Console.OpenStandardOutput() : null;
            using var pipe = path is null
                ? Platform.OpenStandardPipe()
                : new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            using var buffered = new BufferedStream(pipe is null ? console! : new ClosablePipe(pipe, console), 1 << 16);
            write(buffered);
            return;
        }

        string target = FilePaths.Resolve(path), temporary = TemporaryBeside(target);
        try
        {
            using (var stream = Platform.Create(temporary, Private, target))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            if (Platform.HasExcel && target.EndsWith(".csv", StringComparison.OrdinalIgnoreCase))
            {
                Platform.MarkAsUtf8(temporary);
            }

            Replace(target, temporary);
        }
        finally
        {
            File.Delete(temporary);
        }
    });

    private static string TemporaryBeside(string target) =>
        Path.Join(Path.GetDirectoryName(target), $".shuttle-{Path.GetRandomFileName()}");

    private void CheckPlace(string target, IEnumerable<string> protectedFiles)
    {
        string probe = TemporaryBeside(target);
        using var made = File.Create(probe, 1, FileOptions.DeleteOnClose);
        var others = protectedFiles.Where(file => file.Length > 0).Select(file => file == "-" ? "/dev/stdin" : file);
        if (others.Any(other => FilePaths.IsSame(target, other, Path.GetFileName(probe), File.Exists)))
        {
            throw new InputException($"{option}: {path} is another file of this job; name a new file");
        }
    }

    // On Windows a file cannot be replaced while Excel has it open.
    private void Replace(string target, string temporary)
    {
        try
        {
            File.Move(temporary, target, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string beside = Enumerable.Range(1, int.MaxValue)
                .Select(number => Path.ChangeExtension(target, $"{number}{Path.GetExtension(target)}"))
                .First(name => !Path.Exists(name));
            File.Move(temporary, beside);
            throw new KeptBesideException($"{option}: cannot replace {path}, which may be open; the result is kept in {beside}");
        }
    }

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

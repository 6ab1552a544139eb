using System.Runtime.InteropServices;
using System.Security.AccessControl;
using System.Security.Principal;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Shuttle.Client.Terminal;

/// <summary>All that the client does differently on Windows and macOS. Only the branches for Linux have been run.</summary>
internal static class Platform
{
    private const int BufferBytes = 1 << 16;

    /// <summary>Whether a CSV file is likely to be opened in Excel, which needs a byte-order mark to read UTF-8.</summary>
    public static bool HasExcel => OperatingSystem.IsWindows() || OperatingSystem.IsMacOS();

    /// <summary>A Windows console shows bytes in the local code page unless it is told otherwise.</summary>
    public static void UseUtf8Console()
    {
        if (OperatingSystem.IsWindows() && !(Console.IsOutputRedirected && Console.IsErrorRedirected))
        {
            var before = Console.OutputEncoding;
            Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
            AppDomain.CurrentDomain.ProcessExit += (_, _) => Console.OutputEncoding = before;
        }
    }

    /// <summary>
    /// Standard output if it is a pipe, as a stream that fails once the reader has left; otherwise null.
    /// </summary>
    public static Stream? OpenStandardPipe()
    {
        if (Console.IsOutputRedirected)
        {
            const int WindowsOutput = -11, UnixOutput = 1;
            var handle = new SafeFileHandle(OperatingSystem.IsWindows() ? GetStdHandle(WindowsOutput) : UnixOutput, false);
            var stream = new FileStream(handle, FileAccess.Write, bufferSize: 0);
            if (!stream.CanSeek)
            {
                return stream;
            }

            stream.Dispose();
        }

        return null;
    }

    /// <summary>EPIPE, or on Windows ERROR_BROKEN_PIPE or ERROR_NO_DATA.</summary>
    public static bool IsBrokenPipe(IOException error) =>
        OperatingSystem.IsWindows() ? (error.HResult & 0xFFFF) is 109 or 232 : error.HResult == 32;

    /// <summary>Creates a new file. One for its owner only is so from the start, so that nobody can open it meanwhile.</summary>
    /// <param name="replaced">The file whose place it will take, and whose permissions it otherwise keeps.</param>
    public static FileStream Create(string path, bool ownerOnly, string replaced)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, BufferSize = BufferBytes };
        if (OperatingSystem.IsWindows())
        {
            if (!ownerOnly)
            {
                return new FileStream(path, options);
            }

            using var user = WindowsIdentity.GetCurrent();
            var security = new FileSecurity();
            security.SetAccessRuleProtection(isProtected: true, preserveInheritance: false);
            security.AddAccessRule(new FileSystemAccessRule(user.User!, FileSystemRights.FullControl, AccessControlType.Allow));
            return new FileInfo(path).Create(
                FileMode.CreateNew, FileSystemRights.Modify, FileShare.None, BufferBytes, FileOptions.None, security);
        }

        bool keepsMode = !ownerOnly && File.Exists(replaced);
        options.UnixCreateMode = ownerOnly || keepsMode ? UnixFileMode.UserRead | UnixFileMode.UserWrite : null;
        var stream = new FileStream(path, options);
        if (keepsMode)
        {
            File.SetUnixFileMode(stream.SafeFileHandle, File.GetUnixFileMode(replaced));
        }

        return stream;
    }

    /// <summary>Puts a byte-order mark before a file that has more than ASCII. Without one, any program reads ASCII.</summary>
    public static void MarkAsUtf8(string path)
    {
        byte[] block = new byte[BufferBytes];
        var mark = Encoding.UTF8.Preamble;
        using var file = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite);
        long length = RandomAccess.GetLength(file), offset = 0;
        while (offset < length && Ascii.IsValid(block.AsSpan(0, RandomAccess.Read(file, block, offset))))
        {
            offset += block.Length;
        }

        if (offset >= length)
        {
            return;
        }

        for (offset = length / block.Length * block.Length; offset >= 0; offset -= block.Length)
        {
            RandomAccess.Write(file, block.AsSpan(0, RandomAccess.Read(file, Part(offset), offset)), offset + mark.Length);
        }

        RandomAccess.Write(file, mark, 0);
        RandomAccess.FlushToDisk(file);

        Span<byte> Part(long start) => block.AsSpan(0, (int)Math.Min(block.Length, length - start));
    }

    /// <summary>What to tell the user if OR-Tools' native library could not be loaded; null for any other error.</summary>
    public static string? MissingSolver(Exception error) =>
        error.GetBaseException() is not (DllNotFoundException or BadImageFormatException) ? null
        : "this job needs the solvers of OR-Tools, which could not be loaded; they run on x64 Windows with the Visual C++ "
            + "runtime installed, on macOS, and on Linux with glibc (not Alpine)";

    [DllImport("kernel32.dll")]
    private static extern nint GetStdHandle(int device);
}

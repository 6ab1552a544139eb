using System.Runtime.Versioning;
using System.Text;
using Shuttle.Client.Terminal;

namespace Shuttle.Tests.Commands;

[UnsupportedOSPlatform("windows")]
public sealed class OutputFileTests : IDisposable
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    private readonly Scratch scratch = new();

    [Theory]
    [InlineData("linked/table.csv")]
    [InlineData("other/deep/up/table.csv")]
    [InlineData("jump/alias.csv")]
    public void Output_never_replaces_an_input_through_a_link(string path)
    {
        Directory.CreateDirectory(scratch["data"]);
        Directory.CreateDirectory(scratch["other/deep"]);
        string table = scratch.Write("data/table.csv", "a,count\nx,1\n");
        File.CreateSymbolicLink(scratch["linked"], "data");
        File.CreateSymbolicLink(scratch["jump"], scratch["other/deep"]);
        File.CreateSymbolicLink(scratch["other/deep/up"], "../../linked/");
        File.CreateSymbolicLink(scratch["other/deep/alias.csv"], "../../data/table.csv");
        Assert.Throws<InputException>(() => new OutputFile("-o", scratch[path], [table]));
        Assert.Throws<InputException>(() => new OutputFile("-o", table, [scratch[path]]));
        new OutputFile("-o", scratch["other/table.csv"], [scratch[path]]).Write(stream => stream.WriteByte(1));
        Assert.Equal([table], Directory.GetFiles(scratch["data"]));
    }

    [Theory]
    [InlineData("/data/TABLE.csv", true, true)]
    [InlineData("/DATA/table.csv", true, true)]
    [InlineData("/data/TABLE.csv", false, false)]
    [InlineData("/else/table.csv", true, false)]
    public void Letter_case_counts_only_where_the_file_system_says_so(string input, bool ignoresCase, bool same)
    {
        bool Exists(string path) =>
            path.Equals("/data/probe", ignoresCase ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal);
        Assert.Equal(same, FilePaths.IsSame("/data/table.csv", input, "probe", Exists));
    }

    [Fact]
    public async Task A_named_pipe_is_written_to_and_an_empty_file_is_replaced()
    {
        Here.Finish(Here.Start("mkfifo", [scratch["pipe"]]));
        var file = new OutputFile("-o", scratch["pipe"], []);
        var reading = DedicatedThreads.Start(() => Here.Finish(Here.Start("cat", [scratch["pipe"]]), seconds: 60).Output);
        file.Write(stream => stream.Write("through"u8));
        Assert.Equal("through", await reading);
        string[] paths = [scratch["pipe"], "/dev/null", scratch.Write("empty", "")];
        Assert.Equal([true, true, false], paths.Select(FilePaths.IsStream));
    }

    [Fact]
    public void A_closed_pipe_ends_an_endless_run()
    {
        using var run = Here.Start(
            Here.Program, ["sample", "examples/czech.csv", "--margins", "all-4", "--samples", "1e12", "--format", "csv"]);
        run.StandardOutput.ReadLine();
        run.StandardOutput.Close();
        bool ended = run.WaitForExit(120_000);
        run.Kill();
        Assert.Equal((true, 4), (ended, run.ExitCode));
    }

    [Fact]
    public void No_byte_is_lost_at_a_pipe_that_is_full()
    {
        using var console = new MemoryStream();
        using var full = new FileStream("/dev/full", FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        using var pipe = new ClosablePipe(full, console);
        pipe.Write("whole"u8);
        Assert.Equal("whole"u8, console.ToArray());
    }

    [Fact]
    public void A_result_that_cannot_take_its_place_is_kept_beside_it()
    {
        var file = new OutputFile("-o", scratch["result.csv"], []);
        string earlier = scratch.Write("result.1.csv", "earlier");
        Directory.CreateDirectory(scratch["result.csv"]);
        var kept = Assert.Throws<KeptBesideException>(() => file.Write(stream => stream.Write("whole"u8)));
        Assert.EndsWith("result.2.csv", kept.Message);
        Assert.Equal(["earlier", "whole"], new[] { earlier, scratch["result.2.csv"] }.Select(File.ReadAllText));
    }

    [Fact]
    public void A_confidential_file_is_its_owners_alone_and_any_other_keeps_its_permissions()
    {
        string path = scratch.Write("file", "old");
        File.SetUnixFileMode(path, OwnerOnly | UnixFileMode.GroupWrite);
        new OutputFile("-o", path, []).Write(_ => { });
        Assert.Equal(OwnerOnly | UnixFileMode.GroupWrite, File.GetUnixFileMode(path));
        OutputFile.Confidential("-o", path, []).Write(
            stream => Assert.Equal(OwnerOnly, File.GetUnixFileMode(((FileStream)stream).SafeFileHandle)));
        Assert.Equal(OwnerOnly, File.GetUnixFileMode(path));
    }

    [Theory]
    [InlineData(0, "", false)]
    [InlineData(70_000, "", false)]
    [InlineData(0, "Zürich", true)]
    [InlineData(131_070, "ü", true)]
    [InlineData(200_000, "Zürich", true)]
    public void Only_a_file_with_more_than_ASCII_is_marked_for_Excel(int digits, string label, bool marked)
    {
        string text = string.Concat(Enumerable.Range(0, digits).Select(n => n % 7)) + label, path = scratch.Write("t.csv", text);
        Platform.MarkAsUtf8(path);
        Assert.Equal(Encoding.UTF8.GetBytes(marked ? $"\uFEFF{text}" : text), File.ReadAllBytes(path));
    }

    public void Dispose() => scratch.Dispose();
}

using Shuttle.Kernels;
using Shuttle.Tables.Analyses;

namespace Shuttle.Tests.Disclosure;

public sealed class FreeCoverTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Densely_linked_tables_take_covers_from_an_audit_and_get_the_same_safe_table_on_any_threads()
    {
        var random = new RandomStream(1);
        string records = scratch.Write("records.csv", "a,b,c,d\n" + string.Concat(Enumerable.Range(0, 400)
            .Select(_ => $"a{random.Next(4)},b{random.Next(4)},c{random.Next(4)},d{random.Next(3)}\n")));
        byte[] Published(int threads)
        {
            var context = Here.Threads(threads);
            var request = ProtectRequest.For(new() { Table = records }, new(new() { Small = 2 }) { Tables = "all-2" }, context);
            var result = request.Run(context);
            Assert.InRange(context.Counters["freeCovers"], 50, 192);
            return result.Attachments.Single().Bytes;
        }

        byte[] table = Published(1);
        Assert.Equal(table, Published(2));
        File.WriteAllBytes(scratch["out.csv"], table);
        var (asked, audit) = Audits.Run(new() { Table = records, Releases = [scratch["out.csv"]] }, new() { Small = 2 }, false);
        Assert.False(asked.Discloses(audit));
    }
}

namespace Shuttle.Tables.Running;

/// <summary>Gives progress and cancellation to work that reads a stream as it goes. It leaves that stream open.</summary>
internal sealed class WatchedStream(Stream source, RunContext context, string stage) : Stream
{
    private long read;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => read; set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count)
    {
        context.Stop.ThrowIfCancellationRequested();
        context.Report(new Progress(stage, read, source.CanSeek ? source.Length : 0));
        int length = source.Read(buffer, offset, count);
        read += length;
        return length;
    }

    public override void Flush() => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}

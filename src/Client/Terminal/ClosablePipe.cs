namespace Shuttle.Client.Terminal;

/// <summary>
/// A stream whose reader may leave, as <c>head</c> does. That is no error: the run is asked to stop, what is written from then
/// on is dropped, and the job's files and exit code are what they would have been after Ctrl-C.
/// </summary>
internal sealed class ClosablePipe(Stream pipe) : Stream
{
    private static readonly CancellationTokenSource AnyClosed = new();
    private bool closed;

    /// <summary>Cancelled once the reader of any pipe has left.</summary>
    public static CancellationToken Closed => AnyClosed.Token;

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override void Write(byte[] buffer, int offset, int count)
    {
        try
        {
            pipe.Write(buffer, offset, closed ? 0 : count);
        }
        catch (IOException error) when (Platform.IsBrokenPipe(error))
        {
            closed = true;
            _ = AnyClosed.CancelAsync();
        }
    }

    // The pipe has no buffer.
    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}

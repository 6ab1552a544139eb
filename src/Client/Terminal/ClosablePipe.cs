namespace Shuttle.Client.Terminal;

/// <summary>
/// A stream whose reader may leave, as <c>head</c> does. That is no error: the run is asked to stop, what is written from then
/// on is dropped, and the job's files and exit code are what they would have been after Ctrl-C.
/// </summary>
/// <param name="console">
/// For standard output, the console's stream on the same pipe. Only it can wait at a full pipe that does not block, but it hides
/// that the reader has left. So the last byte of each block goes to the pipe itself.
/// </param>
internal sealed class ClosablePipe(Stream pipe, Stream? console = null) : Stream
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
        if (closed || count == 0)
        {
            return;
        }

        int head = console is null ? 0 : count - 1;
        console?.Write(buffer, offset, head);
        try
        {
            pipe.Write(buffer, offset + head, count - head);
        }
        catch (IOException error) when (Platform.IsBrokenPipe(error))
        {
            closed = true;
            _ = AnyClosed.CancelAsync();
        }
        catch (IOException) when (console is not null)
        {
            console.Write(buffer, offset + head, 1);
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

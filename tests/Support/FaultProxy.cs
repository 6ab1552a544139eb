using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Shuttle.Tests.Support;

/// <summary>Forwards a loopback port, as a network that can be slow, be cut, or lose its connections.</summary>
internal sealed class FaultProxy : IDisposable
{
    private readonly TcpListener listener;
    private readonly ConcurrentDictionary<Socket, bool> sockets = [];
    private volatile bool cut, disposed;
    private volatile int delay;

    public FaultProxy(int port, IPEndPoint target)
    {
        (Port, listener) = (port, new TcpListener(IPAddress.Loopback, port));
        listener.Start();
        _ = Accept(target);
    }

    public int Port { get; }

    /// <summary>While it is cut, bytes are held and no end is told. They arrive when it is mended, as TCP's would.</summary>
    public bool IsCut { get => cut; set => cut = value; }

    public int DelayMilliseconds { get => delay; set => delay = value; }

    /// <summary>Ends every connection, and loses what is on its way.</summary>
    public void Drop()
    {
        foreach (var socket in sockets.Keys)
        {
            socket.Close(0);
        }
    }

    public void Dispose()
    {
        disposed = true;
        listener.Dispose();
        Drop();
    }

    private async Task Accept(IPEndPoint target)
    {
        while (!disposed)
        {
            _ = Join(await listener.AcceptSocketAsync().ConfigureAwait(false), target);
        }
    }

    private async Task Join(Socket near, IPEndPoint target)
    {
        using var far = new Socket(target.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        (sockets[near], sockets[far], near.NoDelay, far.NoDelay) = (true, true, true, true);
        try
        {
            await far.ConnectAsync(target);
            await Task.WhenAny(Copy(near, far), Copy(far, near));
        }
        finally
        {
            _ = (sockets.TryRemove(near, out _), sockets.TryRemove(far, out _));
            near.Dispose();
        }
    }

    private async Task Copy(Socket from, Socket to)
    {
        byte[] buffer = new byte[1 << 16];
        for (int count = -1; count != 0;)
        {
            count = await from.ReceiveAsync(buffer);
            await Task.Delay(delay);
            while (cut && !disposed)
            {
                await Task.Delay(20);
            }

            await to.SendAsync(buffer.AsMemory(0, count));
        }
    }
}

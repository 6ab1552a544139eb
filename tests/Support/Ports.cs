using System.Net;
using System.Net.Sockets;

namespace Shuttle.Tests.Support;

/// <summary>
/// Free loopback ports, handed out in turn. They lie below the range that the system draws from, so nothing takes one before
/// its process has started.
/// </summary>
internal static class Ports
{
    private const int First = 12_000, BlockSize = 500, Blocks = 40;

    // Listening on the first port of a block keeps other runs of the tests out of it.
    private static readonly TcpListener Claim = Enumerable.Range(0, Blocks)
        .Select(block => Listen(First + (block * BlockSize))).First(listener => listener is not null)!;

    private static int taken;

    public static int[] Take(int count) => [.. Enumerable.Range(0, count).Select(_ => Next())];

    public static int Next()
    {
        while (true)
        {
            int port = ((IPEndPoint)Claim.LocalEndpoint).Port + 1 + (Interlocked.Increment(ref taken) % (BlockSize - 1));
            using var listener = Listen(port);
            if (listener is not null)
            {
                return port;
            }
        }
    }

    private static TcpListener? Listen(int port)
    {
        var listener = new TcpListener(IPAddress.Loopback, port);
        try
        {
            listener.Start();
            return listener;
        }
        catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressAlreadyInUse)
        {
            listener.Dispose();
            return null;
        }
    }
}

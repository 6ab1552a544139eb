using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Connections;
using Orleans.Configuration;

namespace Shuttle.Silo.Security;

/// <summary>
/// Before Orleans sees a connection, each end shows that it has the same key, by answering a challenge of the other's. The key
/// never travels.
/// </summary>
/// <param name="direct">
/// Whether both ends see the same addresses. The answers then cover them, and are of no use to someone who relays them.
/// </param>
internal sealed class Handshake(string key, bool direct)
{
    private const int Length = HMACSHA256.HashSizeInBytes;

    public void Accept(IConnectionBuilder connection) => Use(connection, calling: false);

    public void Call(IConnectionBuilder connection) => Use(connection, calling: true);

    public void BetweenSilos(SiloConnectionOptions connections)
    {
        connections.ConfigureSiloInboundConnection(Accept);
        connections.ConfigureSiloOutboundConnection(Call);
    }

    private static async Task<byte[]> Exchange(ConnectionContext connection, byte[] message, CancellationToken limit)
    {
        await connection.Transport.Output.WriteAsync(message, limit);
        byte[] reply = new byte[Length];
        await connection.Transport.Input.AsStream(leaveOpen: true).ReadExactlyAsync(reply, limit);
        return reply;
    }

    private void Use(IConnectionBuilder builder, bool calling) => builder.Use(next => async connection =>
    {
        if (await IsKnown(connection, calling))
        {
            await next(connection);
        }
    });

    private async Task<bool> IsKnown(ConnectionContext connection, bool calling)
    {
        using var limit = new CancellationTokenSource(HostDefaults.BusyTimeout);
        var (from, to) = calling
            ? (connection.LocalEndPoint, connection.RemoteEndPoint)
            : (connection.RemoteEndPoint, connection.LocalEndPoint);
        byte[] Answer(byte[] challenge, bool ofCaller) => HMACSHA256.HashData(
            Encoding.UTF8.GetBytes(key),
            Encoding.UTF8.GetBytes($"{Convert.ToHexString(challenge)} {ofCaller} {(direct ? $"{from} {to}" : "")}"));
        try
        {
            byte[] sent = RandomNumberGenerator.GetBytes(Length);
            byte[] received = await Exchange(connection, sent, limit.Token);
            byte[] answer = await Exchange(connection, Answer(received, calling), limit.Token);
            return CryptographicOperations.FixedTimeEquals(answer, Answer(sent, !calling));
        }
        catch (Exception error) when (error is OperationCanceledException or IOException)
        {
            return false;
        }
    }
}

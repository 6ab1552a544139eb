using System.Buffers;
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
internal sealed class Greeting(string key, bool direct)
{
    private const int Length = HMACSHA256.HashSizeInBytes;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    public void Accept(IConnectionBuilder connection) => Use(connection, calling: false);

    public void Call(IConnectionBuilder connection) => Use(connection, calling: true);

    public void BetweenSilos(SiloConnectionOptions connections)
    {
        connections.ConfigureSiloInboundConnection(Accept);
        connections.ConfigureSiloOutboundConnection(Call);
    }

    private static async Task<byte[]?> Swap(ConnectionContext connection, byte[] own, CancellationToken limit)
    {
        await connection.Transport.Output.WriteAsync(own, limit);
        var input = connection.Transport.Input;
        var buffer = (await input.ReadAtLeastAsync(Length, limit)).Buffer;
        byte[]? other = buffer.Length < Length ? null : buffer.Slice(0, Length).ToArray();
        input.AdvanceTo(buffer.GetPosition(other?.Length ?? 0));
        return other;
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
        using var limit = new CancellationTokenSource(Patience);
        var (from, to) = calling
            ? (connection.LocalEndPoint, connection.RemoteEndPoint)
            : (connection.RemoteEndPoint, connection.LocalEndPoint);
        byte[] Answer(byte[] challenge, bool ofCaller) => HMACSHA256.HashData(
            Encoding.UTF8.GetBytes(key),
            Encoding.UTF8.GetBytes($"{Convert.ToHexString(challenge)} {ofCaller} {(direct ? $"{from} {to}" : "")}"));
        try
        {
            byte[] own = RandomNumberGenerator.GetBytes(Length);
            return await Swap(connection, own, limit.Token) is { } challenge
                && await Swap(connection, Answer(challenge, calling), limit.Token) is { } answer
                && CryptographicOperations.FixedTimeEquals(answer, Answer(own, !calling));
        }
        catch (Exception error) when (error is OperationCanceledException or IOException)
        {
            return false;
        }
    }
}

using System.Buffers;
using System.Buffers.Binary;
using System.IO.Pipelines;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.Logging;
using Orleans.Connections.Security;
using Orleans.Serialization;
using Shuttle.Grains;
using Shuttle.Grains.Jobs;

namespace Shuttle.Silo.Security;

/// <summary>
/// Stands between a client's connection and Orleans, which would let any client call any grain under any name. It readdresses
/// each call of the gateway grain to the one that serves the connection's certificate. A user's only other call is for the
/// list of grain types; anything else ends the connection before it is deserialized.
/// </summary>
internal sealed partial class GatewayFilter(
    SiloSettings settings, ILocalSiloDetails silo, Serializer serializer, ILogger<GatewayFilter> logger)
{
    private const int MaxHeaderBytes = 1 << 14, MaxBodyBytes = 2 * Chunks.Size;

    private static readonly GrainType Gateway = GrainType.Create(GatewayGrain.TypeName),
        Manifest = SystemTargetGrainId.CreateGrainType("manifest");

    public async Task Serve(ConnectionContext connection, ConnectionDelegate next)
    {
        string? name = settings.UsesTls
            ? Subjects.Of(connection.Features.Get<ITlsConnectionFeature>()!.RemoteCertificate!)!
            : null;
        var transport = connection.Transport;
        var passed = new Pipe(new PipeOptions(useSynchronizationContext: false));
        using var closed = new CancellationTokenSource();
        var passing = Pass(transport.Input.AsStream(leaveOpen: true), passed.Writer, name, closed.Token);
        try
        {
            connection.Transport = new Transport(passed.Reader, transport.Output);
            await next(connection);
        }
        finally
        {
            await closed.CancelAsync();
            await passing;
            connection.Transport = transport;
        }
    }

    // Silos' own clients have other ids, which a user could guess.
    [GeneratedRegex(@"^sys\.client/[0-9a-f]{32}\z")]
    private static partial Regex ClientId();

    [GeneratedRegex(@"(?<=\+)[0-9.]{1,20}\z")]
    private static partial Regex ReleaseInKey();

    private static async Task<byte[]> Take(Stream input, int length, int maxLength, CancellationToken closed)
    {
        byte[] bytes = new byte[(uint)length <= maxLength ? length : throw new InvalidDataException()];
        await input.ReadExactlyAsync(bytes, closed);
        return bytes;
    }

    private static async Task<int> TakeLength(Stream input, CancellationToken closed) =>
        BinaryPrimitives.ReadInt32LittleEndian(await Take(input, sizeof(int), sizeof(int), closed));

    private static void PutLength(PipeWriter output, int length)
    {
        BinaryPrimitives.WriteInt32LittleEndian(output.GetSpan(sizeof(int)), length);
        output.Advance(sizeof(int));
    }

    [LoggerMessage(LogLevel.Warning, "A client with the certificate of {Name} sent what only a silo may, and was disconnected")]
    private partial void LogRefusal(string name);

    private async Task Pass(Stream input, PipeWriter output, string? name, CancellationToken closed)
    {
        try
        {
            bool trusted = name is null || settings.IsSilo(name);
            byte[] preamble = await Take(input, await TakeLength(input, closed), MaxHeaderBytes, closed);
            var client = serializer.Deserialize<Preamble>(preamble)!.Client;
            PutLength(output, ClientId().IsMatch(client.ToString()) ? preamble.Length : throw new InvalidDataException());
            output.Write(preamble);
            while (!(await output.FlushAsync(closed)).IsCompleted)
            {
                int headerLength = await TakeLength(input, closed), left = await TakeLength(input, closed);
                var header = MessageHeader.Read(await Take(input, headerLength, MaxHeaderBytes, closed));
                if (!trusted && !(header.IsPlainCall && header.Sender == client && (uint)left <= MaxBodyBytes
                    && (header.Target.Type == Gateway || header.Target.Type == Manifest)))
                {
                    throw new InvalidDataException();
                }

                var written = Readdressed(header, name).Write(silo.GatewayAddress);
                PutLength(output, written.Length);
                PutLength(output, left);
                output.Write(written.Span);
                while (left > 0)
                {
                    var room = output.GetMemory();
                    int count = Math.Min(left, room.Length);
                    await input.ReadExactlyAsync(room[..count], closed);
                    output.Advance(count);
                    left -= count;
                }
            }
        }
        catch (Exception error)
        {
            if (error is not (IOException or OperationCanceledException or ObjectDisposedException))
            {
                LogRefusal(name ?? "nobody");
            }
        }

        await output.CompleteAsync();
    }

    private static MessageHeader Readdressed(MessageHeader header, string? name)
    {
        if (header.Target.Type != Gateway)
        {
            return header;
        }

        var release = ReleaseInKey().Match(header.Target.Key.ToString() ?? "");
        var caller = new Caller(release.Success ? release.Value : Release.First, name);
        return header with { Target = GrainId.Create(Gateway, caller.Key) };
    }

    private sealed record Transport(PipeReader Input, PipeWriter Output) : IDuplexPipe;
}

using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Orleans.Messaging;
using Shuttle.Grains;
using Shuttle.Grains.Jobs;
using Shuttle.Silo.Security;
using StackExchange.Redis;

namespace Shuttle.Silo;

/// <summary>
/// Where a client's gateways are, and which certificates they may show: by the addresses that it was given, or by the silos'
/// reports in Redis. It writes nothing there, so it works when Redis is full.
/// </summary>
internal sealed class GatewayFinder(ClusterAccess access) : IGatewayListProvider, IDisposable
{
    private const string DefaultSubject = "CN=shuttle";

    // A silo whose report is older than this is taken to be gone.
    private static readonly TimeSpan Recent = TimeSpan.FromSeconds(10);

    private ConnectionMultiplexer? redis;
    private SiloReport[] reports = [];
    private IPEndPoint[] gateways = [];

    public TimeSpan MaxStaleness => TimeSpan.FromSeconds(2);

    public bool IsUpdatable => true;

    /// <summary>Null until Redis has been reached.</summary>
    public JobStore? Store { get; private set; }

    /// <summary>The release of the silos that report to Redis, if none of them is of ours.</summary>
    public string? OtherRelease =>
        reports.Where(silo => DateTimeOffset.UtcNow - silo.Seen < Recent).Select(silo => silo.Release).ToArray() is [_, ..] live
        && !live.Contains(Release.Current) ? live[0] : null;

    /// <summary>The subject of a gateway that was not taken for a silo.</summary>
    public string? UnknownSubject { get; private set; }

    /// <summary>Whether the client has got as far as trying Redis or the gateways.</summary>
    public bool HasTried { get; private set; }

    public Task InitializeGatewayListProvider() => Task.CompletedTask;

    /// <exception cref="RedisException">Redis refuses the password or certificate.</exception>
    public async Task Open(CancellationToken limit)
    {
        if (!access.IsDirect)
        {
            redis = await StoreCheck.WhenReachable(access, () => HasTried = true, limit);
            Store = new JobStore(redis, ClusterAccess.ClusterId);
        }
    }

    public async Task<IList<Uri>> GetGateways()
    {
        try
        {
            gateways = access.IsDirect ? [.. (await Task.WhenAll(access.Gateways().Select(Resolve))).SelectMany(found => found)]
                : await Reported();
        }
        catch (Exception error) when (JobStore.IsOutage(error))
        {
            // The last list stands.
        }

        HasTried = true;
        return [.. gateways.Distinct().Select(gateway => gateway.ToGatewayUri())];
    }

    /// <summary>Whether, once no gateway has answered, waiting cannot help. No silo can join a full Redis.</summary>
    public async Task<bool> IsWaitingUseless()
    {
        try
        {
            return (OtherRelease ?? UnknownSubject) is not null
                || (Store is not null && (await Store.Usage()).Share >= StoreUsage.Full);
        }
        catch (Exception error) when (JobStore.IsOutage(error))
        {
            return false;
        }
    }

    /// <summary>Other users have certificates from the same authority, and must not pass for a silo.</summary>
    public bool IsSilo(X509Certificate2 certificate)
    {
        string? name = Subjects.Of(certificate);
        bool known = access.TlsSilos is not null ? access.SiloSubjects.Contains(name)
            : !access.IsDirect ? Array.Exists(reports, silo => silo.Name == name)
            : name == DefaultSubject || Array.Exists(access.Gateways(), gateway => certificate.MatchesHostname(gateway.Host));
        UnknownSubject = known ? UnknownSubject : name;
        return known;
    }

    public void Dispose() => redis?.Dispose();

    private static async Task<IEnumerable<IPEndPoint>> Resolve(DnsEndPoint gateway)
    {
        try
        {
            return (await Dns.GetHostAddressesAsync(gateway.Host)).Select(address => new IPEndPoint(address, gateway.Port));
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            return [];
        }
    }

    // Reports are measured against each other, since this machine's clock may differ from theirs.
    private async Task<IPEndPoint[]> Reported()
    {
        reports = await Store!.Reports();
        var compatible = Array.FindAll(reports, silo => silo.Release == Release.Current);
        var newest = compatible.Select(silo => silo.Seen).DefaultIfEmpty().Max();
        return [.. compatible.Where(silo => newest - silo.Seen < Recent && !silo.Draining)
            .Select(silo => new IPEndPoint(SiloAddress.FromParsableString(silo.Address).Endpoint.Address, silo.GatewayPort))];
    }
}

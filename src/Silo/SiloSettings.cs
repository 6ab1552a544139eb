using System.Net;
using Shuttle.Silo.Security;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Silo;

/// <summary>The configuration section <c>Shuttle</c>. Each setting is also an option of <c>shuttle silo</c>.</summary>
internal sealed class SiloSettings : ClusterAccess
{
    public const string Section = "Shuttle";

    /// <summary>The address that others reach this silo at.</summary>
    public string Address { get; set; } = "127.0.0.1";

    /// <summary>The address that it listens on, if its ports are forwarded from that one.</summary>
    public string? Listen { get; set; }

    public int Port { get; set; } = 11111;

    public int GatewayPort { get; set; } = DefaultGatewayPort;

    /// <summary>For health and metrics; 0 for none.</summary>
    public int HttpPort { get; set; }

    public int Threads { get; set; } = Environment.ProcessorCount;

    /// <summary>What this silo adds to the memory that jobs are admitted against.</summary>
    public string? Memory { get; set; }

    /// <summary>Finished jobs are deleted after this long; null keeps them.</summary>
    public double? KeepHours { get; set; }

    public bool Insecure { get; set; }

    /// <summary>The subjects of those who may see and change every job.</summary>
    public string? Operators { get; set; }

    public IPAddress ListeningAddress => IPAddress.Parse(Listen ?? Address);

    public long MemoryAsked => Memory is null ? RunContext.DefaultMemoryBudget : Sizes.Parse(Memory) ?? 0;

    /// <summary>No more than the heap may grow to, which in a container is three quarters of the container's limit.</summary>
    public long MemoryBytes => Math.Min(MemoryAsked, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);

    /// <summary>Whether a certificate's subject is this silo's own, or one that is named as a silo's.</summary>
    public bool IsSilo(string? name) => name is not null && (name == Name || SiloSubjects.Contains(name));

    public override void Validate()
    {
        base.Validate();
        RequirePurpose("1.3.6.1.5.5.7.3.1", "serverAuth");
        bool hasOperators = Subjects.Parse("--operators", Operators).Length > 0;
        var address = IPAddress.TryParse(Address, out var parsed) ? parsed : IPAddress.Any;
        bool isOneAddress = !address.Equals(IPAddress.Any) && !address.Equals(IPAddress.IPv6Any);
        bool gatewayIsValid = GatewayPort is > 0 and < 65536 && GatewayPort != Port;
        bool httpIsValid = HttpPort is >= 0 and < 65536 && HttpPort != Port && HttpPort != GatewayPort;
        Require(!IsDirect, "--cluster", Where, "Redis, since only clients can go by a gateway");
        Require(Listen is null || IPAddress.TryParse(Listen, out _), "--listen", Listen, "an IP address");
        Require(!hasOperators || UsesTls, "--operators", Operators, "given with TLS, without which jobs have no owners");
        Require(isOneAddress, "--address", Address, "one IP address of this machine");
        Require(Port is > 0 and < 65536, "--port", Port, "from 1 to 65535");
        Require(gatewayIsValid, "--gateway-port", GatewayPort, "from 1 to 65535, and not the silo's own port");
        Require(httpIsValid, "--http-port", HttpPort, "from 0 to 65535, and not one of the other ports");
        Require(Threads is > 0 and <= 1024, "--threads", Threads, "from 1 to 1024");
        Require(MemoryAsked > 0, "--memory", Memory, "a size such as 4GB");
        Require(KeepHours is null or (> 0 and < 1e6), "--keep-hours", KeepHours, "above 0");
        string? exposed = !IPAddress.IsLoopback(address) ? $"--address {Address}"
            : !IPAddress.IsLoopback(ListeningAddress) ? $"--listen {Listen}" : null;
        if (exposed is not null && !UsesTls && !Insecure)
        {
            throw new InputException($"{exposed} is not loopback, and without TLS anyone who reaches it can read "
                + $"every table; give --tls-ca, --tls-cert and --tls-key, or --insecure");
        }
    }

    private static void Require(bool holds, string option, object? value, string rule)
    {
        if (!holds)
        {
            throw new InputException($"{option}: '{value}' must be {rule}");
        }
    }
}

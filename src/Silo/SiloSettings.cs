using System.Net;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Silo;

/// <summary>The configuration section <c>Shuttle</c>. Each setting is also an option of <c>shuttle silo</c>.</summary>
internal sealed class SiloSettings : ClusterAccess
{
    public const string Section = "Shuttle";

    /// <summary>The address that this silo listens on and that others reach it at.</summary>
    public string Address { get; set; } = "127.0.0.1";

    public int Port { get; set; } = 11111;

    public int GatewayPort { get; set; } = 30000;

    /// <summary>For health and metrics; 0 for none.</summary>
    public int HttpPort { get; set; }

    public int Threads { get; set; } = Environment.ProcessorCount;

    /// <summary>What this silo adds to the memory that jobs are admitted against.</summary>
    public string? Memory { get; set; }

    /// <summary>Finished jobs are deleted after this long; null keeps them.</summary>
    public double? KeepHours { get; set; }

    public bool Insecure { get; set; }

    public long MemoryBytes => Memory is null ? RunContext.DefaultMemoryBudget : Sizes.Parse(Memory) ?? 0;

    public override void Validate()
    {
        base.Validate();
        Require(
            IPAddress.TryParse(Address, out var address) && !address.Equals(IPAddress.Any) && !address.Equals(IPAddress.IPv6Any),
            "--address",
            Address,
            "one IP address of this machine");
        Require(Port is > 0 and < 65536, "--port", Port, "from 1 to 65535");
        Require(
            GatewayPort is > 0 and < 65536 && GatewayPort != Port,
            "--gateway-port",
            GatewayPort,
            "from 1 to 65535, and not the silo's own port");
        Require(
            HttpPort is >= 0 and < 65536 && HttpPort != Port && HttpPort != GatewayPort,
            "--http-port",
            HttpPort,
            "from 0 to 65535, and not one of the other ports");
        Require(Threads is > 0 and <= 1024, "--threads", Threads, "from 1 to 1024");
        Require(MemoryBytes > 0, "--memory", Memory, "a size such as 4GB");
        Require(KeepHours is null or (> 0 and < 1e6), "--keep-hours", KeepHours, "above 0");
        if (!IPAddress.IsLoopback(address!) && !UsesTls && !Insecure)
        {
            throw new InputException($"--address {Address} is not loopback, and without TLS anyone who reaches it can read "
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

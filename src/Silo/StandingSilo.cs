using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Shuttle.Grains;
using Shuttle.Grains.Jobs;
using Shuttle.Silo.Security;
using Shuttle.Tables.Model;
using StackExchange.Redis;

namespace Shuttle.Silo;

/// <summary>A silo of a cluster on Redis. It runs until SIGTERM or Ctrl-C, and then drains.</summary>
internal static class StandingSilo
{
    /// <param name="args">Settings that override the configuration, as <c>--Shuttle:Name=value</c>.</param>
    public static void Run(string[] args)
    {
        var builder = Host.CreateApplicationBuilder(
            new HostApplicationBuilderSettings { Args = args, ContentRootPath = AppContext.BaseDirectory });
        var settings = Read(builder.Configuration);
        Array.ForEach(
            [settings.Port, settings.GatewayPort, settings.HttpPort], port => CheckFree(settings.ListeningAddress, port));
        if (settings.MemoryBytes < settings.MemoryAsked)
        {
            Console.Error.WriteLine($"shuttle: note: --memory {settings.Memory} is more than this process may use; it "
                + $"admits jobs against {Sizes.Text(settings.MemoryBytes)}");
        }

        using var redis = StoreCheck.Connect(settings).GetAwaiter().GetResult();
        var operators = new Subjects(Subjects.Parse("--operators", settings.Operators));
        using var exporters = OtlpExporters.FromEnvironment("shuttle-silo");
        ConfigureLogging(builder);
        builder.Services.AddSingleton(settings).AddSingleton<IConnectionMultiplexer>(redis)
            .AddSingleton(new JobStore(redis, ClusterAccess.ClusterId))
            .AddSingleton(_ => new ComputePool(settings.Threads))
            .AddSingleton(services => new ClusterView(
                services.GetRequiredService<ISiloStatusOracle>(),
                settings.KeepHours is { } hours ? TimeSpan.FromHours(hours) : null))
            .AddSingleton(new JobRights(name => settings.IsSilo(name) || operators.Contains(name)))
            .AddSingleton<GatewayFilter>().AddSingleton<MembershipWatch>().AddSingleton<SiloHeartbeat>();
        if (settings.HttpPort != 0)
        {
            builder.Services.AddHostedService<StatusServer>();
        }

        var membershipStore = settings.Redis();
        membershipStore.AbortOnConnectFail = false;
        builder.UseOrleans(silo => silo
            .UseRedisClustering(options => options.ConfigurationOptions = membershipStore)
            .ConfigureEndpoints(IPAddress.Parse(settings.Address), settings.Port, settings.GatewayPort)
            .Configure<EndpointOptions>(options => (options.SiloListeningEndpoint, options.GatewayListeningEndpoint) =
                (new(settings.ListeningAddress, settings.Port), new(settings.ListeningAddress, settings.GatewayPort)))
            .Configure<SiloConnectionOptions>(connections => SecureConnections(connections, settings))
            .UseDefaults(ClusterAccess.ClusterId)

            // A silo whose neighbour is frozen doubts its own health, and would wait four times as long for each probe.
            .Configure<ClusterMembershipOptions>(options => options.MaxProbeTimeout = TimeSpan.FromSeconds(3)));
        builder.Services.AddSingleton<IFatalErrorHandler, SiloExit>();
        builder.Services.AddHostedService(services => services.GetRequiredService<SiloHeartbeat>());
        using var host = builder.Build();
        var lifetime = host.Services.GetRequiredService<IHostApplicationLifetime>();
        lifetime.ApplicationStopping.Register(host.Services.GetRequiredService<ComputePool>().Drain);
        try
        {
            host.Start();
        }
        catch (OperationCanceledException) when (lifetime.ApplicationStopping.IsCancellationRequested)
        {
            return;
        }
        catch (Exception error)
        {
            throw new ClusterUnreachableException(
                $"the silo could not join the cluster at {settings.Where} ({error.GetBaseException().GetType().Name}); check "
                    + $"that all silos reach each other, and have the same TLS authority and --tls-silos",
                error);
        }

        var heartbeat = host.Services.GetRequiredService<SiloHeartbeat>();
        host.WaitForShutdown();

        // A failed heartbeat stops the host as a signal does. It must not look like a clean exit to whoever restarts silos.
        if (heartbeat.ExecuteTask is { IsFaulted: true } failed)
        {
            failed.GetAwaiter().GetResult();
        }
    }

    /// <exception cref="InputException">A setting is unknown or not valid.</exception>
    public static SiloSettings Read(IConfiguration configuration)
    {
        var settings = new SiloSettings
        {
            Cluster = configuration["SHUTTLE_CLUSTER"],
            TlsCa = configuration["SHUTTLE_TLS_CA"],
            TlsCert = configuration["SHUTTLE_TLS_CERT"],
            TlsKey = configuration["SHUTTLE_TLS_KEY"],
            TlsSilos = configuration["SHUTTLE_TLS_SILOS"],
        };
        foreach (var setting in configuration.GetSection(SiloSettings.Section).GetChildren())
        {
            try
            {
                new ConfigurationBuilder().AddInMemoryCollection([new(setting.Key, setting.Value)]).Build()
                    .Bind(settings, options => options.ErrorOnUnknownConfiguration = true);
            }
            catch (InvalidOperationException)
            {
                throw new InputException(
                    $"the setting {setting.Path} is unknown, or its value is not of the right kind; see shuttle silo --help");
            }
        }

        settings.Validate();
        return settings;
    }

    // Only silos of this release may connect as silos. Anyone whom the authority names may connect as a client.
    private static void SecureConnections(SiloConnectionOptions connections, SiloSettings settings)
    {
        if (settings.UsesTls)
        {
            var silos = settings.Tls.Options(certificate => settings.IsSilo(Subjects.Of(certificate)));
            connections.ConfigureSiloInboundConnection(connection => connection.UseServerTls(silos));
            connections.ConfigureSiloOutboundConnection(connection => connection.UseClientTls(silos));
            connections.ConfigureGatewayInboundConnection(
                connection => connection.UseServerTls(settings.Tls.Options(certificate => Subjects.Of(certificate) is not null)));
        }

        new Handshake(Release.Current, direct: false).BetweenSilos(connections);
        connections.ConfigureGatewayInboundConnection(builder => builder.Use(
            next => connection => builder.ApplicationServices.GetRequiredService<GatewayFilter>().Serve(connection, next)));
    }

    // Orleans logs the messages that it drops, with their arguments. Those are opaque bytes, ids and sizes only.
    private static void ConfigureLogging(HostApplicationBuilder builder)
    {
        builder.Configuration.Sources.Insert(0, new Microsoft.Extensions.Configuration.Memory.MemoryConfigurationSource
        {
            InitialData = [
                new("Logging:LogLevel:Default", "Information"),
                new("Logging:LogLevel:Orleans", "Error"),
                new("Logging:LogLevel:Microsoft", "Error"),
                new("Logging:LogLevel:Polly", "Error")],
        });
        builder.Logging.AddSimpleConsole(
            options => (options.SingleLine, options.UseUtcTimestamp, options.TimestampFormat) = (true, true, "u"));
    }

    private static void CheckFree(IPAddress address, int port)
    {
        try
        {
            using var listener = new TcpListener(address, port);
            listener.Start();
        }
        catch (SocketException error)
        {
            throw new InputException($"cannot listen on {address} port {port}: {error.Message}");
        }
    }
}

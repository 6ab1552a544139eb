namespace Shuttle.Grains;

/// <summary>Only parties of one release work together: an older one would silently drop what a newer one has added.</summary>
internal static class Release
{
    /// <summary>The one release that does not name itself.</summary>
    public const string First = "0.1.0";

    public static string Current { get; } = typeof(Release).Assembly.GetName().Version!.ToString(3);

    public static string Mismatch(string client, string silos) =>
        $"this client is of release {client}, and the cluster's silos are of release {silos}; use a client of release {silos}.";
}

namespace Shuttle.Tables.Model;

/// <summary>Exact numbers as a person reads them.</summary>
internal static class Amount
{
    /// <summary>With commas between thousands, and no zeros after its last decimal.</summary>
    public static string Text(decimal value) => value.ToString("#,0.###############", CultureInfo.InvariantCulture);

    /// <summary>A share to one decimal. The caller rounds it away from the limit that it is compared with.</summary>
    public static string Percent(decimal part, decimal whole, MidpointRounding rounding) =>
        $"{Text(whole == 0 ? 100 : Math.Round(100 * part / whole, 1, rounding))}%";
}

namespace Shuttle.Tables.Model;

/// <summary>Amounts of memory as people write them.</summary>
internal static class Sizes
{
    private static readonly string[] Units = ["B", "KB", "MB", "GB", "TB", "PB"];

    public static string Text(double bytes)
    {
        int unit = Math.Clamp((int)(Math.Log10(Math.Max(1, bytes)) / 3), 0, Units.Length - 1);
        return $"{bytes / Math.Pow(1000, unit):0.#} {Units[unit]}";
    }

    /// <summary>Reads <c>500MB</c>, <c>4G</c> or <c>1.5GiB</c>; null if the text is none of these.</summary>
    public static long? Parse(string text)
    {
        string unit = text.ToUpperInvariant().TrimStart("0123456789. ".ToCharArray());
        int power = "BKMGT".IndexOf(unit.FirstOrDefault('?'));
        return power >= 0 && unit[1..] is "" or "B" or "I" or "IB"
            && double.TryParse(text.AsSpan(0, text.Length - unit.Length), CultureInfo.InvariantCulture, out double amount)
            && amount > 0
            ? (long)(amount * Math.Pow(unit.Contains('I') ? 1024 : 1000, power))
            : null;
    }
}

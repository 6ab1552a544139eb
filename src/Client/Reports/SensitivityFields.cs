using System.Text.Json;
using Shuttle.Tables.Disclosure.Policy;

namespace Shuttle.Client.Reports;

internal static class SensitivityFields
{
    /// <summary>The fields of a sensitive cell; none for any other.</summary>
    public static void WriteSensitivity(this Utf8JsonWriter json, Sensitivity? sensitivity)
    {
        if (sensitivity is not null)
        {
            json.WriteString("rule", sensitivity.Rule);
            json.WriteString("whySensitive", sensitivity.Why);
            json.WriteOptional("lowerProtection", (double)sensitivity.Lower);
            json.WriteOptional("upperProtection", (double)sensitivity.Upper);
        }
    }
}

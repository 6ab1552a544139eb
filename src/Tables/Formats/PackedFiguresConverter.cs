using System.Text.Json;
using System.Text.Json.Serialization;

namespace Shuttle.Tables.Formats;

/// <summary>
/// Writes figures as a few arrays of integers, since a release has tens of thousands. A plain JSON array of them is read too.
/// </summary>
/// <remarks>Part of the saved state from version 2.</remarks>
internal sealed class PackedFiguresConverter : JsonConverter<Figure[]>
{
    public override Figure[] Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType == JsonTokenType.StartArray)
        {
            return [.. JsonSerializer.Deserialize<List<Figure>>(ref reader, options)!];
        }

        var (sets, places, lower, upper) = JsonSerializer.Deserialize<Packed>(ref reader, options)!;
        var (figures, rank) = (new Figure[lower.Length], places.Length / Math.Max(1, lower.Length));
        if (upper.Length != lower.Length || places.AsSpan().ContainsAnyExceptInRange(0, sets.Length))
        {
            throw new JsonException();
        }

        for (int i = 0; i < figures.Length; i++)
        {
            int[]?[] levels = new int[rank][];
            for (int v = 0; v < rank; v++)
            {
                levels[v] = places[(v * figures.Length) + i] is > 0 and var place ? sets[place - 1] : null;
            }

            figures[i] = new Figure(new SuperCell(levels), lower[i], upper[i]);
        }

        return figures;
    }

    public override void Write(Utf8JsonWriter writer, Figure[] value, JsonSerializerOptions options)
    {
        Dictionary<int[], int> sets = new(SequenceComparer<int>.Instance);
        int[] places = new int[value.Length * (value.FirstOrDefault()?.Block.Levels.Length ?? 0)];
        for (int i = 0; i < places.Length; i++)
        {
            if (value[i % value.Length].Block.Levels[i / value.Length] is { } levels && !sets.TryGetValue(levels, out places[i]))
            {
                places[i] = sets[levels] = sets.Count + 1;
            }
        }

        long[] lower = Array.ConvertAll(value, figure => figure.Lower), upper = Array.ConvertAll(value, figure => figure.Upper);
        JsonSerializer.Serialize(writer, new Packed([.. sets.Keys], places, lower, upper), options);
    }

    /// <param name="Places">For each variable and then each figure, 0 for all levels, or its place among the sets from 1.</param>
    private sealed record Packed(int[][] Sets, int[] Places, long[] Lower, long[] Upper);
}

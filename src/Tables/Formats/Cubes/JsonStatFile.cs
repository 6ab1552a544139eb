using System.Text.Json;
using System.Text.Json.Nodes;

namespace Shuttle.Tables.Formats.Cubes;

/// <summary>A JSON-stat dataset, of version 2 or in a bundle of version 1.</summary>
internal static class JsonStatFile
{
    public static bool Recognises(InputFile file) => file.Bytes.AsSpan().TrimStart("\uFEFF \t\r\n"u8) is [(byte)'{', .. var rest]
        && rest.TrimStart(" \t\r\n"u8) is [(byte)'"', ..];

    public static Cube Read(InputFile file, ReadOptions options)
    {
        using var reader = file.Text(options)();
        try
        {
            var root = JsonNode.Parse(reader.ReadToEnd())!.AsObject();
            JsonNode[] datasets = root["dimension"] is not null ? [root]
                : [.. root.Select(member => member.Value).OfType<JsonObject>().Where(member => member["dimension"] is not null)];
            return datasets is [var dataset] ? ToCube(file, dataset) : throw file.Error(datasets.Length == 0
                ? "is JSON, but no JSON-stat dataset; give JSON-stat, CSV or xlsx"
                : "is a JSON-stat bundle of several datasets; give each in a file of its own");
        }
        catch (JsonException error)
        {
            throw file.Error((int)(error.LineNumber ?? 0) + 1, "this is not valid JSON, so it cannot be read as JSON-stat");
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException or FormatException)
        {
            throw file.Error("is not valid JSON-stat: a member is repeated, or holds the wrong kind of value");
        }
    }

    private static Cube ToCube(InputFile file, JsonNode dataset)
    {
        var dimensions = dataset["dimension"]!;
        string[] measures = Texts((dataset["role"] ?? dimensions["role"])?["metric"]);
        CubeAxis[] axes = [.. Texts(dataset["id"] ?? dimensions["id"]).Select(id =>
            dimensions[id]?["category"] is null ? throw file.Error($"the JSON-stat dimension {Names.Quote(id)} has no category")
                : Axis(id, dimensions[id]!) with { IsMeasure = measures.Contains(id) })];
        int size = Cube.Size(file, axes);
        var (values, statuses) = (dataset["value"], dataset["status"]);
        if (axes.Length == 0 || values is not (JsonArray or JsonObject) || (values is JsonArray all && all.Count != size))
        {
            throw file.Error($"the dimensions of this JSON-stat file need an id, and a value with {size:N0} figures");
        }

        return new Cube(axes, place => At(values, place))
        {
            Status = statuses is null ? null : place => At(statuses, place),
            Notes = [.. Texts(dataset["label"]).Select(label => new SkippedText("label", label)), .. Notes(dataset)],
        };
    }

    private static CubeAxis Axis(string name, JsonNode dimension)
    {
        var category = dimension["category"]!;
        string[] codes = category["index"] switch
        {
            JsonObject places => [.. places.OrderBy(place => (int?)place.Value).Select(place => place.Key)],
            JsonArray list => Texts(list),
            _ => [.. category["label"]?.AsObject().Select(label => label.Key) ?? []],
        };
        string Text(string code) => category["label"]?[code]?.ToString() ?? code;
        bool needsCodes = codes.DistinctBy(Text).Count() < codes.Length;
        string Label(string code) => needsCodes ? $"{code} {Text(code)}" : Text(code);
        return new CubeAxis(name, Array.ConvertAll(codes, Label))
        {
            Total = dimension["extension"]?["eliminationValueCode"]?.ToString() is { } total ? Label(total) : null,
            Links = [.. from parent in category["child"]?.AsObject() ?? []
                        from child in Texts(parent.Value)
                        select (Label(parent.Key), Label(child))],
        };
    }

    // A member may have a value for each figure, values for some figures, or one value for all.
    private static string At(JsonNode member, int place) => (member switch
    {
        JsonArray { Count: 1 } one => one[0],
        JsonArray each => each.ElementAtOrDefault(place),
        JsonObject some => some[$"{place}"],
        _ => member,
    })?.ToString() ?? "";

    private static string[] Texts(JsonNode? node) => node switch
    {
        JsonArray list => [.. list.SelectMany(Texts)],
        JsonObject members => [.. members.SelectMany(member => Texts(member.Value))],
        _ => node is null ? [] : [node.ToString()],
    };

    private static IEnumerable<SkippedText> Notes(JsonNode? node) => node is not JsonObject members ? []
        : members.SelectMany(member => member.Key == "note"
            ? Texts(member.Value).Select(text => new SkippedText(member.Value!.GetPath(), text))
            : Notes(member.Value));
}

using System.Text.Json.Nodes;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Running;

namespace Shuttle.Grains.Jobs;

/// <summary>A table of a stream.</summary>
internal sealed record EmittedTable(long[] Counts, double? LogWeight);

/// <summary>The stored forms of a job's request, result and streamed tables.</summary>
internal static class JobFiles
{
    private const int Version = 2;

    public static byte[] Pack(Request request) => Pack("job", request);

    public static byte[] Pack(AnalysisResult result) => Pack<object>("job result", result);

    public static byte[] Pack(List<EmittedTable> tables) => Pack("job tables", tables);

    public static Request Input(byte[] bytes) =>
        (Request)VersionedFile.Read(new InputFile("the stored job", bytes), "job", Version, typeof(Request), FromVersion1);

    public static AnalysisResult Result(byte[] bytes, Request request) =>
        (AnalysisResult)VersionedFile.Read(new InputFile("the stored result", bytes), "job result", Version, request.ResultType);

    public static List<EmittedTable> Tables(byte[] bytes) =>
        VersionedFile.Read<List<EmittedTable>>(new InputFile("the stored tables", bytes), "job tables", Version);

    private static byte[] Pack<T>(string kind, T body)
    {
        using var stream = new MemoryStream();
        VersionedFile.Write(stream, kind, Version, body);
        return stream.ToArray();
    }

    // Version 1 kept the notes as text beside the request, and audit and protect had their questions at the top.
    private static JsonObject FromVersion1(JsonObject job)
    {
        var request = job["analysis"]!.AsObject();
        var notes = JsonNode.Parse((string)job["presentation"]!)!;
        string kind = (string)request["$kind"]!;
        job.Clear();
        if (kind is "audit" or "protect" or "margins")
        {
            request.Remove("$kind");
            request = new JsonObject { ["$kind"] = kind, ["question"] = request };
        }

        request["failOnDisclosure"] = (bool?)notes["FailOnDisclosure"] ?? false;
        request["notes"] = notes;
        return request;
    }
}

using Shuttle.Tables.Formats;

namespace Shuttle.Tables.Running;

/// <summary>What every answer says about itself.</summary>
internal abstract record AnalysisResult
{
    /// <summary>True with a checked table, false with a proof that there is none, and otherwise null.</summary>
    public bool? Feasible { get; init; }

    /// <summary>False if the run ended before the method had finished.</summary>
    public bool Complete { get; init; } = true;

    /// <summary>Where no table fits, a few published figures that already conflict.</summary>
    public ConflictingFigure[] Conflict { get; init; } = [];

    /// <summary>The files that the request asked for beside its report.</summary>
    public Attachment[] Attachments { get; init; } = [];
}

internal enum AttachmentKind
{
    /// <summary>A protected table.</summary>
    Table,
    Proof,

    /// <summary>The second of two VIPR files, each of which proves one bound.</summary>
    LowerProof,
    State,
    Witnesses,
}

/// <summary>A file of a result. Proofs can be large, so its bytes are made only when it is written or stored.</summary>
internal sealed record Attachment(AttachmentKind Kind)
{
    /// <summary>False only for a table to publish.</summary>
    public bool IsConfidential { get; init; } = true;

    public byte[] Bytes
    {
        get
        {
            using var stream = new MemoryStream();
            WriteTo(stream);
            return stream.ToArray();
        }

        init => WriteTo = stream => stream.Write(value);
    }

    internal Action<Stream> WriteTo { get; init; } = _ => { };
}

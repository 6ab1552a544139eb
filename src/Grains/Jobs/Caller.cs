namespace Shuttle.Grains.Jobs;

/// <summary>Who is asking. The silo writes this into the key of the gateway grain, whichever key the client gave.</summary>
/// <param name="Name">The subject of the certificate; null on a cluster without TLS.</param>
internal sealed record Caller(string Release, string? Name)
{
    public string Key => $"{Release} {Name}";

    public static Caller FromKey(string key) =>
        key.Split(' ', 2) is [var release, var name] ? new(release, name.Length > 0 ? name : null) : throw new FormatException();
}

/// <summary>Who may see and change a job: its owner and the operators, or everybody if it has no owner.</summary>
internal sealed class JobRights(Func<string, bool> isOperator)
{
    public Predicate<JobRecord> Of(Caller caller) =>
        caller.Name is null || isOperator(caller.Name) ? _ => true : job => job.Owner is null || job.Owner == caller.Name;
}

namespace Shuttle.Client;

internal enum ExitCode
{
    Done = 0,
    Fault = 1,
    BadInput = 2,
    NoTableFits = 3,
    StoppedEarly = 4,
    Disclosure = 5,
    ClusterNotReached = 6,
    ProofRejected = 7,
}

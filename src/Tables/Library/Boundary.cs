using Shuttle.Tables.Running;

namespace Shuttle.Tables.Library;

/// <summary>What changes between the library's callers and the code behind it.</summary>
internal static class Boundary
{
    /// <summary>Runs in the invariant culture, and turns the internal exceptions for bad input into the public one.</summary>
    /// <remarks>
    /// Interpolated strings take the thread's culture, which no analyzer sees. The threads that work starts inherit it.
    /// </remarks>
    public static T Checked<T>(Func<T> work)
    {
        var hostCulture = CultureInfo.CurrentCulture;
        try
        {
            CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
            return work();
        }
        catch (InputException error) when (error.IsArgument)
        {
            throw new ArgumentOutOfRangeException(null, error.Message);
        }
        catch (Exception error) when (error is InputException or ProofException)
        {
            throw new InvalidDataException(error.Message);
        }
        finally
        {
            CultureInfo.CurrentCulture = hostCulture;
        }
    }

    public static void WriteProof(this AnalysisResult result, Stream? proof) =>
        Array.Find(result.Attachments, file => file.Kind == AttachmentKind.Proof)?.WriteTo(proof!);

    /// <summary>The member of the same name in another enumeration.</summary>
    public static T As<T>(this Enum value)
        where T : struct, Enum => Enum.IsDefined(value.GetType(), value)
            ? Enum.Parse<T>(value.ToString())
            : throw new ArgumentOutOfRangeException(nameof(value), $"{value} is no {value.GetType().Name}.");
}

namespace Shuttle.Tables.Formats;

/// <summary>
/// The files of one problem. Each is read from the disk once and kept, so that it can be read again on a silo. A set that was
/// stored or sent holds only those copies: a request can never make a silo read its own disk.
/// </summary>
internal sealed class FileSet
{
    /// <summary>By the names that the user gave.</summary>
    public Dictionary<string, InputFile> Copies { get; init; } = [];

    internal bool ReadsDisk { get; set; } = true;

    public bool Exists(string name) => Copies.ContainsKey(name) || (ReadsDisk && File.Exists(name));

    /// <param name="keep">False for a true table, which is large and holds more than a job needs.</param>
    public InputFile Open(string name, bool keep = true)
    {
        if (Copies.TryGetValue(name, out var file))
        {
            return file;
        }

        file = ReadsDisk ? InputFile.Open(name) : throw new InputException($"{name}: no such file");
        if (keep)
        {
            Copies[name] = file;
        }

        return file;
    }

    public InputFile[] OpenAll(string[] names) => Array.ConvertAll(names, name => Open(name));
}

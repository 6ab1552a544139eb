using Shuttle.Tables.Formats;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>What the header of a table's file says about which of its columns are to be read.</summary>
internal sealed class TableColumns
{
    private readonly InputFile file;
    private readonly ProblemSource source;
    private readonly string[] names;

    public TableColumns(InputFile file, ProblemSource source)
    {
        this.file = file;
        this.source = source with { Reading = source.Reading with { Note = _ => { } } };
        using var rows = new HeadedRows(file, this.source.Reading);
        int countColumn = source.Reading.Records ? -1 : rows.CountColumn();
        HasRecords = (!source.Reading.Grid && countColumn < 0) || source.Reading.Details?.Sum is not null;
        names = source.Reading.Grid ? [] : [.. rows.VariableColumns(countColumn).Select(column => rows.Header[column])];
    }

    public bool HasRecords { get; }

    /// <summary>The variables that some tables and the hierarchies name, in the file's order; null to read them all.</summary>
    /// <remarks>
    /// An earlier release may need any column. A file of figures keeps the others as columns of totals, as long as it is small
    /// enough to protect whole.
    /// </remarks>
    public string[]? ImpliedBy(string? tables)
    {
        string[] named =
            tables?.Split(['[', ']', ','], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries) ?? [];
        if (named.Length == 0 || source.Releases.Length > 0 || Array.Exists(named, name => Names.IndexOf(names, name) < 0))
        {
            return null;
        }

        var hierarchical = source.Rules.Hierarchies.SelectMany(hierarchy => new[] { hierarchy.Variable, hierarchy.Source });
        int[] kept =
            [.. named.Concat(hierarchical).Select(name => Names.IndexOf(names, name)).Where(v => v >= 0).Distinct().Order()];
        bool keepsAll = kept.Length == names.Length
            || (!HasRecords && source.Reading.Details is null && TableReader.Read(file, source)
            .Table.Shape.GridSize <= Tuning.MaxInnerCells);
        return keepsAll ? null : Array.ConvertAll(kept, v => names[v]);
    }
}

using Shuttle.Tables.Formats.Cubes;

namespace Shuttle.Tables.Formats;

/// <summary>Rows that were read beforehand: those of a worksheet, or the figures of a cube.</summary>
internal sealed class ListedRows(IEnumerable<SheetRow> source, Cube? cube = null) : RowReader
{
    private readonly IEnumerator<SheetRow> rows = source.GetEnumerator();

    public override bool Ragged => true;

    public override Cube? Cube => cube;

    public override CellIssue?[]? Issues => rows.Current.Issues;

    public override ReadOnlySpan<char> this[int field] => Clean(rows.Current.Fields[field]);

    public override bool MoveNext()
    {
        if (!rows.MoveNext())
        {
            return false;
        }

        (Line, FieldCount) = (rows.Current.Line, rows.Current.Fields.Length);
        return true;
    }

    public override void Dispose() => rows.Dispose();
}

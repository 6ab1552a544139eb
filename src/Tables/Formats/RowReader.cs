using System.Runtime.CompilerServices;
using Shuttle.Tables.Formats.Cubes;
using Shuttle.Tables.Formats.Workbooks;

namespace Shuttle.Tables.Formats;

/// <summary>The rows of a delimited text file, a worksheet or a cube, one at a time. Fields are trimmed text.</summary>
internal abstract class RowReader : IDisposable
{
    /// <summary>The line, or the worksheet's row, where the current row starts.</summary>
    public int Line { get; protected set; }

    public int FieldCount { get; protected set; }

    /// <summary>Whether a comma in a number may be a decimal mark, as it is where semicolons separate fields.</summary>
    public virtual bool DecimalComma => false;

    /// <summary>Whether a row's empty last fields are left out, so that a short row is no error.</summary>
    public virtual bool Ragged => false;

    /// <summary>The cube whose figures the rows list, if they do.</summary>
    public virtual Cube? Cube => null;

    /// <summary>What is amiss with each cell of a worksheet's row; null if nothing is.</summary>
    public virtual CellIssue?[]? Issues => null;

    public abstract ReadOnlySpan<char> this[int field] { get; }

    /// <summary>Makes readers of the file, each from its first row.</summary>
    public static Func<RowReader> For(InputFile file, ReadOptions options)
    {
        if (file.IsWorkbook)
        {
            var rows = Workbook.Of(file).Choose(file, options).RowsOf(file);
            return () => new ListedRows(rows);
        }

        return Cube.Read(file, options) is { } cube
            ? () => new ListedRows(cube.Rows(), cube)
            : DelimitedReader.Opener(file, options);
    }

    /// <summary>The rows that hold anything.</summary>
    public static IEnumerable<SheetRow> All(Func<RowReader> open)
    {
        using var reader = open();
        while (reader.MoveNext())
        {
            if (reader.UsedFields() > 0)
            {
                yield return reader.ToRow();
            }
        }
    }

    public abstract bool MoveNext();

    /// <summary>The number of fields up to the last one that is not empty.</summary>
    public int UsedFields()
    {
        int used = FieldCount;
        while (used > 0 && this[used - 1].IsEmpty)
        {
            used--;
        }

        return used;
    }

    public SheetRow ToRow() => new([.. Enumerable.Range(0, UsedFields()).Select(field => this[field].ToString())], Line)
    {
        Written = Ragged ? 0 : FieldCount,
        Issues = Issues,
    };

    public abstract void Dispose();

    /// <summary>Removes spaces, and the invisible marks that copying and joining files leave behind.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static ReadOnlySpan<char> Clean(ReadOnlySpan<char> text) =>
        text.IsEmpty || (IsPlain(text[0]) && IsPlain(text[^1])) ? text : Trimmed(text);

    private static ReadOnlySpan<char> Trimmed(ReadOnlySpan<char> text) => text.Trim().Trim("\uFEFF\u200B\x1A").Trim();

    private static bool IsPlain(char c) => c is > ' ' and < '\x7F';
}

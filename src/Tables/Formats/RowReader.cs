using System.Runtime.CompilerServices;
using Shuttle.Tables.Formats.Releases;
using Shuttle.Tables.Formats.Workbooks;

namespace Shuttle.Tables.Formats;

/// <summary>The rows of a delimited text file or of a worksheet, one at a time. Fields are trimmed text.</summary>
internal abstract class RowReader : IDisposable
{
    /// <summary>The line, or the worksheet's row, where the current row starts.</summary>
    public int Line { get; protected set; }

    public int FieldCount { get; protected set; }

    /// <summary>Whether a comma in a number may be a decimal mark, as it is where semicolons separate fields.</summary>
    public virtual bool DecimalComma => false;

    /// <summary>Whether a row's empty last fields are left out, so that a short row is no error.</summary>
    public virtual bool Ragged => false;

    public abstract ReadOnlySpan<char> this[int field] { get; }

    /// <summary>Makes readers of the file, each from its first row.</summary>
    public static Func<RowReader> For(InputFile file, ReadOptions options) =>
        file.IsWorkbook ? WorksheetReader.Opener(file, options) : DelimitedReader.Opener(file, options);

    /// <summary>The rows that hold anything.</summary>
    public static IEnumerable<SheetRow> All(Func<RowReader> open)
    {
        using var reader = open();
        while (reader.MoveNext())
        {
            if (reader.UsedFields() > 0)
            {
                yield return new SheetRow(reader.ToArray(), reader.Line) { Written = reader.Ragged ? 0 : reader.FieldCount };
            }
        }
    }

    public abstract bool MoveNext();

    /// <summary>Why a workbook's cell has no value of its own, to follow the file and line; null if it has one.</summary>
    public virtual string? Fault(int field, bool isFigure) => null;

    /// <summary>How a workbook keeps a number from view while it stays in the file; null if it does not.</summary>
    public virtual string? Concealment(int field) => null;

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

    public string[] ToArray() => [.. Enumerable.Range(0, UsedFields()).Select(field => this[field].ToString())];

    public abstract void Dispose();

    /// <summary>Removes spaces, and the invisible marks that copying and joining files leave behind.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static ReadOnlySpan<char> Clean(ReadOnlySpan<char> text) =>
        text.IsEmpty || (IsPlain(text[0]) && IsPlain(text[^1])) ? text : Trimmed(text);

    private static ReadOnlySpan<char> Trimmed(ReadOnlySpan<char> text) => text.Trim().Trim("\uFEFF\u200B\x1A").Trim();

    private static bool IsPlain(char c) => c is > ' ' and < '\x7F';
}

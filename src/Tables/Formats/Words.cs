namespace Shuttle.Tables.Formats;

/// <summary>A text file as words with any line breaks between them, for formats that are only numbers.</summary>
internal sealed class Words(InputFile file, ReadOptions options) : IDisposable
{
    private readonly IEnumerator<(int Number, string Text)> lines = file.Lines(options).GetEnumerator();
    private string[] words = [];
    private int next;

    /// <summary>The line of the last word read.</summary>
    public int Line { get; private set; } = 1;

    public bool AtEnd
    {
        get
        {
            while (next == words.Length && lines.MoveNext())
            {
                (Line, words, next) = (
                    lines.Current.Number,
                    lines.Current.Text.Split([' ', '\t', '\u00A0', '(', ')', ':'], StringSplitOptions.RemoveEmptyEntries),
                    0);
            }

            return next == words.Length;
        }
    }

    /// <param name="what">What should come here, for the error if it does not.</param>
    public string Word(string what) => AtEnd ? throw Error($"the file ends where {what} should come") : words[next++];

    public decimal Number(string what) => Parse(Word(what), what);

    /// <summary>A number too large for any table is read as ±10^20.</summary>
    public decimal Parse(string word, string what) =>
        decimal.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value)
            ? Math.Clamp(value, -1e20m, 1e20m)
        : word is "Inf" or "inf" or "-Inf" or "-inf"
            || (double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double huge) && Math.Abs(huge) > 1)
                ? (word[0] == '-' ? -1e20m : 1e20m)
        : throw Error($"{Names.Quote(word)} is not a number; {what} should come here");

    public long Whole(string what, long least, long most) => Whole(Word(what), what, least, most);

    public long Whole(string word, string what, long least, long most) => Parse(word, what) is var value
        && decimal.IsInteger(value) && value >= least && value <= most
        ? (long)value
        : throw Error($"{what} is {Names.Quote(word)}; it must be a whole number from {least:N0} to {most:N0}");

    public void ExpectEnd(string after)
    {
        if (!AtEnd)
        {
            throw Error($"there is more after {after}; check the sizes at the top of the file");
        }
    }

    public InputException Error(string cause) => file.Error(Line, cause);

    public void Dispose() => lines.Dispose();
}

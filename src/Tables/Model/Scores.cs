namespace Shuttle.Tables.Model;

/// <summary>A variable's levels as numbers, held exactly: level i is <c>Values[i] / Scale</c>.</summary>
/// <param name="Scale">A power of ten.</param>
internal sealed record Scores(int[] Values, long Scale)
{
    public const int MaxValue = 1_000_000_000;

    /// <summary>
    /// The scores for a test of trend: those given; or the labels, if they are numbers and no other order was given; or 1, 2, ….
    /// </summary>
    public static (Scores Scores, bool AreLabels) ForTrend(Variable variable)
    {
        if (variable.GivenScores is { } given)
        {
            return (given, false);
        }

        if (Of(variable.Levels) is { } labels
            && (variable.Order != LevelOrder.Given || labels.Values.SequenceEqual(labels.Values.Order())))
        {
            return (labels, true);
        }

        return (new Scores([.. Enumerable.Range(1, variable.Levels.Length)], 1), false);
    }

    /// <summary>Null unless every level is a number, and nine digits hold them all with the point in one place.</summary>
    public static Scores? Of(string[] levels)
    {
        decimal?[] numbers = Numbers(levels);
        for (long scale = 1; scale <= 1_000_000_000_000_000; scale *= 10)
        {
            if (!Array.TrueForAll(numbers, number => number is { } value && Math.Abs(value) <= (decimal)MaxValue / scale))
            {
                break;
            }

            if (Array.TrueForAll(numbers, number => decimal.IsInteger(number!.Value * scale)))
            {
                return new Scores(Array.ConvertAll(numbers, number => (int)(number!.Value * scale)), scale);
            }
        }

        return null;
    }

    /// <summary>
    /// Each level's value to the 15 digits that a double keeps, so 0.30000000000000004 is 0.3; null for a level that is no
    /// number. A comma is a decimal mark unless every one could mark thousands.
    /// </summary>
    public static decimal?[] Numbers(string[] levels)
    {
        bool decimalComma = Array.Exists(
            levels, level => level.Contains(',') && (level is not [.., ',', _, _, _] || level.TrimStart('-') is ['0', ..]));
        return Array.ConvertAll(levels, level =>
            double.TryParse(decimalComma ? level.Replace(',', '.') : level, NumberStyles.Float, CultureInfo.InvariantCulture,
                out double value) && Math.Abs(value) < 1e28
                ? (decimal?)value
                : null);
    }
}

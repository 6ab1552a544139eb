namespace Shuttle.Tables.Model;

/// <summary>Models for a table whose two variables have the same levels, as when people are classified twice.</summary>
internal enum SquareModel
{
    /// <summary>Cells (i, j) and (j, i) have one rate (McNemar 1947; Bowker 1948).</summary>
    Symmetry,

    /// <summary>The association is symmetric, while the two margins may differ (Caussinus 1965).</summary>
    QuasiSymmetry,

    /// <summary>Independence off the diagonal (Goodman 1968).</summary>
    QuasiIndependence,
}

/// <summary>The sufficient statistics of each <see cref="SquareModel"/>. All of them fix the diagonal.</summary>
internal static class SquareModels
{
    /// <summary>In the order of the enumeration.</summary>
    public static readonly string[] Names = ["symmetry", "quasi-symmetry", "quasi-independence"];

    public static string Name(this SquareModel model) => Names[(int)model];

    public static Margin[] Margins(this SquareModel model) => model == SquareModel.Symmetry ? [] : [new([0]), new([1])];

    /// <summary>The sums beside the margins, without limits. Both variables list their levels in one order.</summary>
    public static IEnumerable<LinearRow> Rows(this SquareModel model, int levels) =>
        from i in Enumerable.Range(0, levels)
        from j in Enumerable.Range(i, model == SquareModel.QuasiIndependence ? 1 : levels - i)
        select new LinearRow(i == j ? [(i * levels) + i] : [(i * levels) + j, (j * levels) + i], null, 0, 0);

    /// <summary>Whether two variables have the same levels, in any order.</summary>
    public static bool IsSquare(TableShape shape) =>
        shape.Variables is [var first, var second] && first.Levels.ToHashSet().SetEquals(second.Levels);
}

using Shuttle.Tables.Formats;

namespace Shuttle.Tables.Analyses;

/// <summary>Reads <c>--against</c>, and checks that the model under test is a special case of it.</summary>
internal static class LargerModel
{
    private const long MaxTerms = 5_000_000; // Cells times margins.

    /// <summary>The sufficient statistics that the larger model adds.</summary>
    public static LinearRow[] Statistics(LoadedProblem loaded, string spec)
    {
        var (problem, shape) = (loaded.Problem, loaded.Problem.Shape);
        if (problem.Kind != TableKind.Counts)
        {
            throw new InputException(problem.Kind == TableKind.Logistic
                ? "--against is not for --model logistic; name what the larger model adds with --term, as in --term race,age:sex"
                : "--against is not for genotypes");
        }

        if (Names.IndexOf(SquareModels.Names, spec.Trim()) is >= 0 and var square)
        {
            return OfSquare(loaded, (SquareModel)square);
        }

        bool isSaturated = spec.Trim().Equals("saturated", StringComparison.OrdinalIgnoreCase);
        var larger = MarginSpec.Parse(isSaturated ? $"all-{shape.Rank}" : spec, shape, "--against");
        bool IsIn(Margin margin, Margin[] model) => model.Any(other => !margin.Variables.Except(other.Variables).Any());
        if (problem.Margins.FirstOrDefault(margin => !IsIn(margin, larger)) is { } lacking)
        {
            string names = string.Join(',', lacking.Variables.Select(v => shape.Variables[v].Name));
            throw new InputException($"--against must be a larger model, but none of its margins holds [{names}]");
        }

        if (loaded.Square is not null && !larger.Any(margin => margin.Variables.Length == 2))
        {
            throw NotLarger(spec);
        }

        var added = Array.FindAll(larger, margin => !IsIn(margin, problem.Margins));
        if ((long)problem.Cells.Length * added.Length > MaxTerms)
        {
            throw new InputException(
                $"--against: {added.Length:N0} more margins of {problem.Cells.Length:N0} cells are too many to "
                + "fit to every table; keep fewer --variables");
        }

        return added is [] ? throw NotLarger(spec) : [.. added.SelectMany(margin => margin.Rows(shape, problem.Cells))];
    }

    // Independence lies within quasi-independence, and both it and symmetry lie within quasi-symmetry.
    private static LinearRow[] OfSquare(LoadedProblem loaded, SquareModel larger)
    {
        var (problem, shape) = (loaded.Problem, loaded.Problem.Shape);
        if (!SquareModels.IsSquare(shape))
        {
            throw new InputException($"--against {larger.Name()} is for two variables with the same levels");
        }

        bool isLarger = loaded.Square is { } smaller
            ? larger == SquareModel.QuasiSymmetry && smaller != larger
            : problem.Margins.All(margin => margin.Variables.Length < (larger == SquareModel.Symmetry ? 1 : 2));
        if (!isLarger)
        {
            throw NotLarger(larger.Name());
        }

        // The two variables may list their levels in different orders.
        int count = shape.LevelCount(0);
        int[] columns = Array.ConvertAll(shape.Variables[0].Levels, level => Array.IndexOf(shape.Variables[1].Levels, level));
        int Moved(int cell) => (cell / count * count) + columns[cell % count];
        return [
            .. larger.Margins().SelectMany(margin => margin.Rows(shape, problem.Cells)),
            .. larger.Rows(count).Select(row => row with { Cells = [.. row.Cells.Select(Moved).Order()] })];
    }

    private static InputException NotLarger(string spec) =>
        new($"--against must be a larger model that has the one under test within it, and {Names.Quote(spec)} is not");
}

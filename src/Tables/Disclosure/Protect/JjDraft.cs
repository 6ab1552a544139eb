using Shuttle.Tables.Formats;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>A JJ file as a table to protect: any cell of status <c>s</c> may be hidden too.</summary>
internal static class JjDraft
{
    public static Draft Read(InputFile file, ReadOptions options, bool areAmounts = false)
    {
        var (loaded, cells) = JjFile.Read(file, options, areAmounts, mayHideMore: true);
        if (cells.Find(cell => cell.Cost is < 0 or >= JjFile.NoBound && cell.Status != 'z') is { } wrong)
        {
            throw file.Error(wrong.Line, "the cost must be at least 0 and below 1e20");
        }

        // As many decimals as the costs have, or as keep their total within the limit.
        decimal total = cells.Sum(cell => cell.Status == 'z' ? 0 : cell.Cost), scale = 1;
        while (scale < Limits.Count && cells.Exists(cell => !decimal.IsInteger(cell.Cost * scale))
            && 10 * scale * total <= Limits.Count)
        {
            scale *= 10;
        }

        var problem = total <= Limits.Count
            ? loaded.Problem
            : throw file.Error("the costs add up to over 15 digits; scale them down");
        long[] values = problem.Observed!.ToDense(cells.Count);
        DraftEntry Entry(JjFile.Cell cell, int j) => new(
            problem.Figures[j],
            values[j],
            cell.Status == 'z' ? 0 : (long)Math.Round(cell.Cost * scale),
            cell.Status switch { 's' => CellRole.Candidate, 'z' => CellRole.Fixed, _ => CellRole.Hidden },
            loaded.Hidden!.GetValueOrDefault(j))
        {
            WasSecondary = cell.Status is 'm' or 'x',
            IfPrimary = cell.Status == 'u' ? null : cell.Levels(values[j], problem.Amounts?.Scale ?? 1),
        };
        return new Draft(
            new Problem(problem.Shape, [], [], problem.Rows, problem.Observed) { Amounts = problem.Amounts },
            [.. cells.Select(Entry)],
            (long)scale);
    }
}

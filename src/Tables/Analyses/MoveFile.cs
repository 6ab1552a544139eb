using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Algebra;

namespace Shuttle.Tables.Analyses;

/// <summary>Moves as 4ti2 writes them: one a row, with a column for each cell in the order of the table's file.</summary>
internal static class MoveFile
{
    private const int LongestMove = 100_000;

    /// <summary>Each move is checked to keep every equation. Null for no file.</summary>
    public static Move[]? Read(InputFile? file, LoadedProblem loaded)
    {
        if (file is null)
        {
            return null;
        }

        var (problem, order) = (loaded.Problem, loaded.CellOrder());
        var zeros = problem.StructuralZeros();
        return [.. MatrixFiles.ReadRows(file, new ReadOptions(), order.Length).Rows.Select((row, number) =>
        {
            long[] change = new long[problem.CellCount];
            int[] cells = Array.ConvertAll(row.Cells, place => order[place]),
                entries = [.. cells.Select((_, term) => row.Coefficient(term))];
            foreach (var (cell, entry) in cells.Zip(entries))
            {
                change[cell] = entry;
            }

            var sparse = SparseTable.FromDense(change);
            return entries.Sum(entry => (long)Math.Abs(entry)) > LongestMove
                ? throw file.Error($"move {number + 1} changes over {LongestMove:N0} counts")
                : Enumerable.Range(0, problem.Margins.Length)
                    .All(margin => !problem.Indexer(margin).Sum(sparse).ContainsAnyExcept(0))
                    && problem.ExplicitRows.All(fixedRow => fixedRow.Lower != fixedRow.Upper || fixedRow.Evaluate(change) == 0)
                    && !cells.Any(zeros.Contains)
                ? Move.Of(entries, cells)
                : throw file.Error(
                    $"move {number + 1} changes a fixed total; its columns must be the cells in the order of the table's rows");
        })];
    }

    public static void Write(TextWriter writer, Move[] moves, int[] order)
    {
        var places = order.Index().ToDictionary(item => item.Item, item => item.Index);
        writer.WriteLine($"{moves.Length} {order.Length}");
        Array.ForEach(moves, move => writer.WriteLine(string.Join(' ', move.ToDense(places))));
    }
}

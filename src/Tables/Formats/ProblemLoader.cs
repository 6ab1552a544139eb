using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;

namespace Shuttle.Tables.Formats;

/// <summary>Reads whichever kind of problem the user gave.</summary>
internal static class ProblemLoader
{
    public static LoadedProblem Load(ProblemSource source)
    {
        bool modelled = source.HardyWeinberg || source.Logistic is not null,
            qualified = source.Margins is not null || source.Releases.Length > 0 || source.Logistic is not null;
        if (source.Matrix is not null)
        {
            return source.Table is null && !qualified && !modelled
                ? MatrixFiles.Read(source.Matrix, source.Reading, source.MaxCount, !source.MatrixOnly)
                : throw new InputException("--matrix is a whole problem; give no table, --margins, --release or --model with it");
        }

        if (source.Table is null)
        {
            return source.Releases.Length > 0 && source.Margins is null && !modelled
                ? WithReleases(source, null)
                : throw new InputException(
                    "give a table with --margins or --model, published figures with --release, a .jj file, or --matrix");
        }

        var file = InputFile.Open(source.Table);
        if (source.Table.EndsWith(".jj", StringComparison.OrdinalIgnoreCase)
            || (!qualified && JjFile.Recognises(file, source.Reading)))
        {
            return !qualified && !modelled && source.MaxCount == Problem.Unbounded
                ? JjFile.Read(file, source.Reading)
                : throw new InputException(
                    "a .jj file is a whole problem; give no --margins, --release, --model or --max-count with it");
        }

        if (!qualified && GenepopFile.Recognises(file, source.Reading))
        {
            return source.MaxCount == Problem.Unbounded
                ? ChooseStrata(file, GenepopFile.Read(file, source.Reading), source)
                : throw file.Error("is a Genepop file, so --max-count does not apply");
        }

        if (source.Locus is not null || source.Population is not null)
        {
            throw file.Error("is not a Genepop file, so --locus and --population do not apply");
        }

        var table = modelled ? ModelLoader.Read(file, source) : TableReader.Read(file, source.Reading);
        return !modelled ? Checked(WithReleases(source, table))
            : table.Shape.IsGrid ? ModelLoader.Load(source, table)
            : throw file.Error(table.Shape.TooLarge().Message);
    }

    /// <summary>The table's margins and the releases' figures as one problem.</summary>
    public static LoadedProblem WithReleases(ProblemSource source, ObservedTable? table)
    {
        if (source.Releases.Length == 0)
        {
            string spec = source.Margins ?? (TakesDefault(source, table)
                ? "all-1"
                : throw new InputException(
                    "say which margins are known with --margins, such as all-2, or give a --release or --model"));
            var plain = new Problem(table!.Shape, MarginSpec.Parse(spec, table.Shape), [], [], table.Counts)
            {
                MaxCount = source.MaxCount,
            };
            return new LoadedProblem(plain) { FileOrder = table.ListedCells };
        }

        var files = Array.ConvertAll(
            source.Releases, path => ReleaseFile.Read(InputFile.Open(path), source.Reading, source.Rules));
        var release = new LinkedRelease(files, table, source.Rules, source.Reading);
        var shape = release.Shape;
        var (published, figures) = MarginFinder.Split(shape, release.Figures.Select(published => published.Figure));
        bool cellsOnly = published.Length == 0 && Array.TrueForAll(figures, figure => figure.Block.CellCount(shape) == 1);
        string? own = source.Margins ?? (cellsOnly && TakesDefault(source, table) ? "all-1" : null);
        Margin[] margins = [.. own is null ? [] : MarginSpec.Parse(own, shape), .. published];
        var problem = new Problem(
            shape,
            margins,
            figures,
            [],
            table is null ? null : table.Counts with { Cells = Reshape(table.Counts.Cells, table.Shape, shape) })
        {
            MaxCount = source.MaxCount,
        };
        if (release.Doubt is { } doubt && Additivity.Check(problem) is not null)
        {
            throw doubt;
        }

        return new LoadedProblem(problem)
        {
            Published = release.Figures,
            UnlistedCells = table is null ? release.UnlistedCells : 0,
            FileOrder = table is null ? null : Reshape(table.ListedCells, table.Shape, shape),
        };
    }

    private static bool TakesDefault(ProblemSource source, ObservedTable? table) =>
        source is { TwoWayDefault: true, HardyWeinberg: false, Logistic: null } && table?.Shape.Rank == 2;

    private static LoadedProblem ChooseStrata(InputFile file, List<Stratum> strata, ProblemSource source)
    {
        string[] loci = [.. strata.Select(stratum => stratum.Locus).Distinct()];
        string? locus = source.Locus is null ? null : loci[Names.Find(loci, source.Locus, "--locus", "locus")];
        Stratum[] chosen = [.. strata.Where(stratum => (locus ?? stratum.Locus) == stratum.Locus
            && (source.Population is not { } number || stratum.Population.Split(' ')[0] == $"{number}"))];
        return Array.Find(chosen, stratum => stratum.Problem is not null) is { Problem: { } first }
            ? new LoadedProblem(first) { Strata = chosen.Length > 1 ? chosen : null }
            : throw file.Error(chosen.Length == 0
                ? $"has no population {source.Population}; they are numbered from 1"
                : $"has nothing to test here ({chosen[0].Remark})");
    }

    // A release may name levels that the table has no one in. They come last, so the cells keep their order.
    private static int[] Reshape(int[] cells, TableShape from, TableShape to) =>
        Array.ConvertAll(cells, cell => to.NumberOf(from.LevelsOf(cell)));

    /// <summary>The observed table is the first witness, so it has to satisfy everything that is said of it.</summary>
    public static LoadedProblem Checked(LoadedProblem loaded)
    {
        var problem = loaded.Problem;
        if (problem.Observed is not { } observed)
        {
            return loaded;
        }

        if (observed.Counts.Any(count => count > problem.MaxCount))
        {
            throw new InputException(
                $"--max-count: the table has a count of {observed.Counts.Max()}, which is over {problem.MaxCount}");
        }

        // On a list of the table's own cells, a figure costs what it holds and not what it covers.
        var own = loaded.Published.Count == 0 ? problem.Shape
            : new TableShape(problem.Shape.Variables, [.. observed.Cells.SelectMany(problem.Shape.LevelsOf)]);
        foreach (var published in loaded.Published)
        {
            long sum = published.Figure.Block.Cells(own).Sum(cell => observed.Counts[cell]);
            if (sum < published.Figure.Lower || sum > published.Figure.Upper)
            {
                throw published.RulesOut(sum, problem.Shape);
            }
        }

        return loaded;
    }
}

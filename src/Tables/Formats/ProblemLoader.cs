using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Tables.Formats;

/// <summary>Reads whichever kind of problem the user gave.</summary>
internal static class ProblemLoader
{
    /// <param name="table">The table's file, if it is open already.</param>
    public static LoadedProblem Load(ProblemSource source, InputFile? table = null)
    {
        source.Validate();
        var loaded = Read(source, table) with { Source = source };
        return source.Reading.Details is { } columns && loaded.Details is null ? throw columns.NotForThisFile() : loaded;
    }

    private static LoadedProblem Read(ProblemSource source, InputFile? file)
    {
        bool modelled = source.HasModel;
        bool qualified = source is not { Margins: null, Releases: [], Logistic: null, Square: null, By: [] };
        if (source.Matrix is not null)
        {
            if (qualified || modelled)
            {
                throw new InputException("--matrix gives all the constraints; give no --margins, --release or --model with it");
            }

            return source.Table is null
                ? MatrixFiles.Read(source.Matrix, source.Reading, source.MaxCount, !source.MatrixOnly)
                : MatrixTable.Load(file ?? source.Reading.Files.Open(source.Table, keep: false), source);
        }

        if (source.Table is null)
        {
            return source.Releases.Length > 0 && source.Margins is null && !modelled
                ? WithReleases(source, null)
                : throw new InputException(
                    "give a table with --margins or --model, published figures with --release, a .jj file, or --matrix");
        }

        file ??= source.Reading.Files.Open(source.Table, keep: false);
        if (qualified ? JjFile.IsNamedSo(file) : JjFile.Is(file, source.Reading))
        {
            return !qualified && !modelled && source.MaxCount == Problem.Unbounded && source.Rules.Hierarchies.Length == 0
                ? JjFile.Read(file, source.Reading, source.Rules.Amounts)
                : throw new InputException(
                    "a .jj file is a whole problem; give no --margins, --release, --model, --hierarchy or --max-count with it");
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

        if (source.By.Length > 0)
        {
            return GroupLoader.Load(file, source);
        }

        if (modelled)
        {
            return ModelLoader.Load(source, ModelLoader.Read(file, source));
        }

        if (source.Margins is null && ArgusOutput.Recognises(file, source.Reading))
        {
            return ReleaseLoader.Load(new ReleaseInput(source, [file, .. source.Reading.Files.OpenAll(source.Releases)], null));
        }

        var (table, scale, rules) = TableReader.Read(file, source);
        return Checked(WithReleases(source with { Rules = rules }, table, scale));
    }

    /// <summary>The table's margins and the releases' figures as one problem.</summary>
    /// <param name="scale">The table's counts are in units of one over this.</param>
    public static LoadedProblem WithReleases(ProblemSource source, ObservedTable? table, long scale = 1)
    {
        if (source.Releases.Length == 0 && source.Margins is null && !source.TakesDefault(table))
        {
            throw new InputException("say which margins are known with --margins, such as all-2, or give a --release or --model");
        }

        if (source.Releases.Length > 0 || source.Rules.Hierarchies.Length > 0 || source.Rules.Amounts)
        {
            return ReleaseLoader.Load(new ReleaseInput(source, source.Reading.Files.OpenAll(source.Releases), table, scale));
        }

        var plain = new Problem(table!.Shape, MarginSpec.Parse(source.Margins ?? "all-1", table.Shape), [], [], table.Counts)
        {
            MaxCount = source.MaxCount,
        };
        return new LoadedProblem(plain) { FileOrder = table.ListedCells, Details = table.Details?.On(table.Shape) };
    }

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

    /// <summary>The observed table is the first witness, so it has to satisfy everything that is said of it.</summary>
    public static LoadedProblem Checked(LoadedProblem loaded) => Misfit(loaded) is { } error ? throw error : loaded;

    /// <summary>Whether the observed table, if there is one, satisfies everything that is said of it.</summary>
    public static bool Fits(LoadedProblem loaded) => Misfit(loaded) is null;

    private static InputException? Misfit(LoadedProblem loaded)
    {
        var problem = loaded.Problem;
        if (problem.Observed is not { } observed)
        {
            return null;
        }

        if (observed.Counts.Any(count => count > problem.MaxCount))
        {
            return new($"--max-count: the table has a count of {observed.Counts.Max()}, which is over {problem.MaxCount}");
        }

        // On a list of the table's own cells, a figure costs what it holds and not what it covers.
        var occupied = loaded.Published.Count == 0 ? problem.Shape
            : new TableShape(problem.Shape.Variables, [.. observed.Cells.SelectMany(problem.Shape.LevelsOf)]);
        foreach (var published in loaded.Published)
        {
            long sum = published.Figure.Block.Cells(occupied).Sum(cell => observed.Counts[cell]);
            if (sum < published.Figure.Lower || sum > published.Figure.Upper)
            {
                return published.RulesOut((decimal)sum / (problem.Amounts?.Scale ?? 1), problem.Shape);
            }
        }

        long[]? counts = loaded.Release is not null && problem.Rows.Length > 0 ? observed.ToDense(problem.CellCount) : null;
        return counts is null || Array.TrueForAll(problem.Rows, row => row.Holds(counts)) ? null
            : new("--percent-over: the table does not have these percentages; check that both are of the same data");
    }
}

namespace Shuttle.Tables.Formats;

/// <summary>The problems of the groups that <c>--by</c> makes, in the order of their levels.</summary>
/// <param name="Levels">For each group, its level of each variable in <paramref name="By"/>.</param>
internal sealed record GroupedProblems(string[] By, string[][] Levels, LoadedProblem[] Problems)
{
    /// <summary>Makes something of each group, and names the group in any refusal.</summary>
    public T[] Each<T>(Func<LoadedProblem, int, T> make) =>
        [.. Problems.Select((problem, group) => Within(By, Levels[group], () => make(problem, group)))];

    public static T Within<T>(string[] by, string[] levels, Func<T> make)
    {
        try
        {
            return make();
        }
        catch (InputException error)
        {
            string group = string.Join(", ", by.Zip(levels, (name, level) => $"{name}={level}"));
            throw new InputException($"{error.Message} (in the group {Names.Quote(group)})");
        }
    }
}

/// <summary>Splits an observed table by the levels of some variables, and makes a problem of each part.</summary>
internal static class GroupLoader
{
    /// <returns>The first group's problem, with all of them as its <see cref="LoadedProblem.Groups"/>.</returns>
    public static LoadedProblem Load(InputFile file, ProblemSource source)
    {
        var table = ModelLoader.Read(file, source);
        var shape = table.Shape;
        int[] by = [.. source.By.Select(name => shape.Find(name, "--by")).Distinct()];
        int[] rest = [.. Enumerable.Range(0, shape.Rank).Except(by)];
        if (rest is [])
        {
            throw new InputException("--by: no variable is left to analyse within the groups");
        }

        // Groups would repeat each other's remarks.
        HashSet<string> said = [];
        var note = source.Reading.Note;
        void NoteOnce(string remark)
        {
            if (said.Add(remark))
            {
                note(remark);
            }
        }

        source = source with { Reading = source.Reading with { Note = NoteOnce } };
        var groups = table.ListedCells
            .GroupBy(cell => Array.ConvertAll(by, v => shape.LevelOf(cell, v)), SequenceComparer<int>.Instance).ToArray();
        Array.Sort(groups, (one, other) => one.Key.SequenceCompareTo(other.Key));
        string[] names = Array.ConvertAll(by, v => shape.Variables[v].Name);
        string[][] levels =
            Array.ConvertAll(groups, group => group.Key.Select((l, i) => shape.Variables[by[i]].Levels[l]).ToArray());
        var problems = new LoadedProblem[groups.Length];
        long cells = 0;
        for (int group = 0; group < groups.Length; group++)
        {
            var part =
                Part(table, [.. groups[group]], rest, keepsLevels: source.Logistic is not null || source.Square is not null);
            problems[group] = GroupedProblems.Within(names, levels[group], () => source.HasModel
                ? ModelLoader.Load(source, part)
                : ProblemLoader.Checked(ProblemLoader.WithReleases(source, part)));
            cells += problems[group].Problem.CellCount;
            if (cells > Limits.Cells)
            {
                throw file.Error($"its groups have over {Limits.Cells:N0} cells in all; keep fewer --variables");
            }
        }

        return problems[0] with { Groups = new GroupedProblems(names, levels, problems) };
    }

    private static ObservedTable Part(ObservedTable table, int[] cells, int[] variables, bool keepsLevels)
    {
        var whole = table.Shape;
        int[][] kept = Array.ConvertAll(variables, v => keepsLevels || whole.LevelCount(v) <= 2
            ? [.. Enumerable.Range(0, whole.LevelCount(v))]
            : UsedLevels(cells.Select(cell => whole.LevelOf(cell, v))));
        int[][] levels = Array.ConvertAll(
            cells, cell => variables.Select((v, i) => Array.BinarySearch(kept[i], whole.LevelOf(cell, v))).ToArray());
        var shape = TableShape.For([.. variables.Select((v, i) => Restricted(whole.Variables[v], kept[i]))], levels);
        int[] numbers = Array.ConvertAll(levels, cell => shape.NumberOf(cell));
        long[] counts = Array.ConvertAll(cells, cell => table.Counts.Sum([cell]));
        int[] occupied = [.. Enumerable.Range(0, cells.Length).Where(i => counts[i] > 0)];
        return new ObservedTable(
            shape, SparseTable.Sum(Array.ConvertAll(occupied, i => numbers[i]), Array.ConvertAll(occupied, i => counts[i])),
            numbers);
    }

    // Each group has only its own levels, as each gene has its own alleles. A lone level gets an empty one to be compared with.
    private static int[] UsedLevels(IEnumerable<int> levels)
    {
        int[] used = [.. levels.Distinct().Order()];
        return used is [var only] ? [0, Math.Max(1, only)] : used;
    }

    // The levels that are left keep the scores that they have in the whole table.
    private static Variable Restricted(Variable variable, int[] levels)
    {
        if (levels.Length == variable.Levels.Length)
        {
            return variable;
        }

        var part = variable with { Levels = Array.ConvertAll(levels, level => variable.Levels[level]) };
        if (variable.GivenScores is null && variable.Order != LevelOrder.Given && Scores.Of(part.Levels) is not null)
        {
            return part;
        }

        var scores = variable.GivenScores ?? (variable.Order == LevelOrder.Given ? Scores.ForTrend(variable).Scores : null);
        return part with
        {
            GivenScores = new Scores(
            Array.ConvertAll(levels, l => scores?.Values[l] ?? l + 1), scores?.Scale ?? 1)
        };
    }
}

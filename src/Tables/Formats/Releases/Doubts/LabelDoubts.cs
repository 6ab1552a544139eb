using static Shuttle.Tables.Formats.Releases.Doubts.SearchThresholds;

namespace Shuttle.Tables.Formats.Releases.Doubts;

/// <summary>Doubts about names and marks: variables and levels that look alike, and blanks that may be zeros.</summary>
internal static class LabelDoubts
{
    public static IEnumerable<Doubt> About(LinkedRelease release, ReleaseInput input) =>
    [
        .. Blanks(release), .. SimilarLevels(release), .. RenamedCodes(release),
        .. input.Table is null ? SimilarVariables(release) : [],
        .. Cumulative(release), .. Groupings(release), .. UnlistedCodes(release),
    ];

    private static IEnumerable<Doubt> Blanks(LinkedRelease release)
    {
        var rules = release.Rules;
        var marks = release.Figures.Where(figure => figure.Row?.Figure.Mark is not null && figure.IsWithheld)
            .DistinctBy(figure => figure.Row!.Figure.Mark).ToList();
        return from figure in marks
               let mark = figure.Row!.Figure.Mark!
               where marks.Count > 1 && FigureText.MayMeanZero(mark) && FigureText.DeclaredMeaning(rules, mark) is null
               select new Doubt(
                   $"{(mark == "" ? "a blank" : Names.Quote(mark))}, as at {figure.Place}, may be 0 and not hidden, since other "
                       + "figures have another mark",
                   [new Reading(rules with { Marks = [.. rules.Marks, (mark, "0")] },
                       $"{FigureText.Option(mark, "0")} (or else =hidden)")]);
    }

    // Short codes of a hierarchy, such as A over a, differ in case on purpose.
    private static IEnumerable<Doubt> SimilarLevels(LinkedRelease release)
    {
        foreach (var (tree, variable) in release.Trees.Zip(release.Shape.Variables))
        {
            var codes = (variable.Groups ?? []).Select(group => group.Label).Where(label => label.Length < 3);
            (string First, string Second)[] pairs = [.. tree.Listed.Except(codes).GroupBy(Spelling.Likeness)
                .SelectMany(alike => alike.Skip(1).Select(label => (alike.First(), label))).Take(MaxSimilarLabels)];
            if (pairs is [var (first, second), ..])
            {
                yield return new Doubt(
                    $"'{tree.Name}' has the levels {Names.Quote(first)} and {Names.Quote(second)}, which may be one",
                    [new(release.Rules with { Same = [.. release.Rules.Same, .. pairs] },
                        string.Join(' ', pairs.Take(4).Select(Same)))]);
            }
        }
    }

    // A label that the hierarchy lacks may be another name for a code that the files lack.
    private static IEnumerable<Doubt> RenamedCodes(LinkedRelease release) =>
        from tree in release.Trees
        where tree.Strays.Count() * (long)tree.Unmatched.Count() <= MaxRenamings
        from label in tree.Strays
        from code in tree.Unmatched
        select new Doubt(
            $"{Names.Quote(label)} is not in the hierarchy of '{tree.Name}', and may be its {Names.Quote(code)}",
            [new(release.Rules with { Same = [.. release.Rules.Same, (label, code)] }, Same((label, code)))]);

    // Variables that no file has together, whose names share their words, or whose levels share labels or the ends of ranges.
    private static IEnumerable<Doubt> SimilarVariables(LinkedRelease release)
    {
        var (trees, files) = (release.Trees, release.Files.ConvertAll(file => release.Of(file).Variables));
        HashSet<long> Cuts(LevelTree tree) => RangeLabel.ParseAll([.. tree.Listed.Take(200)]) is var ranges
            && ranges.Any(range => range is { IsSingle: false })
            ? [.. ranges.OfType<RangeLabel>().Select(range => range.From).Order().Skip(1)] : [];
        string? Likeness(LevelTree one, LevelTree other)
        {
            var (a, b) = (Spelling.Words(one.Name), Spelling.Words(other.Name));
            var (first, second) = (Spelling.Likeness(one.Name), Spelling.Likeness(other.Name));
            int shared = one.Listed.Select(Spelling.Likeness).Intersect(other.Listed.Select(Spelling.Likeness)).Count();
            bool numbered = one.Name.Any(char.IsAsciiDigit) && other.Name.Any(char.IsAsciiDigit);
            return first == second || (!numbered && a.Count * b.Count > 0 && (a.TrueForAll(b.Contains) || b.TrueForAll(a.Contains)
                || (Math.Min(first.Length, second.Length) > 2 && (first.StartsWith(second, StringComparison.Ordinal)
                    || second.StartsWith(first, StringComparison.Ordinal)))))
                ? "similar names"
                : 2 * shared > Math.Min(one.Listed.Count, other.Listed.Count) && !one.Listed.All(IsGeneric) ? "the same levels"
                : Cuts(one).Overlaps(Cuts(other)) ? "ranges that meet"
                : null;
        }

        // Regions in one file and districts in another show only by their codes, or by their figures across a shared variable.
        bool MayNest(int u, int v) => release.Figures.Count <= MaxFiguresToJoin && trees.Count <= MaxVariablesToJoin
            && (files.Where(used => used.Contains(u))
                .Any(one => files.Exists(other => other.Contains(v) && one.Intersect(other).Any(w => w >= 0)))
                || new[] { (u, v), (v, u) }.Any(pair => trees[pair.Item2].Listed
                    .All(label => trees[pair.Item1].Listed.Any(start => label.StartsWith(start, StringComparison.Ordinal)))));

        return from v in Enumerable.Range(0, files.Count > 1 ? trees.Count : 0)
               from u in Enumerable.Range(0, v)
               where !files.Exists(used => used.Contains(u) && used.Contains(v))
               let likeness = Likeness(trees[u], trees[v])
               where likeness is not null || MayNest(u, v)
               let pair = (trees[u].Name, trees[v].Name)
               select new Doubt(
                   $"'{trees[u].Name}' and '{trees[v].Name}' have {likeness ?? "figures that nest"} and are in no file together, "
                       + "so they may be one variable",
                   [new Reading(release.Rules with { Same = [.. release.Rules.Same, pair] }, Same(pair))])
               {
                   OnlyLeads = likeness is null,
               };
    }

    private static IEnumerable<Doubt> Cumulative(LinkedRelease release) =>
        release.Trees.Where(tree => tree.MayBeCumulative).Select(tree => new Doubt(
            $"the levels of '{tree.Name}' may be ranges that hold one another",
            [Reading.Nesting(release.Rules, new HierarchySource(tree.Name, HierarchySource.Ranges))]));

    // Labels that any two variables may share.
    private static bool IsGeneric(string label) =>
        label.All(char.IsAsciiDigit) || label is [_, >= '0' and <= '9', ..] and { Length: < 4 }
        || label.ToLowerInvariant() is "yes" or "no" or "y" or "n" or "true" or "false";

    // Two files that each total a variable, and each have levels of it that the other lacks.
    private static IEnumerable<Doubt> Groupings(LinkedRelease release)
    {
        foreach (var (v, variable) in release.Files.Count > 1 ? release.Shape.Variables.Index() : [])
        {
            var listed = release.Files.Select(file => (file, Link: release.Of(file)))
                .Where(pair => pair.Link.Variables.Contains(v)
                    && pair.Link.Figures.Exists(item => item.Figure.Block.Levels[v] is null))
                .Select(pair => (pair.file.File.Name, Levels: pair.Link.Figures.Select(item => item.Figure.Block.Levels[v])
                    .Distinct().SelectMany(levels => levels ?? []).ToHashSet())).ToList();
            if ((from one in listed
                 from other in listed
                 where !one.Levels.IsSubsetOf(other.Levels) && !other.Levels.IsSubsetOf(one.Levels)
                 select (one.Name, other.Name, variable.Levels[one.Levels.Except(other.Levels).First()],
                     variable.Levels[other.Levels.Except(one.Levels).First()]))
                .FirstOrDefault() is ({ } first, var second, var a, var b))
            {
                yield return new Doubt(
                    $"{first} and {second} both total '{variable.Name}', but only the first has {Names.Quote(a)} and only the "
                        + $"second {Names.Quote(b)}, so these may overlap", [])
                {
                    IsOpen = true,
                    Option = $"--same A=B for two names of a level, or --hierarchy {Names.Argument($"{variable.Name}=FILE")}",
                };
            }
        }
    }

    private static IEnumerable<Doubt> UnlistedCodes(LinkedRelease release) =>
        release.Trees.Where(tree => tree.Unlisted.Count > 0 && release.Assumed.HasFlag(Assumptions.NoUnlistedCodes)
            && !release.Rules.AbsentIsZero)
            .Take(1).Select(tree => new Doubt(
                $"the hierarchy of '{tree.Name}' has codes that no file lists, such as {Names.Quote(tree.Unlisted[0])}, and they "
                    + "may not be empty",
                [new Reading(release.Rules with { AbsentIsUnknown = true }, "--absent unknown")])
            {
                OnlyMends = true,
            });

    private static string Same((string First, string Second) pair) => $"--same {Names.Argument($"{pair.First}={pair.Second}")}";
}

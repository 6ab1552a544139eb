using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Disclosure.Protect;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Tests.Disclosure;

/// <summary>Plays the reader of what protect wrote, by brute force and with all that the policy lets them know.</summary>
public sealed class ProtectedReaderTests : IDisposable
{
    private const int Small = 2, LargestCount = 12;

    private static readonly (int[] Levels, string Tables)[] Layouts =
    [
        ([3, 3], null),
        ([4, 2], null),
        ([2, 2, 2], null),
        ([2, 2, 2], "[a,c][b,c]"),
        ([3, 3, 2], "[a,c][b,c]"),
        ([2, 2, 2], "[a,b][b,c][a,c]"),
        ([3, 3], "[a][b]"),
        ([2, 2, 2], "[b,c]"),
        ([2, 2, 2, 2], "[a,b][b,c][c,d]"),
    ];

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void The_reader_never_learns_that_a_cell_or_a_difference_is_small()
    {
        int withSecondaries = 0, differences = 0, hiddenZeros = 0;
        Needs.ForSeeds(15 * Layouts.Length, seed =>
        {
            var (table, source, settings) = Drawn(seed);
            var (result, text) = ProtectedTable.Protect(source, settings);

            // Only an earlier release can have given a cell away for good.
            Assert.True(text is not null || (source.Releases.Length > 0 && result.Unprotectable.Length > 0));
            if (text is null)
            {
                return;
            }

            PrintedSum[] figures = [.. source.Releases.Select(File.ReadAllText).Append(text).SelectMany(table.Read)];
            var reader = new Reader(table.Cells.Length, figures, leastHidden: settings.Zeros == ZeroCells.Hide ? 0 : 1);
            int[][] nested = [.. from whole in figures
                                 from part in figures
                                 where !part.Cells.Except(whole.Cells).Any()
                                 select whole.Cells.Except(part.Cells).ToArray()];
            var sums =
                table.Cells.Select((_, cell) => new[] { cell }).Concat(figures.Select(figure => figure.Cells)).Concat(nested);
            foreach (int[] cells in sums.Distinct(SequenceComparer<int>.Instance)
                .Where(cells => table.Sum(cells) is > 0 and <= Small))
            {
                Assert.True(
                    reader.ThinksPossible(cells, Small + 1), $"{string.Join('+', cells)} is known to be small in\n{text}");
                differences += cells.Length > 1 ? 1 : 0;
            }

            Assert.All(figures, figure => Assert.True(figure.Value is null || figure.Value == table.Sum(figure.Cells)));
            Assert.False(
                AuditOf(source with { Table = null, Releases = [.. source.Releases, scratch.Write("out.csv", text)] }, settings));
            int zeros = figures.Count(figure => figure.Value is null && table.Sum(figure.Cells) == 0);
            Assert.True(zeros == 0 || settings.Zeros == ZeroCells.Hide);
            hiddenZeros += zeros;
            withSecondaries += result.Secondaries.Length > 0 ? 1 : 0;
        });

        Assert.InRange(withSecondaries, 50, int.MaxValue);
        Assert.InRange(hiddenZeros, 3, int.MaxValue);
        Assert.InRange(differences, 30, int.MaxValue);
    }

    [Theory]
    [InlineData(false, "a,w,x")]
    [InlineData(true, "a,w,40")]
    public void Three_ones_in_a_row_need_a_fourth_cell_unless_zeros_may_be_hidden(bool hidesZeros, string row)
    {
        string table = scratch.Write(
            "t.csv", "r,c,count\na,p,1\na,q,1\na,s,1\na,w,40\nb,p,9\nb,q,8\nb,s,7\nb,w,50\nc,p,0\nc,q,0\nc,s,0\nc,w,60\n");
        var settings = new ProtectSettings(new DisclosurePolicy { Small = Small }) { Fixed = ["totals"] };
        string[] rows = ProtectedTable.Protect(new ProblemSource { Table = table }, settings with
        {
            Zeros = hidesZeros ? ZeroCells.Hide : null,
        }).Text.Split('\n');
        Assert.Contains(row, rows);
    }

    [Fact]
    public void A_joint_cell_that_an_earlier_release_gave_away_is_named()
    {
        var source = new ProblemSource
        {
            Table = scratch.Write("t.csv", "school,teen,count\nu19,u20,10\no19,u20,1\no19,o20,30\n"),
            Releases = [scratch.Write("old.csv", "school,count\nu19,10\no19,31\n")],
        };
        var settings = new ProtectSettings(new DisclosurePolicy { Small = Small }) { Tables = "[teen]" };
        Assert.Contains("Total,u20,x", ProtectedTable.Protect(source, settings).Text.Split('\n'));

        var (result, text) = ProtectedTable.Protect(source, settings with { Fixed = ["teen=u20"] });
        Assert.Null(text);
        Assert.Equal([[1], [0]], Assert.Single(result.Unprotectable).JointCell.Levels);
    }

    [Fact]
    public void Tables_imply_their_variables_among_the_columns_of_records()
    {
        string records = scratch.Write("t.csv", "id,a,note,b,c\n" + string.Concat(
            Enumerable.Range(0, 60).Select(i => $"p{i},a{i % 2},{(i % 7 == 0 ? "" : "seen")},b{i % 3},c{i % 5}\n")));
        var settings = new ProtectSettings(new DisclosurePolicy { Small = Small }) { Tables = "[c,a][a,b]" };
        Assert.StartsWith("a,b,c,count\n", ProtectedTable.Protect(new ProblemSource { Table = records }, settings).Text);
    }

    [Theory]
    [InlineData("a,b,count\np,Total,0\nq,Total,30\nTotal,u,10\nTotal,v,20\n", false)]
    [InlineData("a,c,count\np,y,3\nq,y,0\nq,n,30\np,n,0\n|b,c,count\nu,y,3\nv,y,0\nu,n,9\nv,n,21\n", false)]
    [InlineData("a,b,count\np,Total,11\nq,Total,3\nTotal,u,10\nTotal,v,4\nTotal,Total,14\n", false)]
    [InlineData("age,count\n0-19,11\n20+,30\n|age,count\n0-18,10\n19+,31\n", true)]
    [InlineData("age,count\n0-19,15\n20+,30\n|age,count\n0-18,10\n19+,35\n", false)]
    [InlineData("age,count\n0-19,11\n20+,30\n|age,count\n0-18,10\n19+,31\n|sex,count\nf,20\nm,21\n", true)]
    public void An_audit_of_linked_tables_fails_on_small_differences_and_not_on_empty_cells(string files, bool discloses)
    {
        var source = new ProblemSource { Releases = [.. files.Split('|').Select((text, i) => scratch.Write($"{i}.csv", text))] };
        Assert.Equal(discloses, AuditOf(source, new ProtectSettings(new DisclosurePolicy { Small = Small })));
    }

    [Fact]
    public void A_joint_table_too_large_to_list_is_protected_and_audited()
    {
        // Nine variables of eight levels make 134 million cells. The last level of each is rare.
        var random = new RandomStream(3);
        string Person() => string.Join(',', "abcdefghi".Select(name => $"{name}{(random.Next(25) == 0 ? 7 : random.Next(7))}"));
        string records =
            scratch.Write("t.csv", "a,b,c,d,e,f,g,h,i\n" + string.Concat(Enumerable.Range(0, 600).Select(_ => $"{Person()}\n")));
        var settings = new ProtectSettings(new DisclosurePolicy { Small = Small })
        {
            Tables = "[a,b][a,c][c,d][e,f][f,g][h][i]",
            Work = 1e8,
        };
        var (result, text) = ProtectedTable.Protect(new ProblemSource { Table = records }, settings);
        bool? Discloses(string written) => AuditOf(
            new ProblemSource { Releases = [scratch.Write("out.csv", written)], Rules = new ReleaseRules { Flat = true } },
            settings);
        Assert.NotEmpty(result.Secondaries);
        Assert.False(Discloses(text));

        // One hidden figure in a table of which all else is shown follows from the total.
        string[] rows = text.Split('\n');
        int place = Array.FindIndex(rows, row => row.Contains("h0", StringComparison.Ordinal));
        rows[place] = $"{rows[place][..rows[place].LastIndexOf(',')]},x";
        Assert.True(Discloses(string.Join('\n', rows)));
    }

    private static bool? AuditOf(ProblemSource source, ProtectSettings settings)
    {
        var rules = source.Rules with { SuppressedIsGiven = settings.Zeros == ZeroCells.Hide };
        var request = AuditRequest.For(
            ProblemLoader.Load(source with { Rules = rules }), new AuditSettings(settings.Policy), Here.Threads());
        return request.Discloses(request.Run(Here.Threads()));
    }

    private (ProtectedTable Table, ProblemSource Source, ProtectSettings Settings) Drawn(int seed)
    {
        var random = new RandomStream(seed, 20);
        var (levels, tables) = Layouts[seed % Layouts.Length];

        // In most linked tables, a and b are two groupings whose levels meet only along a band.
        bool areGroupings = tables is not null && (levels[0] == 3 || random.Next(3) > 0);
        string[][] cells = Array.FindAll(ProtectedTable.Grid(levels), cell => !areGroupings || cell[0][1] - cell[1][1] is 0 or 1);
        decimal[] values =
            Array.ConvertAll(cells, _ => (decimal)(random.Next(6) == 0 ? 0 : random.Next(cells.Length > 10 ? 4 : 8)));
        var table = new ProtectedTable(cells, values) { Groups = new() { ["low"] = ["a0", "a1"], ["high"] = ["a2", "a3"] } };
        var source = new ProblemSource { Table = scratch.Write("t.csv", table.Csv) };
        if (levels[0] == 4)
        {
            string tree = scratch.Write("a.csv", "group,a\nlow,a0\nlow,a1\nhigh,a2\nhigh,a3\n");
            source = source with { Rules = new ReleaseRules { Hierarchies = [new HierarchySource("a", tree)] } };
        }

        if (tables == "[b,c]")
        {
            var earlier = cells.Zip(values).GroupBy(cell => $"{cell.First[0]},{cell.First[2]}", cell => cell.Second);
            source = source with
            {
                Releases =
                    [scratch.Write("old.csv", "a,c,count\n" + string.Concat(earlier.Select(sum => $"{sum.Key},{sum.Sum()}\n")))],
            };
        }

        var settings = new ProtectSettings(new DisclosurePolicy { Small = Small }) { Tables = tables };
        return (table, source, settings with { Zeros = seed / Layouts.Length % 3 == 0 ? ZeroCells.Hide : null });
    }

    /// <summary>Tries every table of small counts, cell by cell, against the figures.</summary>
    private sealed class Reader(int cellCount, PrintedSum[] figures, int leastHidden)
    {
        private readonly int[] table = new int[cellCount];

        public bool ThinksPossible(int[] cells, int atLeast) => Extends(0, [
            (cells, atLeast, int.MaxValue),
            .. figures.Select(figure => (figure.Cells, (int?)figure.Value ?? leastHidden, (int?)figure.Value ?? int.MaxValue))]);

        private bool Extends(int filled, (int[] Cells, int Least, int Most)[] sums)
        {
            foreach (var (cells, least, most) in sums)
            {
                int sum = 0, open = 0;
                foreach (int cell in cells)
                {
                    sum += cell < filled ? table[cell] : 0;
                    open += cell < filled ? 0 : 1;
                }

                if (sum > most || sum + (open * LargestCount) < least)
                {
                    return false;
                }
            }

            for (int count = 0; filled < cellCount && count <= LargestCount; count++)
            {
                table[filled] = count;
                if (Extends(filled + 1, sums))
                {
                    return true;
                }
            }

            return filled == cellCount;
        }
    }
}

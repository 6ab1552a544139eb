using Shuttle.Tables.Bounds;
using Shuttle.Tables.Disclosure.Linked;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>Lists what is to be published, and says of each entry whether it is primary, may be hidden or is fixed.</summary>
internal sealed class DraftMaker(ProtectInput input, ProtectSettings settings)
{
    private readonly DisclosurePolicy policy = settings.Policy;

    public PrimaryCells Primaries { get; } = new(input, settings);

    private bool HidesZeros => settings.Zeros == ZeroCells.Hide;

    public SuppressionProblem Make(RunContext context)
    {
        return input.Jj is not var (_, draft) ? OfTable(context)
            : settings.Tables is null ? OfJj(draft)
            : throw new InputException("--tables does not apply to a .jj file, which lists its own cells");
    }

    // Its statuses tell primary cells from secondary ones.
    private SuppressionProblem OfJj(Draft draft)
    {
        var chosen = Choose(draft);
        var protections = policy.Protections(
            draft.Known, CellSelection.Grid(draft.Known), Array.ConvertAll(chosen.Entries, entry => entry.Protection));
        DraftEntry[] entries =
            [.. chosen.Entries.Zip(protections, (entry, protection) => entry with { Protection = protection })];

        // The file's bounds say what a reader knows, unless it is our rule for counts that chose the cells.
        bool publishesZeros = settings.Zeros is { } zeros
            ? zeros == ZeroCells.Publish
            : policy.Small is not null && draft.Known.Amounts is null && !protections.Any(need => need?.ReachesDown < 1);
        DraftEntry Nonzero(DraftEntry entry) => draft.Shown(entry, entry.Value) == 0
            ? (entry.Role == CellRole.Candidate ? entry with { Role = CellRole.Fixed } : entry)
            : (draft.Known.Amounts is null ? entry with { IfHidden = AtLeastOne(entry.IfHidden) } : entry);
        return Question(chosen with { Entries = publishesZeros ? Array.ConvertAll(entries, Nonzero) : entries }) with
        {
            PublishesZeros = publishesZeros,
        };
    }

    private static Figure AtLeastOne(Figure figure) => figure with { Lower = Math.Max(1, figure.Lower) };

    // A true table beside what is already public, or else releases that hide nothing yet.
    private SuppressionProblem OfTable(RunContext context)
    {
        var problem = input.Loaded.Problem;
        if (!Primaries.HasRules)
        {
            throw new InputException(
                "say which cells are primary: with --small N for counts, with --min-contributors, --p-percent "
                + "or --dominance for amounts, with --primary, or in a .jj file");
        }

        if (Array.Find(input.Source.Rules.Hierarchies, told => Array.Exists(problem.Shape.Variables, variable =>
            variable.Groups is null or []
                && variable.Name.Equals(told.Variable, StringComparison.OrdinalIgnoreCase))) is { } empty)
        {
            throw empty.Error("it gives no subtotals to publish; list them in the table, or name a file of the hierarchy");
        }

        if (JointTable.StaysWhole(problem, policy.Insiders))
        {
            RequireSmall(problem.Shape.GridSize, "with --insiders, --max-count or percentages, the joint table");
        }

        if (input.Loaded.Published.Any(published => !published.Figure.Block.Levels.Contains(null)))
        {
            RequireSmall(problem.Shape.GridSize, "the table of a release");
        }

        // A reader cannot tell a secondary cell from a primary one, and has no true value to take a share of.
        var protection = policy.OfUnknownValue(problem.Amounts);
        var draft = Choose(problem.Observed is null ? FromReleases(context) : FromTable());
        var unlisted = Primaries.Unlisted(draft);
        if (unlisted.Length > 0)
        {
            RequireSmall(problem.Shape.GridSize, "with these rules, the joint table");
        }

        DraftEntry[] entries = [.. draft.Entries.Concat(unlisted).Select(entry => entry with
        {
            Protection = entry.Sensitivity?.AddedTo(protection, entry.Value, problem.Amounts?.Scale ?? 1),
        })];
        return Question(draft with { Entries = entries }) with
        {
            OfSecondaries = protection,
            PublishesZeros = !HidesZeros,
            LoneContributors = policy.Insiders ? Primaries.LoneContributors : null,
        };
    }

    private static void RequireSmall(double cells, string table)
    {
        if (cells > Tuning.MaxInnerCells)
        {
            throw new InputException($"{table} has {cells:G3} cells, and the limit for suppression is {Tuning.MaxInnerCells:N0}; "
                + "keep fewer --variables, or publish smaller --tables, or only margins with --choose-margins");
        }
    }

    private SuppressionProblem Question(Draft draft) =>
        new(draft.Known, draft.Entries, draft.CostScale, policy.Small, policy.Insiders)
        {
            Overlaps = draft.Overlaps,
            Work = settings.Work
        };

    private Draft FromTable()
    {
        var shape = input.Loaded.Problem.Shape;
        int[][] tables = settings.Tables is null
            ? [[.. Enumerable.Range(0, shape.Rank)]]
            : Array.ConvertAll(MarginSpec.Parse(settings.Tables, shape, "--tables"), table => table.Variables);
        RequireSmall(
            tables.Max(table => table.Aggregate(1.0, (size, v) => size * shape.LevelCount(v))),
            settings.Tables is null ? "the table" : "--tables: one table");
        ulong[]? totals = input.Source.Margins is { } spec
            ? Array.ConvertAll(MarginSpec.Parse(spec, shape), margin => Margin.Mask(margin.Variables))
            : null;
        ulong[] whole = Array.ConvertAll(tables, Margin.Mask);

        // The total over a variable of one level would only repeat its cells.
        ulong single = Margin.Mask([.. Enumerable.Range(0, shape.Rank).Where(v => shape.LevelCount(v) == 1)]);
        var blocks = PublishableCells.Of(shape, tables).FindAll(block => block.Mask() is var mask
            && Array.Exists(whole, table => (mask & ~table) == 0 && (table & single & ~mask) == 0)
            && (totals is null || whole.Contains(mask) || Array.Exists(totals, margin => (mask & ~margin & ~single) == 0)));
        var known = WithNonzeroMarks(input.Known());
        return DraftOf(known, blocks) with { Overlaps = OverlapsOf(known, whole) };
    }

    // An earlier release may have shown its zeros too.
    private Problem WithNonzeroMarks(Problem known)
    {
        SuperCell[] marked = known.Amounts is not null ? []
            : [.. input.Loaded.Published.Select(published => published.Figure).Where(figure => figure is { Lower: 0, Upper: > 0 })
                .Select(figure => figure.Block)];
        long[] values = FigureSums.Of(known.Shape, known.Observed!, marked);
        var nonzero =
            marked.Where((_, i) => values[i] > 0 && !HidesZeros).Select(block => new Figure(block, 1, Problem.Unbounded));
        return known.With(nonzero);
    }

    // Within one table, the levels that do not meet are zeros that it shows, unless zeros may be hidden.
    private Overlap[] OverlapsOf(Problem known, ulong[] tables)
    {
        ulong named = tables.Concat(known.Figures.Select(figure => figure.Block.Mask()))
            .Concat(known.Margins.Select(margin => Margin.Mask(margin.Variables))).Aggregate((a, b) => a | b);
        bool IsInOneTable(ulong pair) => Array.Exists(tables, table => (pair & ~table) == 0);
        var found = Overlap.Find(
            known.Shape, input.Loaded.FileOrder!,
            pair => (pair & ~named) == 0 && (!IsInOneTable(pair) || (HidesZeros && input.HasRecords)));
        return Array.FindAll(found, overlap =>
            overlap.IsEvident || (!IsInOneTable(overlap.Mask) && known.Shape.GridSize <= Tuning.SmallJointTable));
    }

    // Any table that fits will do for the true one: a difference that is known to be small holds small cells of each.
    private Draft FromReleases(RunContext context)
    {
        var (loaded, problem) = (input.Loaded, input.Loaded.Problem);
        if (loaded.Published.FirstOrDefault(shown => shown.Figure.Lower != shown.Figure.Upper) is { } hidden)
        {
            throw new InputException(
                $"{hidden.File}:{hidden.Line}: this figure is hidden or rounded already; protect needs the true ones");
        }

        if (loaded.Published.Count == 0 || settings.Tables is not null || (policy.Insiders && loaded.Unpublished().Count > 0))
        {
            throw new InputException(
                $"{(settings.Tables is not null ? "--tables" : policy.Insiders ? "--insiders" : "protect")} "
                + "needs the true table");
        }

        // On one thread the same table is found every time, and so the same pattern.
        var alone = context with { Runner = new ThreadRunner(1) };
        var found = new SharpBounds(problem, new CellSelection([], []), alone, keepTables: true) { IsRepeatable = true }.Run();
        var table = found.Feasible switch
        {
            true => Difference.Sum([found.Evidence.Revisions()[0].Since(null)]),
            false => throw new InputException("no table fits these releases; shuttle audit names the figures that conflict"),
            null => throw new OperationCanceledException(
                "no table that fits the releases was found in time; give the true table"),
        };
        var shape = TableShape.For(problem.Shape.Variables, table.Cells(problem.Shape).Select(cell => cell.Levels));
        var numbered = table.Renumbered(problem.Shape, shape);
        var known = new Problem(shape, [], [], problem.Rows, SparseTable.Sum([.. numbered.Numbered], [.. numbered.Amounts]))
        {
            MaxCount = problem.MaxCount,
            Amounts = problem.Amounts,
        };
        return DraftOf(known, [.. loaded.Published.Select(shown => shown.Figure.Block).DistinctBy(block => block.NamedKey())]);
    }

    private Draft DraftOf(Problem known, List<SuperCell> blocks)
    {
        var (mark, scale) = (input.Source.Rules.Suppressed, known.Amounts?.Scale ?? 1);
        long[] values = FigureSums.Of(known.Shape, known.Observed!, blocks);

        // A hidden amount that is not 0 may be as near to it as a reader likes.
        long lower = Math.Max(mark.Lower * scale, HidesZeros || known.Amounts is not null ? 0 : 1);
        long upper = mark.Upper == Problem.Unbounded ? mark.Upper : mark.Upper * scale;
        bool[] mayBeHiddenIfEmpty = HidesZeros ? MayOccur(known.Shape, blocks) : new bool[blocks.Count];
        DraftEntry Entry(SuperCell block, int i) =>
            values[i] >= lower && values[i] <= upper && (values[i] > 0 || mayBeHiddenIfEmpty[i])
            ? new(new Figure(block, lower, upper), values[i], values[i], CellRole.Candidate)
            : new(new Figure(block, values[i], values[i]), values[i], values[i], CellRole.Fixed);
        return new Draft(known, [.. blocks.Select(Entry)], scale);
    }

    // An empty cell that a file of figures does not list may be one that cannot occur, which hiding would not hide.
    private bool[] MayOccur(TableShape shape, List<SuperCell> blocks)
    {
        if (input.Loaded.FileOrder is not { } listed || input.HasRecords)
        {
            return [.. blocks.Select(_ => true)];
        }

        var ones = SparseTable.Sum([.. listed], Array.ConvertAll(listed, _ => 1L));
        return Array.ConvertAll(FigureSums.Of(shape, ones, blocks), count => count > 0);
    }

    // Applies the rules, --fixed and the costs.
    private Draft Choose(Draft draft)
    {
        draft = GivenCosts.Apply(Primaries.Mark(draft), input.Loaded.Details, settings.Cost);
        var (shape, scale) = (draft.Known.Shape, draft.Known.Amounts?.Scale ?? 1);
        bool totals = settings.Fixed.Contains("totals");
        var named = settings.Fixed.Any(spec => spec != "totals")
            ? CellSelection.Parse([.. settings.Fixed.Where(spec => spec != "totals")], draft.Known, "--fixed")
            : new CellSelection([], []);
        var kept = named.Blocks.Concat(named.Cells.Select(cell => SuperCell.OfCell(shape, cell))).ToHashSet(SuperCell.ByLevels);
        if (kept.Except(draft.Entries.Select(entry => entry.IfHidden.Block), SuperCell.ByLevels).FirstOrDefault() is { } stray)
        {
            throw new InputException(
                $"--fixed: {string.Join(", ", stray.Labels(shape))} is no cell or total of what is published");
        }

        var jjTotals = draft.Known.Rows.Where(_ => shape.Rank == 1).Select(row => Draft.TotalOf(row.Cells, row.Coefficients))
            .ToHashSet();
        ulong[] masks = [.. draft.Entries.Select(entry => entry.IfHidden.Block.Mask()).Distinct()];
        var coarse = masks.Where(mask => Array.Exists(masks, other => other != mask && (mask & ~other) == 0)).ToHashSet();
        DraftEntry Entry(DraftEntry entry, int place)
        {
            var (block, shown) = (entry.IfHidden.Block, draft.Shown(entry, entry.Value));
            bool isTotal = block.Names is not null || coarse.Contains(block.Mask()) || jjTotals.Contains(place);
            bool isFixed = kept.Contains(block) || (totals && isTotal);
            bool isPrimary = entry.Protection is not null || entry.Sensitivity is not null;
            return entry with
            {
                IfHidden = isFixed || entry.Role == CellRole.Fixed ? new Figure(block, entry.Value, entry.Value) : entry.IfHidden,
                IsTotal = isTotal,
                Role = isPrimary ? CellRole.Hidden : isFixed && entry.Role == CellRole.Candidate ? CellRole.Fixed : entry.Role,
                Protection = isPrimary ? entry.Protection ?? entry.IfPrimary ?? new Protection(0) : null,
                Cost = settings.Cost switch
                {
                    CostKind.Cells => 1,
                    CostKind.Value => (long)Math.Abs(shown * scale),
                    _ => entry.Cost,
                },
            };
        }

        DraftEntry[] entries = [.. draft.Entries.Select(Entry)];
        return entries.Sum(entry => (double)entry.Cost) > 1000.0 * Limits.Count
            ? throw new InputException("the values add up to over 18 digits; use --cost cells, or a larger unit")
            : draft with
            {
                Entries = entries,
                CostScale = settings.Cost switch { CostKind.Cells => 1, CostKind.Value => scale, _ => draft.CostScale }
            };
    }
}

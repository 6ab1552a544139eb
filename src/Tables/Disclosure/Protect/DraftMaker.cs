using Shuttle.Tables.Bounds;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>Lists what is to be published, and says of each entry whether it is primary, may be hidden or is fixed.</summary>
internal sealed class DraftMaker(ProtectInput input, ProtectSettings settings)
{
    private const int MaxInnerCells = 1 << 21;

    private readonly DisclosurePolicy policy = settings.Policy;

    public SuppressionProblem Make(RunContext context)
    {
        policy.Validate();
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
        return Question(
            chosen with { Entries = [.. chosen.Entries.Zip(protections, (entry, own) => entry with { Protection = own })] });
    }

    // A true table beside what is already public, or else releases that hide nothing yet.
    private SuppressionProblem OfTable(RunContext context)
    {
        var problem = input.Loaded.Problem;
        if (policy.Rules.Length == 0)
        {
            throw new InputException("say which cells are primary with --small N, or give a .jj file that marks them");
        }

        if (Array.Find(input.Source.Rules.Hierarchies, told => Array.Exists(problem.Shape.Variables, variable =>
            variable.Groups is null or []
                && variable.Name.Equals(told.Variable, StringComparison.OrdinalIgnoreCase))) is { } empty)
        {
            throw empty.Error("it gives no subtotals to publish; list them in the table, or name a file of the hierarchy");
        }

        if (!problem.Shape.IsGrid || problem.CellCount > MaxInnerCells)
        {
            throw new InputException($"the table has {problem.Shape.GridSize:G3} cells, and the limit for suppression is "
                + $"{MaxInnerCells:N0}; keep fewer --variables, or publish only margins with --choose-margins");
        }

        // A reader cannot tell a secondary cell from a primary one, and has no true value to take a share of.
        var protection = policy.OfUnknownValue(problem.Amounts);
        var draft = Choose(problem.Observed is null ? FromReleases(context) : FromTable());
        var entries =
            Array.ConvertAll(draft.Entries, entry => entry.Protection is null ? entry : entry with { Protection = protection });
        return Question(draft with { Entries = entries }) with { OfSecondaries = protection };
    }

    private SuppressionProblem Question(Draft draft) =>
        new(draft.Known, draft.Entries, draft.CostScale, policy.Small, policy.Insiders);

    private Draft FromTable()
    {
        var shape = input.Loaded.Problem.Shape;
        int[][] tables = settings.Tables is null
            ? [[.. Enumerable.Range(0, shape.Rank)]]
            : Array.ConvertAll(MarginSpec.Parse(settings.Tables, shape, "--tables"), table => table.Variables);
        ulong[]? totals = input.Source.Margins is { } spec
            ? Array.ConvertAll(MarginSpec.Parse(spec, shape), margin => Margin.Mask(margin.Variables))
            : null;
        ulong[] whole = Array.ConvertAll(tables, Margin.Mask);

        // The total over a variable of one level would only repeat its cells.
        ulong single = Margin.Mask([.. Enumerable.Range(0, shape.Rank).Where(v => shape.LevelCount(v) == 1)]);
        var blocks = PublishableCells.Of(shape, tables).FindAll(block => block.Mask() is var own
            && Array.Exists(whole, table => (own & ~table) == 0 && (table & single & ~own) == 0)
            && (totals is null || whole.Contains(own) || Array.Exists(totals, margin => (own & ~margin & ~single) == 0)));
        return DraftOf(input.Known(), blocks);
    }

    // Any table that fits will do for the true one, since only the published figures are protected.
    private Draft FromReleases(RunContext context)
    {
        var (loaded, problem) = (input.Loaded, input.Loaded.Problem);
        if (loaded.Published.FirstOrDefault(own => own.Figure.Lower != own.Figure.Upper) is { } hidden)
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
        long[] table = found.Feasible switch
        {
            true => found.Evidence.Revisions()[0].Since(null).ToDense(problem.CellCount),
            false => throw new InputException("no table fits these releases; shuttle audit names the figures that conflict"),
            null => throw new OperationCanceledException(
                "no table that fits the releases was found in time; give the true table"),
        };
        var known = new Problem(problem.Shape, [], [], problem.Rows, SparseTable.FromDense(table))
        {
            MaxCount = problem.MaxCount,
            Amounts = problem.Amounts,
        };
        return DraftOf(known, [.. loaded.Published.Select(own => own.Figure.Block).DistinctBy(block => block.NamedKey())]);
    }

    // An empty cell that the file does not list may be one that cannot occur, which hiding would not hide.
    private Draft DraftOf(Problem known, List<SuperCell> blocks)
    {
        var (loaded, mark, shape, scale) = (input.Loaded, input.Source.Rules.Suppressed, known.Shape, known.Amounts?.Scale ?? 1);
        long[] values = new CellSelection([], [.. blocks]).ValuesIn(known.Observed!.ToDense(known.CellCount), shape);
        var listed = loaded.FileOrder?.ToHashSet()
            ?? [.. loaded.Published.Where(own => own.Line > 0).SelectMany(own => own.Figure.Block.Cells(shape))];
        var (lower, upper) = (mark.Lower * scale, mark.Upper == Problem.Unbounded ? mark.Upper : mark.Upper * scale);
        DraftEntry Entry(SuperCell block, long value) =>
            value >= lower && value <= upper && (value > 0 || Array.Exists(block.Cells(shape), listed.Contains))
                ? new(new Figure(block, lower, upper), value, value, CellRole.Candidate)
                : new(new Figure(block, value, value), value, value, CellRole.Fixed);
        return new Draft(known, [.. blocks.Zip(values, Entry)], scale);
    }

    // Applies --fixed, --small and --cost.
    private Draft Choose(Draft draft)
    {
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
            bool isPrimary = entry.Protection is not null || (policy.IsSensitive(new FigureFacts(shown)) && !entry.WasSecondary);
            return entry with
            {
                IfHidden = isFixed || entry.Role == CellRole.Fixed ? new Figure(block, entry.Value, entry.Value) : entry.IfHidden,
                IsTotal = isTotal,
                Role = isPrimary ? CellRole.Hidden : isFixed && entry.Role == CellRole.Candidate ? CellRole.Fixed : entry.Role,
                Protection = isPrimary ? entry.Protection ?? entry.IfPrimary ?? new Protection(0) : null,
                Cost = settings.Cost switch
                {
                    CostKind.Cells => 1,
                    CostKind.Value => (long)Math.Abs(
                    shown * scale),
                    _ => entry.Cost
                },
            };
        }

        DraftEntry[] entries = [.. draft.Entries.Select(Entry)];
        return entries.Sum(entry => (double)entry.Cost) > 1000.0 * Limits.Count
            ? throw new InputException("the values add up to over 18 digits; use --cost cells, or a larger unit")
            : new Draft(draft.Known, entries,
                settings.Cost switch { CostKind.Cells => 1, CostKind.Value => scale, _ => draft.CostScale });
    }
}

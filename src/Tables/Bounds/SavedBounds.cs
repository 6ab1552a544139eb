using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds;

/// <param name="Verdict">As in <see cref="SavedBounds.Verdicts"/>; null if the state has none.</param>
internal sealed record SavedItem(long Lower, long Upper, int? Verdict);

/// <summary>What a run of sharp bounds has learned, in a form that outlives changes to the release.</summary>
/// <param name="Problem">The constraints that the bounds were proven under.</param>
/// <param name="Cells">Proven bounds for the <see cref="Known"/> cells.</param>
/// <param name="Blocks">Proven bounds for the super-cells that were asked for.</param>
/// <param name="Witnesses">Whole tables, as version 1 has them. All tables are checked again before they are used.</param>
internal sealed record SavedBounds(Problem Problem, Intervals Cells, Figure[] Blocks, SparseTable[] Witnesses)
{
    /// <summary>The cells that were asked for; null, as in version 1, for every cell.</summary>
    public int[]? Known { get; init; }

    /// <summary>The tables as differences; null in version 1.</summary>
    public RevisionTree? Tree { get; init; }

    /// <summary>For each known cell, the place in the tree of the table that takes it highest; empty if there is none.</summary>
    public int[] Highest { get; init; } = [];

    /// <summary>A proof file with no tables, whose steps are checked again before they are used; null if none was kept.</summary>
    public byte[]? Derivations { get; init; }

    /// <summary>Codes that an audit keeps for each known cell and then each block. Nothing here reads them.</summary>
    public int[] Verdicts { get; init; } = [];

    /// <summary>Whether every number in it names something.</summary>
    internal bool IsWellFormed
    {
        get
        {
            var shape = Problem.Shape;
            bool AreBelow(int[] numbers, int end) => Array.TrueForAll(numbers, number => (uint)number < (uint)end);
            bool IsCell(int[] levels) =>
                levels.Length == shape.Rank && levels.Index().All(axis => (uint)axis.Item < (uint)shape.LevelCount(axis.Index));
            bool IsStep(Difference step) => AreBelow(step.Numbered, shape.CellCount) && Array.TrueForAll(step.Unnumbered, IsCell)
                && step.Amounts.Length == step.Numbered.Length + step.Unnumbered.Length;
            int count = Known?.Length ?? shape.CellCount;
            return Cells.Lower.Length == count && Cells.Upper.Length == count && AreBelow(Known ?? [], shape.CellCount)
                && (shape.Listed ?? []).Chunk(shape.Rank).All(IsCell)
                && Witnesses.Select(Difference.Of).Concat(Tree?.Steps ?? []).All(IsStep)
                && Tree?.Parents.Length == Tree?.Steps.Length
                && (Tree?.Parents ?? []).Index().All(parent => parent.Item >= RevisionTree.Empty && parent.Item < parent.Index)
                && Highest.Length <= (Known?.Length ?? 0) && AreBelow(Highest, Tree?.Steps.Length ?? 0)
                && (Verdicts.Length == 0 || Verdicts.Length == count + Blocks.Length);
        }
    }

    /// <summary>What to keep of a result that carries its witnesses.</summary>
    public static SavedBounds After(Problem problem, BoundsResult result, SavedBounds? earlier)
    {
        // A run that was stopped may not have got round to the earlier witnesses, which must not be lost.
        Dictionary<Revision, Revision> kept = [];
        foreach (var table in result.Complete || earlier is null ? [] : Evidence.Revisions(earlier.Witnesses, earlier.Tree))
        {
            kept[table] = new Revision(
                table.Parent is null ? null : kept[table.Parent], table.Step.Renumbered(earlier!.Problem.Shape, problem.Shape));
        }

        var (proven, (cells, blocks)) = (result.Proven, result.Selection);
        int first = cells.Length;
        return new SavedBounds(
            problem,
            new Intervals(proven.Lower[..first], proven.Upper[..first]),
            [.. blocks.Select((block, i) => new Figure(block, proven.Lower[first + i], proven.Upper[first + i]))],
            [])
        {
            Known = cells,
            Tree = RevisionTree.Of([.. result.Evidence.Revisions(), .. kept.Values]).Tree,
            Highest = [.. result.Evidence.Highest.Take(first)],
            Derivations = (result.Certificate ?? result.Notes)?.Alone(problem, blocks),
        };
    }

    /// <summary>The same state with variables and levels in the order given; null if they are not its own.</summary>
    public SavedBounds? InOrderOf(Variable[] variables)
    {
        if (Problem.Shape.Variables.Length == variables.Length && Problem.Shape.Variables.Zip(variables)
            .All(pair => pair.First.Name == pair.Second.Name && pair.First.Levels.SequenceEqual(pair.Second.Levels)))
        {
            return this;
        }

        // The cells of genotypes and of a logistic model depend on the order of their levels.
        return Problem.Kind != TableKind.Counts || Reordering.Between(Problem.Shape, variables) is not { } order ? null
            : this with
            {
                Problem = order.Of(Problem),
                Blocks = Array.ConvertAll(Blocks, order.Of),
                Witnesses = Array.ConvertAll(Witnesses, order.Of),
                Known = Array.ConvertAll(Known ?? [.. Enumerable.Range(0, Cells.Count)], order.Cell),
                Tree = Tree is null ? null : Tree with { Steps = Array.ConvertAll(Tree.Steps, order.Of) },
            };
    }

    /// <summary>What the state has for each item of a selection; null for one that it was not asked about.</summary>
    public SavedItem?[] Items(CellSelection selection, TableShape shape)
    {
        Dictionary<int, int> cells = [];
        Dictionary<SuperCell, int> blocks = new(SuperCell.ByLevels);
        for (int i = 0; i < Cells.Count; i++)
        {
            if (shape.TryNumber(Problem.Shape.LevelsOf(Known?[i] ?? i), out int cell))
            {
                cells[cell] = i;
            }
        }

        foreach (var (i, figure) in Blocks.Index())
        {
            blocks[figure.Block] = i;
        }

        SavedItem Item(int place, long lower, long upper) => new(lower, upper, Verdicts.Length > 0 ? Verdicts[place] : null);
        return
        [
            .. selection.Cells.Select(
                cell => cells.TryGetValue(cell, out int i) ? Item(i, Cells.Lower[i], Cells.Upper[i]) : null),
            .. selection.Blocks.Select(block =>
                blocks.TryGetValue(block, out int i) ? Item(Cells.Count + i, Blocks[i].Lower, Blocks[i].Upper) : null),
        ];
    }

    /// <summary>The bounds of the known cells that a shape has numbers for.</summary>
    public IEnumerable<(int Cell, long Lower, long Upper)> CellsIn(TableShape shape)
    {
        int[] levels = new int[shape.Rank];
        for (int i = 0; i < Cells.Count; i++)
        {
            Problem.Shape.ReadLevels(Known?[i] ?? i, levels);
            if (shape.TryNumber(levels, out int cell))
            {
                yield return (cell, Cells.Lower[i], Cells.Upper[i]);
            }
        }
    }

    /// <summary>Whether this state can be of the same table as a problem that has its variables.</summary>
    public bool HasCountsOf(Problem current)
    {
        return (Problem.Observed, current.Observed) switch
        {
            ({ } before, { } now) => Difference.Of(before).Renumbered(Problem.Shape, current.Shape).IsSameAs(Difference.Of(now)),
            ({ } before, null) => TableCheck.Fits(current, Difference.Of(before).Renumbered(Problem.Shape, current.Shape)),
            (null, { } now) => TableCheck.Fits(Problem, Difference.Of(now).Renumbered(current.Shape, Problem.Shape)),
            _ =>
                Enumerable.Range(0, Problem.Margins.Length)
                    .All(a => Enumerable.Range(0, current.Margins.Length).All(b => Agree(a, current, b))),
        };
    }

    /// <summary>
    /// True only if every constraint of this state still holds in a problem of the same table, so that its bounds do.
    /// </summary>
    public bool BoundsHoldFor(Problem current)
    {
        // As a rule the figures come in the same order, so the search for each goes on from the last.
        ILookup<SuperCell, Figure>? lookup = null;
        int next = 0;
        bool IsKept(Figure old)
        {
            bool Implies(Figure now) => now.Lower >= old.Lower && now.Upper <= old.Upper;
            while (next < current.Figures.Length && !SuperCell.ByLevels.Equals(current.Figures[next].Block, old.Block))
            {
                next++;
            }

            return (next < current.Figures.Length && Implies(current.Figures[next++]))
                || (current.Figures.Length >= Problem.Figures.Length
                    && (lookup ??= current.Figures.ToLookup(now => now.Block, SuperCell.ByLevels))[old.Block].Any(Implies));
        }

        bool InMargin(IEnumerable<int> variables) => current.Margins.Any(margin => variables.All(margin.Variables.Contains));

        // Where a table is known, HasCountsOf has shown that both problems hold for it, so their margins agree.
        bool tableKnown = (Problem.Observed ?? current.Observed) is not null;
        return current.Kind == Problem.Kind && current.MaxCount <= Problem.MaxCount
            && Problem.Margins.All(margin => InMargin(margin.Variables))
            && Problem.Figures.All(old => IsKept(old)
                || (tableKnown && InMargin(Enumerable.Range(0, current.Shape.Rank).Where(v => old.Block.Levels[v] is not null))))
            && Problem.Rows.Length <= current.Rows.Length
            && Problem.Rows.Zip(current.Rows)
                .All(pair => pair.Second.Lower >= pair.First.Lower && pair.Second.Upper <= pair.First.Upper
                && pair.First.Cells.SequenceEqual(pair.Second.Cells)
                && (pair.First.Coefficients ?? []).SequenceEqual(pair.Second.Coefficients ?? []));
    }

    // Whether two margins give the same counts for the variables that they share.
    private bool Agree(int saved, Problem current, int margin)
    {
        int[] shared = [.. Problem.Margins[saved].Variables.Intersect(current.Margins[margin].Variables)];
        long[] Sums(Problem problem, int m) =>
            MarginIndexer.Collapse(problem.Shape, problem.Margins[m].Variables, problem.MarginCounts(m), shared);
        return Sums(Problem, saved).SequenceEqual(Sums(current, margin));
    }
}

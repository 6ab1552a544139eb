namespace Shuttle.Tables.Proof.Checker;

/// <summary>Checks the outer side of a proof: it applies each step to intervals that hold in every table.</summary>
internal sealed class Derivations
{
    // In numbers that the sums' definitions hold. Each is charged a little more, for the objects around it.
    private const long MaxHeld = Limits.Coefficients, Overhead = 32;

    private readonly ProofScope scope;
    private readonly Problem problem;
    private readonly PublishedSums published;
    private readonly List<LinearRow> forms = [];
    private readonly List<SuperCell?> blocks = [];
    private Combination? combination;
    private long held;

    public Derivations(ProofScope scope)
    {
        this.scope = scope;
        problem = scope.Problem;
        published = new PublishedSums(problem);
        Box = new CaseBox(CellBox.Widest(problem));
        Array.ForEach(scope.Blocks, Define);
    }

    public CaseBox Box { get; }

    public int SumCount => forms.Count;

    private Part Open => field ??= new Part(
        problem, new CellSelection([.. scope.Quantities.Where(quantity => quantity >= 0).Distinct().Order()], scope.Blocks));

    /// <summary>The bounds shown so far for a claimed item.</summary>
    public (long Lower, long Upper) Bounds(int item) =>
        scope.Quantities[item] is not ProofScope.Zero and var quantity ? (Box.Lower(quantity), Box.Upper(quantity)) : (0, 0);

    /// <exception cref="ProofException">The step is not allowed here, or names something that does not exist.</exception>
    public void Apply(ProofStep step)
    {
        switch (step)
        {
            case ProofStep.Assume(var quantity, _, >= -(1L << 62) and <= 1L << 62) assumption when Exists(quantity):
                Box.Open(assumption);
                break;
            case ProofStep.Close:
                Box.Close();
                break;
            case ProofStep.Combine combine when scope.IsListed && Array.TrueForAll(combine.Sums, sum => sum >= 0 && Exists(~sum)):
                combination ??= new Combination(Box);
                combination.Apply(combine, forms);
                break;
            case ProofStep.Block(var block) when scope.IsListed && Box.Depth == 0:
                Define(block);
                break;
            case ProofStep.Form form when scope.IsListed && Box.Depth == 0:
                Define(new LinearRow(form.Cells, form.Coefficients, 0, 0), null, published.Of(form));
                break;
            case ProofStep.Propagate when Box.Depth == 0:
                Require(
                    Box.IsEmpty || (scope.IsListed ? CellBox.Propagate(problem, Box.Cells, true, default) : BoundByEntries()));
                break;
            case ProofStep.Formulas when Box.Depth == 0 && Frechet.Of(problem) is { } frechet:
                Require(new CellBox(Box.Cells, []).Apply(frechet, problem.Shape));
                break;
            case ProofStep.Collapse(var quantity) when problem.Margins.Length > 0 && Exists(quantity)
                && (quantity >= 0 ? SuperCell.OfCell(problem.Shape, quantity) : blocks[~quantity]) is { } block
                && ulong.PopCount(block.Mask()) <= CollapsedTable.MaxVariables:
                var (lower, upper) = CollapsedTable.Bounds(problem, block, default) ?? (1, 0);
                Box.Tighten(quantity, lower, upper);
                break;
            case ProofStep.Subtract(>= 0 and var cell) when !scope.IsListed && Exists(cell):
                (lower, upper) = EntryBounds.BySubtraction(Open, problem.Shape.LevelsOf(cell));
                Box.Tighten(cell, lower, upper);
                break;
            default:
                throw new ProofException("this step is not allowed here, or names something that does not exist");
        }
    }

    /// <summary>Whether an item holds a cell that can be raised for ever without breaking a constraint.</summary>
    public Predicate<int> Unbounded()
    {
        if (!scope.IsListed)
        {
            var entries = EntryBounds.Of(Open);
            return item => scope.Quantities[item] is var quantity && entries?.Upper[
                quantity >= 0 ? Array.BinarySearch(Open.Cells, quantity) : Open.Cells.Length + ~quantity] == Problem.Unbounded;
        }

        bool[] free = Array.ConvertAll(CellBox.Widest(problem).Upper, upper => upper == Problem.Unbounded);
        foreach (var row in problem.ExplicitRows)
        {
            for (int term = 0; term < row.Cells.Length; term++)
            {
                free[row.Cells[term]] &= (row.Coefficient(term) > 0 ? row.Upper : -row.Lower) == Problem.Unbounded;
            }
        }

        return item => scope.Quantities[item] is not ProofScope.Zero and var quantity
            && (quantity >= 0 ? free[quantity] : Array.Exists(forms[~quantity].Cells, cell => free[cell]));
    }

    private bool Exists(int quantity) => quantity >= 0 ? quantity < problem.CellCount : ~quantity < forms.Count;

    private void Require(bool mayFit)
    {
        if (!mayFit || Enumerable.Range(0, Box.Cells.Count).Any(Box.Cells.IsEmpty))
        {
            Box.Refute();
        }
    }

    private bool BoundByEntries()
    {
        var bounds = EntryBounds.Of(Open);
        for (int j = 0; j < bounds?.Count; j++)
        {
            Box.Tighten(j < Open.Cells.Length ? Open.Cells[j] : ~(j - Open.Cells.Length), bounds.Lower[j], bounds.Upper[j]);
        }

        return bounds is not null;
    }

    // No case is open, so a cell whose upper bound is 0 is zero in every table, and need not be kept.
    private void Define(SuperCell block)
    {
        int[] cells = scope.IsListed ? Array.FindAll(block.Cells(problem.Shape), cell => Box.Cells.Upper[cell] != 0) : [];
        Define(new LinearRow(cells, null, 0, 0), block, published.Of(block));
    }

    private void Define(LinearRow form, SuperCell? block, (long Lower, long Upper) known)
    {
        held += Overhead + form.Cells.Length + (form.Coefficients?.Length ?? 0) + (block?.Size ?? 0);
        if (held > MaxHeld)
        {
            throw new ProofException("the sums have more terms than the limit");
        }

        forms.Add(form);
        blocks.Add(block);
        Box.AddSum(known.Lower, known.Upper);
    }
}

namespace Shuttle.Tables.Formats.Proofs;

/// <summary>
/// Goes through a linear proof as the checker would, but keeps for each bound the facts that it follows from. Quantities are
/// the cells, then the problem's rows, then the proof's sums.
/// </summary>
internal sealed class ViprReplay
{
    private const int Passes = 30;

    private readonly ViprProblem written;
    private readonly List<ViprForm> forms = [];

    // Each quantity's lower bound, and then its upper bound.
    private readonly List<ViprFact?> bounds = [];
    private readonly Stack<(int Place, ViprFact? Fact)> trail = [];
    private readonly Stack<(int Quantity, ViprFact Assumption, int TrailLength, ViprFact? Absurdity)> cases = [];
    private readonly int firstSum;
    private long deductions;

    public ViprReplay(ProofScope scope, IEnumerable<ProofStep> steps)
    {
        var problem = scope.Problem;
        (Scope, written) = (scope, new ViprProblem(problem));
        for (int cell = 0; cell < problem.CellCount; cell++)
        {
            Give(new LinearRow([cell], null, 0, problem.Exists(cell) ? problem.MaxCount : 0));
        }

        BoundCount = Given.Count;
        written.Rows.ForEach(Give);
        firstSum = forms.Count;
        Array.ForEach(scope.Blocks, block => Apply(new ProofStep.Block(block)));
        foreach (var step in steps)
        {
            Apply(step);
        }
    }

    public ProofScope Scope { get; }

    /// <summary>The problem's constraints, with those on single cells first.</summary>
    public List<ViprFact> Given { get; } = [];

    public int BoundCount { get; }

    /// <summary>Null unless it is shown that no table fits.</summary>
    public ViprFact? Absurdity { get; private set; }

    /// <summary>The form of the only item claimed, and the best bound on one side of it.</summary>
    public (ViprForm Form, ViprFact? Bound) Objective(bool upper) => Scope.Quantities is [not ProofScope.Zero and var quantity]
        ? (forms[Place(quantity)], bounds[(2 * Place(quantity)) + (upper ? 1 : 0)])
        : (ViprForm.Nothing, null);

    private static Int128 Floor(Int128 value, Int128 divisor) => (value / divisor) - (value % divisor < 0 ? 1 : 0);

    private int Place(int quantity) => quantity >= 0 ? quantity : firstSum + ~quantity;

    private int Add(ViprForm form)
    {
        forms.Add(form);
        bounds.AddRange(null, null);
        return forms.Count - 1;
    }

    // An equation is used through its two halves, because only an inequality can be rounded.
    private void Give(LinearRow row)
    {
        var form = ViprForm.Of(row.Cells, row.Coefficients);
        int quantity = Add(form);
        var equation = row.Lower == row.Upper ? new ViprFact(form, 'E', row.Lower) : null;
        if (equation is not null)
        {
            Given.Add(equation);
        }

        foreach (var (sense, value) in new[] { ('G', row.Lower), ('L', row.Upper) }.Where(
            side => Math.Abs(side.Item2) != Problem.Unbounded))
        {
            var half = new ViprFact(form, sense, value) { Rule = "lin", Premises = equation is null ? [] : [(equation, 1)] };
            if (equation is null)
            {
                Given.Add(half);
            }

            Learn(quantity, half);
        }
    }

    private void Apply(ProofStep step)
    {
        switch (step)
        {
            case ProofStep.Propagate:
                for (long pass = 0, before = -1; pass < Passes && before < deductions; pass++)
                {
                    before = deductions;
                    for (int row = Scope.Problem.CellCount; row < firstSum; row++)
                    {
                        Combine([(row, 1)]);
                    }
                }

                break;
            case ProofStep.Block(var block):
                Define(block.Cells(Scope.Problem.Shape), null, block);
                break;
            case ProofStep.Form(var cells, var coefficients):
                Define(cells, coefficients, null);
                break;
            case ProofStep.Combine(var sums, var multipliers, var modulus):
                Combine(sums.Select((sum, i) => (firstSum + sum, multipliers[i])), modulus);
                break;
            case ProofStep.Assume(var quantity, var atLeast, var value):
                var assumption = new ViprFact(forms[Place(quantity)], atLeast ? 'G' : 'L', value);
                cases.Push((Place(quantity), assumption, trail.Count, Absurdity));
                Learn(Place(quantity), assumption);
                break;
            default:
                Close();
                break;
        }
    }

    private void Define(int[] cells, int[]? coefficients, SuperCell? block)
    {
        int sum = Add(ViprForm.Of(cells, coefficients));
        foreach (int[] rows in written.RowsMaking(cells, block).Append([]))
        {
            Combine([(sum, 1), .. rows.Select(row => (Scope.Problem.CellCount + row, -1L))]);
        }
    }

    // The opposite of the assumption holds in the other case by being assumed, and in this one because anything does.
    private void Close()
    {
        var (quantity, assumption, trailLength, before) = cases.Pop();
        var absurdity = Absurdity ?? throw new InvalidOperationException("A case of the proof could not be closed for VIPR.");
        while (trail.Count > trailLength)
        {
            var (place, fact) = trail.Pop();
            bounds[place] = fact;
        }

        Absurdity = before;
        var (sense, value) = assumption.Sense == 'G' ? ('L', assumption.Value - 1) : ('G', assumption.Value + 1);
        var opposite = new ViprFact(assumption.Form, sense, value);
        Learn(quantity, new ViprFact(assumption.Form, sense, value)
        {
            Rule = "uns",
            Premises = [(absurdity, 0), (assumption, 0), (opposite, 0), (opposite, 0)],
        });
    }

    private void Learn(int quantity, ViprFact fact)
    {
        int place = (2 * quantity) + (fact.Sense == 'L' ? 1 : 0);
        if (Absurdity is not null
            || (bounds[place] is { } known && (fact.Sense == 'L' ? known.Value <= fact.Value : known.Value >= fact.Value)))
        {
            return;
        }

        if (cases.Count > 0)
        {
            trail.Push((place, bounds[place]));
        }

        (bounds[place], deductions) = (fact, deductions + 1);
        if (bounds[2 * quantity] is { } lower && bounds[(2 * quantity) + 1] is { } upper && lower.Value > upper.Value)
        {
            Absurdity = ViprFact.Absurdity([(lower, 1), (upper, -1)]);
        }
    }

    // The forms of the terms add up to nothing.
    private void Combine(IEnumerable<(int Quantity, long Multiplier)> sums, long modulus = 0)
    {
        Dictionary<int, Int128> all = [];
        foreach (var (quantity, multiplier) in Absurdity is null ? sums : [])
        {
            all[quantity] = all.GetValueOrDefault(quantity) - multiplier;
            foreach (var (term, cell) in forms[quantity].Cells.Index())
            {
                all[cell] = all.GetValueOrDefault(cell) + (multiplier * forms[quantity].Coefficient(term));
            }
        }

        (int Quantity, Int128 Weight)[] terms = [.. all.Where(term => term.Value != 0).Select(term => (term.Key, term.Value))];
        if (modulus > 1)
        {
            Divide(terms, modulus);
            return;
        }

        Bound(terms);
        Bound(Array.ConvertAll(terms, term => (term.Quantity, -term.Weight)));
    }

    private (ViprFact? Fact, Int128 Weight)[] Least((int Quantity, Int128 Weight)[] terms) =>
        Array.ConvertAll(terms, term => (bounds[(2 * term.Quantity) + (term.Weight > 0 ? 0 : 1)], term.Weight));

    private void Bound((int Quantity, Int128 Weight)[] terms)
    {
        var least = Least(terms);
        int infinite = least.Count(term => term.Fact is null);
        Int128 slack = least.Aggregate(Int128.Zero, (sum, term) => checked(sum - (term.Weight * (term.Fact?.Value ?? 0))));
        Absurdity ??= infinite == 0 && slack < 0 ? ViprFact.Absurdity(least!) : null;
        for (int i = 0; i < terms.Length && Absurdity is null; i++)
        {
            if (infinite == (least[i].Fact is null ? 1 : 0))
            {
                var (quantity, weight) = terms[i];
                int bounded = i;
                Int128 most = Floor(checked(slack + (weight * (least[i].Fact?.Value ?? 0))), Int128.Abs(weight));
                if (Int128.Abs(most) <= 1L << 62)
                {
                    Learn(quantity, new ViprFact(forms[quantity], weight > 0 ? 'L' : 'G', weight > 0 ? most : -most)
                    {
                        Rule = "rnd",
                        Premises = least.Where((_, other) => other != bounded)!,
                        Divisor = -weight,
                    });
                }
            }
        }
    }

    // The free terms over the modulus make a form whose value is a fraction, and so is rounded both up and down.
    private void Divide((int Quantity, Int128 Weight)[] terms, long modulus)
    {
        var known = Array.FindAll(terms, term => term.Weight % modulus != 0);
        Dictionary<int, Int128> free = [];
        foreach (var (quantity, weight) in terms.Where(term => term.Weight % modulus == 0))
        {
            foreach (var (term, cell) in forms[quantity].Cells.Index())
            {
                free[cell] = checked(free.GetValueOrDefault(cell) + (weight / modulus * forms[quantity].Coefficient(term)));
            }
        }

        int[] cells = [.. free.Keys.Where(cell => free[cell] != 0).Order()];
        var (form, below) = (new ViprForm(cells, Array.ConvertAll(cells, cell => free[cell])), Least(known));
        var above = Least(Array.ConvertAll(known, term => (term.Quantity, -term.Weight)));
        Int128 most =
            Floor(below.Aggregate(Int128.Zero, (sum, term) => checked(sum - (term.Weight * term.Fact!.Value))), modulus);
        Absurdity ??= ViprFact.Absurdity([
            (new ViprFact(form, 'G', most + 1) { Rule = "rnd", Premises = above!, Divisor = modulus }, 1),
            (new ViprFact(form, 'L', most) { Rule = "rnd", Premises = below!, Divisor = -modulus }, -1)]);
    }
}

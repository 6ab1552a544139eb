namespace Shuttle.Tables.Formats.Proofs;

/// <summary>Writes one bound in version 1.0 of the VIPR format (Cheung, Gleixner and Steffy 2017).</summary>
internal static class ViprWriter
{
    private const long MaxTerms = 1 << 27;

    /// <param name="table">It takes the item furthest towards the bound; null if no table is known.</param>
    public static void Write(Stream stream, ViprReplay proof, Claims claims, bool upper, Difference? table)
    {
        var (shape, (objective, bound)) = (proof.Scope.Problem.Shape, proof.Objective(upper));
        var last = claims.NoTable ? proof.Absurdity : bound;
        var derived = Needed(proof.Given, last is null ? null : new ViprFact(last.Form, last.Sense, last.Value)
        {
            Rule = "lin",
            Premises = [(last, 1)],
        });
        var numbers = proof.Given.Concat(derived).Index().ToDictionary(fact => fact.Item, fact => fact.Index);
        using var text = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        text.WriteLine("% CONFIDENTIAL: this file holds a whole table, and may hold the true one.");
        text.WriteLine("% A cell is named by its level of each variable, counted from 0."
            + (proof.Scope.Cells == ProofCells.Possible ? " Cells in a zero entry are left out." : ""));
        text.WriteLine($"VER 1.0\nVAR {shape.CellCount}");
        for (int cell = 0; cell < shape.CellCount; cell++)
        {
            text.WriteLine($"x{string.Join('_', shape.LevelsOf(cell))}");
        }

        text.WriteLine($"INT {shape.CellCount}\n{string.Join(' ', Enumerable.Range(0, shape.CellCount))}");
        text.WriteLine($"OBJ {(upper ? "max" : "min")}\n{Terms(objective)}\nCON {proof.Given.Count} {proof.BoundCount}");
        string Constraint(ViprFact fact) => $"C{numbers[fact]} {fact.Sense} {Text(fact.Value)} {Terms(fact.Form)}";
        proof.Given.ForEach(fact => text.WriteLine(Constraint(fact)));

        long[]? counts = table?.ToDense(shape.CellCount);
        string inner = counts is null ? (upper ? "-inf" : "inf") : Text(objective.Cells.Sum(cell => counts[cell]));
        string outer = bound is not null ? Text(bound.Value) : claims.Items.Count == 1 && objective.Cells.Length == 0 ? "0"
            : upper ? "inf" : "-inf";
        text.WriteLine(claims.NoTable ? "RTP infeas" : upper ? $"RTP range {inner} {outer}" : $"RTP range {outer} {inner}");
        var solution = SparseTable.FromDense(counts);
        text.WriteLine(counts is null ? "SOL 0"
            : $"SOL 1\nwitness {Terms(new ViprForm(solution.Cells, Array.ConvertAll(solution.Counts, count => (Int128)count)))}");
        if (outer == "0" && derived.Count == 0)
        {
            text.WriteLine($"DER 1\nzero {(upper ? 'L' : 'G')} 0 OBJ {{ lin 0 }} -1");
            return;
        }

        text.WriteLine($"DER {derived.Count}");
        foreach (var fact in derived)
        {
            string[] premises = [.. fact.Premises.Select(premise => fact.Rule == "uns"
                ? $" {numbers[premise.Fact]}"
                : $" {numbers[premise.Fact]} {Fraction(premise.Weight, fact.Divisor)}")];
            text.WriteLine(
                $"{(fact == derived[^1] && !claims.NoTable ? $"bound {fact.Sense} {outer} OBJ" : Constraint(fact))} "
                + $"{{ {fact.Rule}{(fact.Rule is "lin" or "rnd" ? $" {premises.Length}" : "")}{string.Concat(premises)} }} -1");
        }
    }

    // The facts that the last one rests on, each after its premises.
    private static List<ViprFact> Needed(List<ViprFact> given, ViprFact? last)
    {
        HashSet<ViprFact> seen = [.. given];
        List<ViprFact> order = [];
        Stack<(ViprFact Fact, IEnumerator<(ViprFact Fact, Int128 Weight)> Premises)> path =
            new(last is null ? [] : [(last, last.Premises.GetEnumerator())]);
        for (long terms = 0; path.TryPeek(out var top); terms++)
        {
            if (terms > MaxTerms)
            {
                throw new InputException(
                    $"--proof: the VIPR file would have over {MaxTerms:N0} terms; name a file of another kind");
            }

            if (!top.Premises.MoveNext())
            {
                order.Add(path.Pop().Fact);
            }
            else if (top.Premises.Current.Fact is var premise && seen.Add(premise))
            {
                path.Push((premise, premise.Premises.GetEnumerator()));
            }
        }

        return order;
    }

    private static string Text(Int128 value) => value.ToString(CultureInfo.InvariantCulture);

    private static string Terms(ViprForm form) =>
        form.Cells.Length + string.Concat(form.Cells.Select((cell, term) => $" {cell} {Text(form.Coefficient(term))}"));

    // In lowest terms, since viprchk compares fractions without reducing them.
    private static string Fraction(Int128 value, Int128 divisor)
    {
        var common = (Int128)System.Numerics.BigInteger.GreatestCommonDivisor(value, divisor) * Int128.Sign(divisor);
        return divisor == common ? Text(value / common) : $"{Text(value / common)}/{Text(divisor / common)}";
    }
}

using System.Numerics;

namespace Shuttle.Tests.Support;

/// <summary>A checker for VIPR 1.0, written from its specification. It shares no code with the product.</summary>
internal sealed class ViprCheck
{
    private readonly Queue<string> words;
    private readonly List<Constraint> constraints = [];
    private readonly Dictionary<int, Ratio> objective;

    /// <summary>Fails an assertion if the certificate is not valid.</summary>
    public ViprCheck(string text)
    {
        words = new(text.Split('\n').SkipWhile(line => line.StartsWith('%'))
            .SelectMany(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)));
        Assert.Equal("1.0", After("VER"));
        int variables = int.Parse(After("VAR"), null);
        Assert.Equal(variables, Enumerable.Range(0, variables).Select(_ => words.Dequeue()).Distinct().Count());
        Assert.Equal(
            Enumerable.Range(0, variables), Enumerable.Range(0, int.Parse(After("INT"), null)).Select(_ => Whole()).ToArray());
        int sign = After("OBJ") == "max" ? -1 : 1;
        objective = Terms();
        int given = int.Parse(After("CON"), null), bounds = Whole();
        constraints.AddRange(Enumerable.Range(0, given).Select(_ => Read()));
        Assert.All(constraints[..bounds], bound => Assert.Single(bound.Terms));
        Claim = After("RTP") == "infeas" ? "infeas" : $"{words.Dequeue()} {words.Dequeue()}";
        var values = Enumerable.Range(0, int.Parse(After("SOL"), null)).Select(_ => Solution()).ToArray();
        for (int left = int.Parse(After("DER"), null); left > 0; left--)
        {
            constraints.Add(Derive(Read()));
        }

        Assert.Empty(words);
        var (inner, outer) = Claim.Split(' ') is [var low, var high] ? (sign > 0 ? (high, low) : (low, high)) : ("inf", null);
        Assert.True(inner.EndsWith("inf", StringComparison.Ordinal) || values.Contains(Ratio.Parse(inner)));
        Assert.True(outer is "inf" or "-inf" || (constraints.Count > given && constraints[^1].Assumptions.Length == 0
            && (outer is null
                ? constraints[^1].IsAbsurd
                : constraints[^1].Dominates(new(objective, sign, Ratio.Parse(outer), [])))));
    }

    /// <summary><c>infeas</c>, or the two ends of the optimum's range.</summary>
    public string Claim { get; }

    private Ratio Solution()
    {
        words.Dequeue();
        var values = Terms();
        Ratio Value(Dictionary<int, Ratio> terms) => terms.Where(term => values.ContainsKey(term.Key))
            .Aggregate(Ratio.Zero, (sum, term) => sum + (term.Value * values[term.Key]));
        Assert.All(constraints, row => Assert.True(row.Allows(Value(row.Terms))));
        return Value(objective);
    }

    private Constraint Derive(Constraint stated)
    {
        string rule = After("{");
        int[] assumptions = [constraints.Count];
        if (rule == "uns")
        {
            var (first, low, second, high) = (constraints[Whole()], Whole(), constraints[Whole()], Whole());
            var (below, above) = constraints[low].Sense < 0
                ? (constraints[low], constraints[high])
                : (constraints[high], constraints[low]);
            Assert.True(first.Dominates(stated) && second.Dominates(stated) && below.IsIntegral && below.Side.Below == 1);
            Assert.True(
                (below.Sense, above.Sense) == (-1, 1) && below.HasTermsOf(above) && below.Side + Ratio.Parse("1") == above.Side);
            assumptions = [.. first.Assumptions.Except([low]).Union(second.Assumptions.Except([high]))];
        }
        else if (rule != "asm")
        {
            var parts = Terms().Select(term => (Row: constraints[term.Key], Times: term.Value)).ToArray();
            int[] senses =
                [.. parts.Select(part => part.Row.Sense * part.Times.Above.Sign).Where(sense => sense != 0).Distinct()];
            var sum = new Constraint(
                parts.SelectMany(part => part.Row.Terms.Select(term => (term.Key, Value: term.Value * part.Times)))
                    .GroupBy(term => term.Key, (key, terms) => (key, Value: terms.Aggregate(Ratio.Zero, (a, b) => a + b.Value)))
                    .Where(term => term.Value != Ratio.Zero).ToDictionary(),
                senses.SingleOrDefault(),
                parts.Aggregate(Ratio.Zero, (side, part) => side + (part.Row.Side * part.Times)),
                assumptions = [.. parts.SelectMany(part => part.Row.Assumptions).Distinct()]);
            Assert.True(rule == "lin" || (rule == "rnd" && sum.IsIntegral && sum.Sense != 0));
            Assert.True((rule == "lin" ? sum : sum with { Side = sum.Side.Rounded(sum.Sense) }).Dominates(stated));
        }

        Assert.Equal("-1", After("}"));
        return stated with { Assumptions = assumptions };
    }

    private string After(string keyword)
    {
        Assert.Equal(keyword, words.Dequeue());
        return words.Dequeue();
    }

    private int Whole() => int.Parse(words.Dequeue(), null);

    private Dictionary<int, Ratio> Terms() => words.Dequeue() is not "OBJ" and var count
        ? Enumerable.Range(0, int.Parse(count, null)).Select(_ => (Whole(), Ratio.Parse(words.Dequeue()))).ToDictionary()
        : objective;

    private Constraint Read()
    {
        var (_, sense, side) =
            (words.Dequeue(), "LEG".IndexOf(words.Dequeue(), StringComparison.Ordinal) - 1, Ratio.Parse(words.Dequeue()));
        return new Constraint(Terms(), sense, side, []);
    }

    private sealed record Constraint(Dictionary<int, Ratio> Terms, int Sense, Ratio Side, int[] Assumptions)
    {
        public bool IsAbsurd => Terms.Count == 0 && !Allows(Ratio.Zero);

        public bool IsIntegral => Terms.Values.All(value => value.Below == 1);

        public bool Allows(Ratio value) => value == Side || (value + (Side * Ratio.Parse("-1"))).Above.Sign == Sense;

        public bool HasTermsOf(Constraint other) => Terms.Count == other.Terms.Count && !Terms.Except(other.Terms).Any();

        public bool Dominates(Constraint other) =>
            IsAbsurd || (HasTermsOf(other) && (Sense == 0 || Sense == other.Sense) && other.Allows(Side));
    }

    private readonly record struct Ratio(BigInteger Above, BigInteger Below)
    {
        public static Ratio Zero => new(0, 1);

        public static Ratio operator +(Ratio a, Ratio b) => Of((a.Above * b.Below) + (b.Above * a.Below), a.Below * b.Below);

        public static Ratio operator *(Ratio a, Ratio b) => Of(a.Above * b.Above, a.Below * b.Below);

        public static Ratio Parse(string text)
        {
            // viprchk does not reduce what it reads, and then takes equal fractions for different ones.
            BigInteger[] parts = Array.ConvertAll($"{text}/1".Split('/'), part => BigInteger.Parse(part, null));
            Assert.True(parts[1] > 0 && BigInteger.GreatestCommonDivisor(parts[0], parts[1]).IsOne, $"{text} can be reduced");
            return Of(parts[0], parts[1]);
        }

        public Ratio Rounded(int direction) =>
            new((Above / Below) + ((Above % Below).Sign == direction ? direction : 0), 1);

        private static Ratio Of(BigInteger above, BigInteger below) =>
            BigInteger.GreatestCommonDivisor(above, below) is var divisor ? new(above / divisor, below / divisor) : default;
    }
}

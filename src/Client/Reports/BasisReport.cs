using System.Text.Json;

namespace Shuttle.Client.Reports;

internal sealed class BasisReport(BasisRequest asked, BasisResult result, RunFacts facts) : Report(result, facts)
{
    private const int MaxDegrees = 12;

    private readonly ItemLabels labels = new(asked.Problem, new CellSelection(asked.Order, []));
    private readonly Dictionary<int, int> places = asked.Order.Index().ToDictionary(item => item.Item, item => item.Index);

    protected override string Method => result.Source;

    protected override string Unfinished =>
        "Stopped before the basis was complete, so no moves are given. Raise --time-limit, or run chains "
            + "with --moves global, which need none.";

    private bool IsKnown => result.Complete && result.Feasible != false;

    public override void Write(ReportFormat format, Stream stream)
    {
        if (format != ReportFormat.Moves)
        {
            base.Write(format, stream);
        }
        else if (IsKnown)
        {
            using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
            MoveFile.Write(writer, result.Moves, asked.Order);
        }
    }

    protected override IEnumerable<string> Headline()
    {
        static string Holds(bool? condition) => condition switch { true => "yes", false => "no", _ => "unknown" };
        static string Guaranteed(bool? condition) =>
            condition switch { true => "guaranteed", false => "not guaranteed", _ => "unknown" };
        string moves = TextSummary.Count(result.Moves.Length, "move");
        if (result.Subbasis is { } verdict)
        {
            return [
                verdict.SequentialIntervals ? $"{moves}: they connect this fiber, and it has sequential intervals."
                    : verdict.Saturates ? $"{moves}: they connect this fiber."
                    : $"{moves}: not shown to connect this fiber.",
                $"They generate the toric ideal given the {TextSummary.Count(verdict.PositiveCells, "cell")} that cannot be "
                    + $"empty (Lemma 4.2): {Holds(verdict.Saturates)}.",
                $"Proposition 4.1: a lex Gröbner basis, {Holds(verdict.LexBasis)}; square-free, {Holds(verdict.SquareFree)}; "
                    + $"closed under elimination, {Holds(verdict.Eliminates)}."];
        }

        string kind = asked.Kind == BasisKind.Markov
            ? $"A {(result.Minimal == true ? "minimal " : "")}Markov basis"
            : $"The reduced {asked.Kind.ToString().ToLowerInvariant()} Gröbner basis";
        return !IsKnown ? ["The basis is unknown."] : [
            result.ConnectsEveryFiber
                ? $"{kind} has {moves}."
                : $"{moves} connect this fiber, though not every fiber of these constraints.",
            .. result.Moves.Length == 0 ? Array.Empty<string>() :
                [$"By degree: {string.Join(", ", Degrees())}."],
            .. result.Guarantees is not { } order ? Array.Empty<string>() :
                [$"In this cell order, sequential intervals are {Guaranteed(order.SquareFree)}.",
                    $"That LP bounds equal integer bounds is {Guaranteed(order.LowerBoundsExact)} for lower bounds "
                        + $"and {Guaranteed(order.UpperBoundsExact)} for upper bounds."],
            "For the moves, use --format 4ti2, csv or json."];
    }

    protected override void WriteFields(Utf8JsonWriter json)
    {
        var fields = new Fields().Text("kind", asked.Kind.ToString().ToLowerInvariant())
            .Number("size", IsKnown ? result.Moves.Length : null)
            .Flag("connectsEveryFiber", result.ConnectsEveryFiber).Flag("minimal", result.Minimal);
        fields = result.Guarantees is not { } order ? fields
            : fields.Flag("squareFree", order.SquareFree).Flag("lpLowerBoundsExact", order.LowerBoundsExact)
                .Flag("lpUpperBoundsExact", order.UpperBoundsExact);
        fields = result.Subbasis is not { } verdict ? fields
            : fields.Number("positiveCells", verdict.PositiveCells).Flag("connectsThisFiber", verdict.Saturates)
                .Flag("lexBasis", verdict.LexBasis)
                .Flag("squareFree", verdict.SquareFree).Flag("eliminates", verdict.Eliminates)
                .Flag("sequentialIntervals", verdict.SequentialIntervals);
        fields.WriteTo(json);
        json.WriteStrings("variables", labels.Variables);
        json.WriteObjects("cells", Enumerable.Range(0, places.Count), item => json.WriteStrings("levels", labels.Levels(item)));
        json.WriteStartArray("moves");
        foreach (var move in result.Moves)
        {
            json.WriteStartArray();
            Array.ForEach(move.ToDense(places), json.WriteNumberValue);
            json.WriteEndArray();
            json.Flush();
        }

        json.WriteEndArray();
    }

    protected override void WriteCsv(CsvWriter csv)
    {
        csv.Labels(Enumerable.Range(0, places.Count).Select(item => string.Join('|', labels.Levels(item)))).EndRow();
        Array.ForEach(
            result.Moves, move => csv.Numbers(Array.ConvertAll(move.ToDense(places), entry => (double?)entry)).EndRow());
    }

    private IEnumerable<string> Degrees() =>
        result.Moves.CountBy(move => move.Degree).OrderBy(pair => pair.Key).ToArray() is var degrees
            && degrees.Length > MaxDegrees
            ? [$"from {degrees[0].Key:N0} to {degrees[^1].Key:N0}"]
            : degrees.Select(pair => $"{pair.Value:N0} of {pair.Key}");
}

using System.Text.Json;
using Shuttle.Tables.Bounds;

namespace Shuttle.Client.Reports;

internal class BoundsReport(Problem problem, BoundsResult result, RunFacts facts) : Report(result, facts)
{
    protected const int LargestGrid = 1024;

    private const int MaxInText = 10;
    private const int MaxOnPage = 100;

    private readonly ItemLabels labels = new(problem, result.Selection);

    protected BoundsDigest Digest { get; } = new(problem, result);

    protected override string Method =>
        result.Method switch { BoundsMethod.Shuttle => "shuttle", BoundsMethod.Lp => "lp", _ => "sharp" };

    /// <summary>The names of further columns.</summary>
    protected virtual string[] CsvExtras => [];

    protected override string Unfinished => result.Feasible is null && result.Method == BoundsMethod.Sharp
        ? "Stopped early: the bounds hold for any table that fits, but whether one does is unknown."
        : "Stopped early: every bound holds, but some may be wider than the truth.";

    protected virtual string RiskiestHeading =>
        $"Cells that {(Digest.HasCounts ? "hold" : "may hold")} 1 or 2: {Riskiest().Count:N0}, of "
            + $"which {Riskiest().Count(Digest.IsDetermined):N0} are determined. The riskiest";

    public static Report Of(Request request, AnalysisResult result, RunFacts facts)
    {
        var (earlier, bounds) = (((BoundsRequest)request).Earlier, (BoundsResult)result);
        return new BoundsReport(request.Problem, bounds, facts)
        {
            Changes = earlier is null ? null : new ChangeList(request.Problem, earlier, bounds),
        };
    }

    protected virtual List<int> Riskiest() => Digest.Small();

    /// <summary>A word on an item, for a column of its own; null for no such column.</summary>
    protected virtual string? Remark(int item) => null;

    protected override IEnumerable<string> Headline()
    {
        int count = result.Selection.Count, sharp = Digest.Items.Count(result.IsSharp),
            determined = Digest.Items.Count(Digest.IsDetermined);
        string cells = TextSummary.Count(count, result.Selection.Cells.Length == 0 && count > 0 ? "super-cell" : "cell");
        yield return result.Method switch
        {
            BoundsMethod.Sharp when sharp == count => $"Sharp bounds for {cells}.",
            BoundsMethod.Sharp => $"Bounds for {cells}, of which {sharp:N0} are proven sharp.",
            BoundsMethod.Lp =>
                $"Real-valued (LP) bounds "
                    + $"for {cells}.{(problem.Amounts is null ? " They hold, but sharp bounds may be narrower." : "")}",
            _ =>
                $"Shuttle bounds for {cells}, from {result.Lattice!.SuperCells:N0} super-cells. They hold, "
                    + "but sharp bounds may be narrower.",
        };
        if (result.Method == BoundsMethod.Sharp && sharp < count && Digest.Gap() is ( > 0, > 0) and var (gap, width))
        {
            yield return $"Witnesses span {Math.Floor(1000 * (1 - (gap / width))) / 10:0.#}% of the proven intervals. "
                + $"The gap left between reached and proven is {gap:N0} of {width:N0}, summed over the cells.";
        }

        if (result.Lattice is { ReducedVariables: [_, ..] reduced })
        {
            yield return $"The full lattice is too large, so only some groups of levels were used "
                + $"for {string.Join(", ", reduced.Select(v => problem.Shape.Variables[v].Name))}.";
        }

        if (result.Feasible is null && result.Method != BoundsMethod.Sharp)
        {
            yield return "This method does not show that any table fits.";
        }

        int empty = Digest.Items.Count(item => Digest.Upper(item) == 0);
        yield return $"Determined: {determined:N0}{(empty > 0 ? $" ({empty:N0} of them empty)" : "")}. "
            + $"{(sharp == count ? "Undetermined" : "Not shown to be determined")}: {count - determined:N0}.";
    }

    protected override IEnumerable<string> Grounds()
    {
        if (result is { Certificate: { } certificate, Feasible: false })
        {
            yield return certificate.NoTable ? "This is certified: the proof shows it."
                : "This is not certified: no proof that can be checked was found in time.";
        }
        else if (result.Certificate is not null)
        {
            int certified = Digest.Items.Count(result.IsCertified), others = result.Selection.Count - certified;
            yield return $"Certified by the proof: {certified:N0}. Not certified: {others:N0}"
                + (others > 0 ? "; these rest on a solver's word, the lattice or an earlier run." : ".");
        }
    }

    protected override void WriteFields(Utf8JsonWriter json)
    {
        json.WriteStrings("variables", labels.Variables);
        if (result is { Certificate: { } certificate, Feasible: false })
        {
            json.WriteBoolean("certified", certificate.NoTable);
        }

        if (result.Lattice is { } lattice)
        {
            json.WriteStartObject("lattice");
            json.WriteString("family", lattice.ReducedVariables.Length == 0 ? "full" : "reduced");
            json.WriteStrings("reducedVariables", lattice.ReducedVariables.Select(v => problem.Shape.Variables[v].Name));
            json.WriteNumber("superCells", lattice.SuperCells);
            json.WriteNumber("laneBits", lattice.LaneBits);
            json.WriteEndObject();
        }

        json.WriteObjects("cells", Digest.Items, item => WriteItem(json, item));
    }

    protected virtual void WriteItem(Utf8JsonWriter json, int item)
    {
        json.WriteStrings("levels", labels.Levels(item));
        if (Digest.HasCounts)
        {
            json.WriteOptional("count", Digest.Count(item));
        }

        json.WriteOptional("lower", Digest.Lower(item));
        json.WriteOptional("upper", Digest.Upper(item));
        json.WriteOptional("lowerReached", Digest.LowerReached(item));
        json.WriteOptional("upperReached", Digest.UpperReached(item));
        json.WriteBoolean("sharp", result.IsSharp(item));
        if (result.Certificate is not null)
        {
            json.WriteBoolean("certified", result.IsCertified(item));
        }
    }

    protected override void WriteCsv(CsvWriter csv)
    {
        csv.Labels(labels.Variables).Labels("count", "lower", "upper", "lowerReached", "upperReached", "sharp")
            .Labels(CsvExtras).Labels(result.Certificate is null ? [] : ["certified"]).EndRow();
        foreach (int item in Digest.Items)
        {
            csv.Labels(labels.Levels(item))
                .Numbers(
                    Digest.Count(item),
                    Digest.Lower(item),
                    Digest.Upper(item),
                    Digest.LowerReached(item),
                    Digest.UpperReached(item))
                .Flag(result.IsSharp(item));
            WriteExtras(csv, item);
            (result.Certificate is null ? csv : csv.Flag(result.IsCertified(item))).EndRow();
        }
    }

    /// <summary>An item's values for <see cref="CsvExtras"/>.</summary>
    protected virtual CsvWriter WriteExtras(CsvWriter csv, int item) => csv;

    protected override void WriteText(TextSummary text)
    {
        if (result.Selection.Count <= MaxInText)
        {
            text.Lines(result.Selection.Count > 0 ? [""] : []);
            text.Table(Rows([.. Digest.Items]));
            return;
        }

        if (Digest.Widths() is [_, ..] widths)
        {
            text.Line("");
            text.Histogram(["width", "cells"], widths);
        }

        if (Riskiest() is [_, ..] riskiest)
        {
            text.Paragraph($"{RiskiestHeading}:");
            text.Table(Rows([.. riskiest.Take(MaxInText)]));
        }

        text.Paragraph("For every cell, use --format csv or --format json.");
    }

    protected override void WriteHtml(HtmlPage page)
    {
        page.Confidential(Digest.HasCounts || Facts.Notes.Leaks.Length > 0);
        WriteFindings(page);
        if (Digest.Widths() is [_, ..] widths)
        {
            page.Heading("Undetermined cells by the width of their bounds");
            page.Figure(Charts.Histogram(widths, "histogram of widths"));
        }

        var (heading, listed) = Riskiest() is [_, ..] riskiest
            ? (RiskiestHeading, riskiest)
            : ("The narrowest cells", [.. Digest.Items.OrderBy(Digest.Width)]);
        if (listed.Count > 0)
        {
            List<int> shown = [.. listed.Take(MaxOnPage)];
            double scale = shown.Max(
                item => Math.Max(1, double.IsFinite(Digest.Upper(item)) ? Digest.Upper(item) : 2 * Digest.Lower(item)));
            page.Heading(shown.Count < listed.Count ? $"{heading} {MaxOnPage}" : heading);
            page.Paragraph($"Bars run from 0 to {TextSummary.Number(scale)}. Pale is proven, dark is reached by tables, and "
                + $"red is determined{(Digest.HasCounts ? "; the tick is the true count" : "")}.");
            page.Table(Rows(shown), row => Picture(shown[row], scale));
        }

        WriteGrid(page);
    }

    /// <summary>What comes first on a page.</summary>
    protected virtual void WriteFindings(HtmlPage page)
    {
    }

    protected string Interval(int item) =>
        $"[{TextSummary.Number(Digest.Lower(item))}, {TextSummary.Number(Digest.Upper(item))}]";

    protected virtual void WriteGrid(HtmlPage page)
    {
        if (problem.Shape.GridSize <= LargestGrid && problem.Shape.Rank > 1 && result.Selection.Cells.Length > 1)
        {
            page.Heading("The table");
            page.Paragraph($"The narrower a cell's bounds, the darker it "
                + $"is.{(Digest.HasCounts ? " Its true count is under them." : "")} A dot is a cell that "
                + "was published, or not asked about.");
            page.Figure(Grid());
        }
    }

    private Markup Picture(int item, double scale) => Charts.Interval(
        (Digest.Lower(item), Digest.Upper(item)),
        Digest.LowerReached(item) is { } low ? (low, Digest.UpperReached(item) ?? scale) : null, Digest.Count(item), scale);

    // The last variables go across, as many as fit, and the rest go down.
    private Markup Grid()
    {
        var shape = problem.Shape;
        int split = Enumerable.Range(1, shape.Rank - 1).FirstOrDefault(v => shape.Stride(v - 1) <= 10, shape.Rank - 1),
            across = shape.Stride(split - 1);
        string Name(int cell, Range variables) => string.Join(", ", SuperCell.OfCell(shape, cell).Labels(shape)[variables]);
        string Heading(Range variables) => string.Join(", ", shape.Variables[variables].Select(variable => variable.Name));
        return Charts.Grid(
            $"{Heading(..split)} \\ {Heading(split..)}",
            [.. Enumerable.Range(0, shape.CellCount / across).Select(row => Name(row * across, ..split))],
            [.. Enumerable.Range(0, across).Select(column => Name(column, split..))],
            (row, column) => Array.BinarySearch(result.Selection.Cells, (row * across) + column) is >= 0 and var item
                ? (Interval(item), $"{Digest.Count(item)}", 1 / Math.Sqrt(1 + Digest.Width(item)))
                : ("·", "", 0));
    }

    private List<string[]> Rows(List<int> items)
    {
        bool reached = result.Method == BoundsMethod.Sharp && !items.TrueForAll(result.IsSharp),
            remarks = items.Count > 0 && Remark(items[0]) is not null;
        string[] Row(string count, string bounds, string inner, string? remark, string name) =>
            [
                .. Digest.HasCounts ? new[] { count } : [],
                bounds,
                .. reached ? new[] { inner } : [],
                .. remarks ? new[] { remark! } : [],
                name];
        return items.Count == 0 ? [] : [
            Row("count", "bounds", "reached", "verdict", labels.Heading),
            .. items.Select(item => Row(
                $"{Digest.Count(item)}", Interval(item),
                Digest.LowerReached(item) is { } low ? $"[{low}, {Digest.UpperReached(item)}]" : "none", Remark(item),
                labels.Name(item)))];
    }
}

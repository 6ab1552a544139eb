using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;

namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>The audit of a release under <see cref="NonzeroReading"/>.</summary>
/// <param name="Worse">The items that this reading proves to be worse off than the plain one does.</param>
internal sealed record NonzeroAudit(AuditResult Result, int[] Worse);

/// <summary>
/// The reading that a mark never stands for 0. Most offices publish their zeros, and a reader who sees one concludes that every
/// hidden count is at least 1. An audit that was not told what a mark stands for tries this reading beside the plain one.
/// </summary>
/// <param name="Figures">Those that were published as a mark or a threshold, and that the plain reading lets be 0.</param>
/// <param name="ZerosAreShown">If so, this reading's verdicts count. Otherwise they are only a condition on "safe".</param>
internal sealed record NonzeroReading(SuperCell[] Figures, bool ZerosAreShown)
{
    /// <summary>Null where the question does not arise, or where the true table hides a 0 and so refutes the reading.</summary>
    public static NonzeroReading? Of(LoadedProblem loaded)
    {
        // An amount can be as close to 0 as it likes, so a reader learns nothing from its not being 0.
        if (loaded.Release is not (_, { Rules: { SuppressedIsGiven: false, Amounts: false } rules }))
        {
            return null;
        }

        // A mark such as 0..4 names its own lower end.
        bool MayBeZero(WrittenFigure figure) => figure is { Mark: { } mark, Lower: 0, Upper: > 0 } && !mark.StartsWith('0')
            && FigureText.DeclaredMeaning(rules, mark) is null or "hidden";
        SuperCell[] figures = [.. loaded.Published.Where(figure => figure.Row is { } row && MayBeZero(row.Figure))
            .Select(figure => figure.Figure.Block).Distinct(SuperCell.ByLevels)];
        var problem = loaded.Problem;
        if (figures.Length == 0 || problem.Observed is { } table && new CellSelection([], figures).ValuesIn(table, problem.Shape)
            .Contains(0))
        {
            return null;
        }

        bool IsZero(Formats.Releases.PublishedFigure figure) =>
            figure.Figure.Upper == 0 || figure.Row?.Figure is { Mark: null, Lower: 0 };
        return new NonzeroReading(figures, loaded.Published.Any(IsZero));
    }

    /// <summary>The problem with each of the figures at least 1.</summary>
    public Problem Apply(Problem plain)
    {
        var raised = Figures.ToHashSet(SuperCell.ByLevels);
        var kept = plain.Figures.Select(
            figure => figure is { Lower: 0, Upper: > 0 } && raised.Contains(figure.Block) ? figure with { Lower = 1 } : figure);
        var added = Figures.Except(
            plain.Figures.Where(figure => figure.Lower < figure.Upper).Select(figure => figure.Block), SuperCell.ByLevels);
        Figure[] figures = [.. kept, .. added.Select(block => new Figure(block, 1, Problem.Unbounded))];
        return new Problem(plain.Shape, plain.Margins, figures, plain.Rows, plain.Observed) { MaxCount = plain.MaxCount };
    }

    /// <summary>The plain audit, with what this reading adds to it. The bounds stay those of the plain reading.</summary>
    public AuditResult Combine(AuditResult plain, AuditResult nonzero)
    {
        if (nonzero.Feasible == false)
        {
            return plain;
        }

        var items = Enumerable.Range(0, plain.Verdicts.Length);
        bool IsWorse(int item) => nonzero.Verdicts[item].Rank() < plain.Verdicts[item].Rank()
            || (plain.IsHarmless(item) && !nonzero.IsHarmless(item));

        // Until a table is found that has no hidden 0, this reading may yet be refuted, and its bounds condemn nothing.
        Verdict Worst(int item) => !IsWorse(item) ? plain.Verdicts[item]
            : nonzero.Feasible == true ? nonzero.Verdicts[item]
            : plain.Verdicts[item].IsUnsafe() ? plain.Verdicts[item]
            : Verdict.Undecided;
        int[] worse = [.. items.Where(item => IsWorse(item) && nonzero.Feasible == true && nonzero.Verdicts[item].IsUnsafe()
            && !nonzero.IsHarmless(item))];
        var result = plain with { IfNonzero = new NonzeroAudit(nonzero, worse), Complete = plain.Complete && nonzero.Complete };
        if (!ZerosAreShown)
        {
            return result;
        }

        var groups = plain.Groups.Concat(nonzero.Feasible == true ? nonzero.Groups : []);
        return result with
        {
            Verdicts = [.. items.Select(Worst)],
            Harmless = nonzero.Feasible == true ? nonzero.Harmless : plain.Harmless,
            Groups = [.. groups.DistinctBy(
                group => group.Levels.SelectMany(levels => levels).ToArray(), SequenceComparer<int>.Instance)],
            Insiders = [.. plain.Insiders, .. nonzero.Insiders.Where(finding => IsWorse(finding.Item))],
            MayLackGroups = plain.MayLackGroups || nonzero.MayLackGroups,
        };
    }
}

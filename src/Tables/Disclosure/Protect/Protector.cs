using System.Diagnostics;
using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Linked;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// Searches for a pattern and puts it to the audit, which alone can call it safe. What the audit finds becomes a requirement of
/// the search. The first pattern is audited before it is improved, so that a run which is stopped has one to give.
/// </summary>
internal sealed class Protector
{
    private readonly SuppressionProblem asked;
    private readonly RunContext context;
    private readonly DraftEntry[] entries;
    private readonly JointTable joint;
    private readonly TableCompiler compiler;
    private readonly JointCells jointCells;
    private readonly PatternAudits audits;
    private readonly PatternSearch search;
    private readonly HashSet<(AuditedFigure Figure, int Insider)> insiders = [];
    private double auditSeconds;

    public Protector(SuppressionProblem asked, RunContext context)
    {
        this.asked = asked;
        this.context = context;
        entries = asked.Entries;
        joint = asked.Joint();
        compiler = new TableCompiler(asked.Draft, joint);
        foreach (var (entry, primary) in entries.Index().Where(entry => entry.Item.Protection is not null))
        {
            compiler.Ask(compiler.CellOf[entry], NeedOf(primary.Protection!, entry));
        }

        // Where every hidden count must be able to exceed the limit, no sum of them can be known to be within it.
        bool sumsMayBeSmall = asked is { Small: not null, Problem.Amounts: null, OfSecondaries: null };
        foreach (int[] group in sumsMayBeSmall ? compiler.SmallGroups(asked.Small!.Value) : [])
        {
            compiler.AskOfSum(group);
        }

        jointCells = new JointCells(asked, joint, compiler);
        audits = new PatternAudits(asked, joint, compiler.CellOf);
        search = new PatternSearch(Table()) { AsksTooMuch = joint.IsPartial };
    }

    /// <summary>How long an audit of the pattern may go on after a stop.</summary>
    public TimeSpan TimeToFinish => TimeSpan.FromSeconds(1 + (2 * auditSeconds));

    private long Paid => entries.Sum(entry => entry.WasSecondary ? entry.Cost : 0);

    private RecordEditor Editor => field ??= new RecordEditor(joint);

    public ProtectResult Run()
    {
        if (FreeCovers.Suit(joint, jointCells))
        {
            var (audit, _) = audits.Of(asked.Hidden([]), _ => false, jointCells.Cells);
            search.Pattern.Apply(FreeCovers.Find(audit, joint, jointCells, search.Table, context));
        }

        var safe = Prove(context);
        if (safe.Secondaries is null)
        {
            return safe;
        }

        // The last audit and the read-back must fit in the time too.
        double reserve = 0.4 + (4 * auditSeconds);
        double left = context.SecondsLeft;
        using var searching = CancellationTokenSource.CreateLinkedTokenSource(context.Stop);
        using var auditing = new GracePeriod(context, TimeToFinish);
        if (left < int.MaxValue / 1000)
        {
            searching.CancelAfter(TimeSpan.FromSeconds(Math.Max(0, (0.97 * left) - reserve)));
        }

        double work = double.IsFinite(left) ? double.PositiveInfinity : asked.Work;
        bool GoesOn() => !searching.IsCancellationRequested && search.Spent < work;
        for (int asks = -1; asks < search.Table.Requirements.Length && (asks < 0 || GoesOn());)
        {
            asks = search.Table.Requirements.Length;
            while (GoesOn() && search.Improve(context with { Stop = searching.Token }, work - search.Spent))
            {
                context.Count("rounds", 1);
            }

            if (!Secondaries().SequenceEqual(safe.Secondaries!) && Prove(auditing.Context) is { Secondaries: not null } next
                && next.Cost <= safe.Cost)
            {
                safe = next;
            }
        }

        long least = Math.Min(safe.Cost, Paid + search.CostLowerBound);
        return safe with { CostLowerBound = least, Complete = least == safe.Cost || !searching.IsCancellationRequested };
    }

    private RangeGoal NeedOf(Protection protection, int entry) =>
        DisclosurePolicy.Goal(protection, asked.Small, asked.Problem.Amounts, asked.Draft.OffsetOf(entries[entry]));

    private SuppressionTable Table() => compiler.Build(
        asked.OfSecondaries is { } protection ? NeedOf(protection, 0) : null,
        asked.Insiders ? asked.LoneContributors ?? [.. SingletonCells().Select(cell => new[] { cell })] : [],
        isReal: asked is { Problem.Amounts: not null, Insiders: false } && joint.IsWhole);

    // As in the audit: a count of 1 is one person, and so may be any primary amount.
    private IEnumerable<int> SingletonCells() => asked.Problem.Amounts is null
        ? joint.Observed.Cells.Where((_, i) => joint.Observed.Counts[i] == 1)
        : compiler.CellOf.Where((cell, entry) => cell < joint.CellCount && entries[entry].Protection is not null
            && asked.Draft.Shown(entries[entry], entries[entry].Value) != 0);

    private int[] Secondaries() => [.. Enumerable.Range(0, entries.Length)
        .Where(entry => entries[entry].Role == CellRole.Candidate && search.Pattern.Uses[compiler.CellOf[entry]] > 0)];

    // Covers every requirement and audits, until the audit finds nothing.
    private ProtectResult Prove(RunContext within)
    {
        while (true)
        {
            if (search.Cover(within) is [_, ..] uncovered)
            {
                return Explain(uncovered, within);
            }

            long begun = Stopwatch.GetTimestamp();
            int[] secondaries = Secondaries();
            var result = new ProtectResult(secondaries, Paid + secondaries.Sum(entry => entries[entry].Cost), 0)
            {
                Witnesses = [.. search.Pattern.Covers().SelectMany(cover => cover).Distinct().SelectMany(Ends)],
                Feasible = true,
            };
            bool[] hidden = asked.Hidden(secondaries);
            var (audit, figures) = audits.Of(hidden, entry => hidden[entry], joint.IsWhole ? jointCells.Cells : []);
            bool checksJointCells = !joint.IsWhole && jointCells.Cells.Length > 0;
            if (checksJointCells && !jointCells.CheckWitnesses(audit.Problem, search, Editor, within.Stop))
            {
                return ProtectResult.NoPattern;
            }

            bool isShownSafe = RealWitnesses.ShowSafe(audit, result.StateFor(audit.Problem));
            var found = isShownSafe ? null : (audit with { Earlier = result.StateFor(audit.Problem) }).Run(within);
            auditSeconds = Stopwatch.GetElapsedTime(begun).TotalSeconds;
            context.Count("audits", 1);
            if (found is null || audit.Discloses(found) is not true)
            {
                return found is null || (audit.Discloses(found) == false && found.Complete) ? result : ProtectResult.NoPattern;
            }

            search.Extend(Learn(found, figures) ? Table() : throw new InvalidOperationException("A pattern failed its audit."));
        }
    }

    // A real move gives only its two directions, since its ends are between the table's decimals.
    private IEnumerable<Difference> Ends(Move move) =>
        new[] { move.MinMultiple, move.MaxMultiple }.Where(multiple => multiple != 0)
            .Select(multiple => Editor.Lift(
                move.OnBaseCells(move.Denominator > 1 ? Math.Sign(multiple) : multiple, joint.CellCount)));

    // False if the audit found nothing that the search was not asked already.
    private bool Learn(AuditResult found, AuditedFigure[] figures)
    {
        var shape = joint.Shape;
        var primary = compiler.CellOf.Where((_, entry) => entries[entry].Protection is not null).ToHashSet();
        bool learnt = false;
        foreach (var group in joint.IsWhole ? found.Groups : [])
        {
            int[] cells = [.. group.Members(shape).Select(levels => shape.NumberOf(levels)).Order()];
            learnt |= compiler.AskOfSum(cells);
            search.AsksTooMuch |= !primary.Overlaps(cells);
        }

        foreach (var finding in found.Insiders)
        {
            var (figure, insider) = (figures[finding.Item], shape.NumberOf(finding.Own));
            if (insiders.Add((figure, insider)))
            {
                int[] known = search.Table.KnownWith(insider) ?? [insider];
                var goal = NeedOf(figure.Protection!, figure.Entry ?? 0);
                bool contributes =
                    asked.LoneContributors is not null && known.Any(cell => search.Table.AreNested(cell, figure.Cell));
                compiler.Ask(figure.Cell, contributes ? goal.ForContributor() : goal, known);
                learnt = true;
                search.AsksTooMuch = true;
            }
        }

        return learnt;
    }

    // The search only suggests that a cell is beyond help. The audit proves it, with everything hidden that may be.
    private ProtectResult Explain(List<Uncovered> uncovered, RunContext within)
    {
        var table = search.Table;
        var requirements = uncovered.Where(unmet => unmet.Blocked is not null).Select(unmet => unmet.Requirement)
            .Order().Take(Tuning.MaxUnprotectable).ToHashSet();
        if (requirements.Count == 0)
        {
            return ProtectResult.NoPattern;
        }

        var blocked = requirements.Select(number => table.Requirements[number].Cell).ToHashSet();
        int[] sums = [.. blocked.Except(compiler.CellOf).Where(cell => cell >= joint.CellCount)];
        blocked.UnionWith(sums.SelectMany(sum => table.Relations[table.Matrix.Column(sum).Rows[0]].Columns));
        Unprotectable[] Unsafe(Func<int, CellRole> roleOf) => audits.Unprotectable(
            asked.Hidden(Enumerable.Range(0, entries.Length).Where(entry => roleOf(entry) != CellRole.Fixed)),
            blocked,
            jointCells.AskedBy(requirements),
            table,
            within);

        // The plainer reason comes first. The other leaves out the secondary cells that could not be safe themselves.
        var plain = Unsafe(entry => entries[entry].Role);
        var named = plain.Length > 0 ? plain : Unsafe(entry => table.Roles[compiler.CellOf[entry]]);
        return ProtectResult.NoPattern with { Unprotectable = named, BansCells = plain.Length == 0, Complete = named.Length > 0 };
    }
}

using System.Diagnostics;
using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// Searches for a pattern and puts it to the audit, which alone can call it safe. What the audit finds becomes a demand of the
/// search. The first pattern is audited before it is improved, so that a run which is stopped has one to give.
/// </summary>
internal sealed class Protector(SuppressionProblem asked, RunContext context)
{
    // Without a time limit, the search gets this many arithmetic operations: some twenty seconds of one thread.
    private const double UsualWork = 6e9;

    private const int MaxNamed = 50;

    private readonly DraftEntry[] entries = asked.Entries;
    private readonly TableShape shape = asked.Problem.Shape;
    private readonly TableCompiler compiler = new(asked.Draft);
    private readonly HashSet<(int Entry, int Insider)> insiders = [];
    private PatternSearch search = null!;
    private double auditSeconds;

    /// <summary>How long an audit of the pattern may go on after a stop.</summary>
    public TimeSpan TimeToFinish => TimeSpan.FromSeconds(1 + (2 * auditSeconds));

    private long Paid => entries.Sum(entry => entry.WasSecondary ? entry.Cost : 0);

    public ProtectResult Run()
    {
        int[] primaries = [.. Enumerable.Range(0, entries.Length).Where(entry => entries[entry].Protection is not null)];
        Array.ForEach(primaries, entry => compiler.Ask(compiler.CellOf[entry], NeedOf(entries[entry].Protection!, entry)));
        foreach (int[] group in asked is { Small: { } small, Problem.Amounts: null } ? compiler.SmallGroups(small) : [])
        {
            compiler.AskOfSum(group);
        }

        search = new PatternSearch(Table());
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

        double work = double.IsFinite(left) ? double.PositiveInfinity : UsualWork;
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

    // As in the audit: a count of 1 is one person, and so may be any primary amount.
    private SuppressionTable Table() => compiler.Build(
        asked.OfSecondaries is { } protection ? NeedOf(protection, 0) : null,
        !asked.Insiders ? []
            : asked.Problem is { Amounts: null, Observed: { } table } ? [.. table.Cells.Where((_, i) => table.Counts[i] == 1)]
            : [.. compiler.CellOf.Where((cell, entry) => cell < shape.CellCount && entries[entry].Protection is not null
                && asked.Draft.Shown(entries[entry], entries[entry].Value) != 0).Order()]);

    private int[] Secondaries() => [.. Enumerable.Range(0, entries.Length)
        .Where(entry => entries[entry].Role == CellRole.Candidate && search.Pattern.Uses[compiler.CellOf[entry]] > 0)];

    // Covers every demand and audits, until the audit finds nothing.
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
            var (audit, items) = AuditOf(hidden, entry => hidden[entry]);
            var found = (audit with { Earlier = result.StateFor(audit.Problem) }).Run(within);
            auditSeconds = Stopwatch.GetElapsedTime(begun).TotalSeconds;
            context.Count("audits", 1);
            if (audit.Discloses(found) is not true)
            {
                return audit.Discloses(found) == false && found.Complete ? result : ProtectResult.NoPattern;
            }

            search.Extend(Learn(found, items) ? Table() : throw new InvalidOperationException("A pattern failed its audit."));
        }
    }

    private IEnumerable<Difference> Ends(Move move)
    {
        int inner = move.Cells.Count(cell => cell < shape.CellCount);
        return new[] { move.MinMultiple, move.MaxMultiple }.Where(times => times != 0)
            .Select(times =>
                new Difference(move.Cells[..inner], [], Array.ConvertAll(move.Amounts[..inner], amount => times * amount)));
    }

    /// <returns>The audit of some hidden entries, and the entry of each of its items.</returns>
    private (AuditQuestion Audit, int[] Entries) AuditOf(bool[] hidden, Func<int, bool> isAsked)
    {
        var isInner = Enumerable.Range(0, entries.Length).Where(isAsked)
            .ToLookup(entry => compiler.CellOf[entry] < shape.CellCount);
        int[] cells = [.. isInner[true].OrderBy(entry => compiler.CellOf[entry])], items = [.. cells, .. isInner[false]];
        var selection = new CellSelection(
            Array.ConvertAll(cells, entry => compiler.CellOf[entry]),
            [.. isInner[false].Select(entry => entries[entry].IfHidden.Block)]);
        var ofOthers = asked is { Insiders: true, Problem.Amounts: not null } ? null : asked.OfSecondaries;
        var protections = Array.ConvertAll(items, entry => entries[entry].Protection ?? ofOthers);
        var audit = new AuditQuestion(asked.Draft.Released(hidden), selection, protections, asked.Small, Sharp: false);
        return (audit with { VerdictsOnly = true, FailuresOnly = true, Insiders = asked.Insiders }, items);
    }

    // False if the audit found nothing that the search was not asked already.
    private bool Learn(AuditResult found, int[] items)
    {
        var primary = compiler.CellOf.Where((_, entry) => entries[entry].Protection is not null).ToHashSet();
        bool learnt = false;
        foreach (int[] cells in found.Groups.Select(
            group => group.Members(shape).Select(levels => shape.NumberOf(levels)).Order().ToArray()))
        {
            learnt |= compiler.AskOfSum(cells);
            search.AsksTooMuch |= !primary.Overlaps(cells);
        }

        foreach (var (entry, insider) in found.Insiders.Select(own => (items[own.Item], shape.NumberOf(own.Own)))
            .Where(insiders.Add))
        {
            compiler.Ask(compiler.CellOf[entry], NeedOf(entries[entry].Protection ?? asked.OfSecondaries!, entry), insider);
            learnt = true;
            search.AsksTooMuch = true;
        }

        return learnt;
    }

    // The search only suggests that a cell is beyond help. The audit proves it, with everything hidden that may be.
    private ProtectResult Explain(List<Uncovered> uncovered, RunContext within)
    {
        var table = search.Table;
        var blocked = uncovered.Where(own => own.Blocked is not null).Take(MaxNamed)
            .Select(own => table.Requirements[own.Requirement].Cell).ToHashSet();
        blocked.UnionWith(
            [.. blocked.Except(compiler.CellOf).SelectMany(sum => table.Relations[table.Matrix.Column(sum).Rows[0]].Columns)]);

        // The plainer reason comes first. The other leaves out the secondary cells that could not be safe themselves.
        var plain = blocked.Count == 0 ? [] : Unsafe(blocked, entry => entries[entry].Role, within);
        var named = blocked.Count == 0 || plain.Length > 0
            ? plain
            : Unsafe(blocked, entry => table.Roles[compiler.CellOf[entry]], within);
        bool bansCells = plain.Length == 0;
        return ProtectResult.NoPattern with { Unprotectable = named, BansCells = bansCells, Complete = named.Length > 0 };
    }

    private Unprotectable[] Unsafe(HashSet<int> blocked, Func<int, CellRole> roleOf, RunContext within)
    {
        bool[] hidden = asked.Hidden(Enumerable.Range(0, entries.Length).Where(entry => roleOf(entry) != CellRole.Fixed));
        var (audit, items) = AuditOf(hidden, entry => hidden[entry] && blocked.Contains(compiler.CellOf[entry]));
        var found = (audit with { Sharp = true }).Run(within);
        var grouped = found.Groups.SelectMany(group => group.Members(shape)).Select(levels => shape.NumberOf(levels)).ToHashSet();

        // With less hidden, a total may be its contributor's own cell again, so what they learn of it proves nothing.
        var toOthers =
            found.Insiders.Where(own => !search.Table.AreNested(compiler.CellOf[items[own.Item]], shape.NumberOf(own.Own)))
            .Select(own => own.Item).ToHashSet();
        bool Fails(int item) =>
            found.Verdicts[item] == Verdict.Insider ? toOthers.Contains(item) : found.Verdicts[item].IsUnsafe();
        return [.. items.Index()
            .Where(item =>
                entries[item.Item].Protection is not null && (Fails(item.Index) || grouped.Contains(compiler.CellOf[item.Item])))
            .Select(item => new Unprotectable(
                item.Item,
                Fails(item.Index) ? found.Verdicts[item.Index] : null,
                found.Bounds.Proven.Lower[item.Index],
                found.Bounds.Proven.Upper[item.Index]))];
    }
}

using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Formats.Releases;
using Shuttle.Tables.Formats.Releases.Doubts;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>
/// Audits the other readings that a release's files suggest, and stops if one of them takes a verdict of safe away. A reading
/// may raise doubts of its own, which are followed a few steps further.
/// </summary>
internal sealed class OtherReadings(LoadedProblem loaded, DisclosurePolicy policy, AuditQuestion asked, RunContext context)
{
    private const int MaxSteps = 4, MaxAudits = 40;

    // The readings that are tried on top of one for which there is only a weak sign.
    private const int MaxAuditsUnderWeakSign = 6;

    // The rest of the time limit is kept for the reading that was asked for.
    private const double ShareOfTime = 0.7;

    private readonly ReleaseInput input = loaded.Release!.Value.Input;
    private readonly HashSet<string> tried = [];
    private readonly List<string> remarks = [];
    private int auditsUnderWeakSign;

    // The audit of the reading that was asked for, to its verdicts only. It is run only if another reading makes it matter.
    private AuditResult Plain => field ??= Run(Quick(asked with { Sharp = false, Proof = default, Earlier = null }));

    /// <param name="asked">The audit of the files as they were read.</param>
    /// <returns>Lines on the readings that were tried and changed nothing, and whether there was time for all.</returns>
    /// <exception cref="InputException">Another reading would change a verdict. It names the option that settles it.</exception>
    public static (string[] Remarks, bool IsComplete) Check(
        LoadedProblem loaded, DisclosurePolicy policy, AuditQuestion asked, RunContext context)
    {
        if (loaded.Release is not (_, { Rules.Flat: false, Files.Count: > 0 }))
        {
            return ([], true);
        }

        context.Report(new Progress("trying other readings", 0));
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(context.Stop);
        if (context.SecondsLeft < TimeSpan.FromDays(1).TotalSeconds)
        {
            stop.CancelAfter(TimeSpan.FromSeconds(Math.Max(0, ShareOfTime * context.SecondsLeft)));
        }

        var readings = new OtherReadings(loaded, policy, asked, context with { Stop = stop.Token });
        try
        {
            readings.Follow(loaded, []);
            return ([.. readings.remarks], true);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return ([.. readings.remarks, "There was no time to try all other readings of the files."], false);
        }
    }

    private static AuditQuestion Quick(AuditQuestion audit) => audit with { VerdictsOnly = true, FailuresOnly = true };

    // What an item is in any reading: the place where it was printed, or else its labels.
    private static Func<int, string> Identities(LoadedProblem problem, CellSelection items)
    {
        var shape = problem.Problem.Shape;
        var printed = problem.Published.Where(figure => figure is { IsWithheld: true, Row: not null })
            .ToLookup(figure => LoadedProblem.KeyOf(figure.Figure.Block, shape), figure => figure.Identity);
        return item => printed[LoadedProblem.KeyOf(items, item)].FirstOrDefault() ?? $"\0{Name(shape, items, item)}";
    }

    private static string Name(TableShape shape, CellSelection items, int item) =>
        Names.OfFigure(items.BlockOf(item, shape).Labels(shape));

    // True if a table fits this reading, or one that follows from it.
    private bool Follow(LoadedProblem current, (Doubt Doubt, Reading Reading)[] path, bool isFeasible = true)
    {
        bool fits = false;
        var truth = input.Table is null ? null : current.Problem.Observed;
        var doubts = path.Length < MaxSteps ? Doubt.About(current.Release!.Value.Linked, input, truth, context.Stop) : [];
        foreach (var doubt in LeadsLast(doubts))
        {
            context.Stop.ThrowIfCancellationRequested();
            if ((doubt.OnlyMends && (path.Length > 0 || Plain.Feasible != false)) || (doubt.OnlyLeads && path.Length > 0)
                || (!doubt.IsFirm && !isFeasible && !path[^1].Doubt.IsFirm))
            {
                continue;
            }

            bool any = Array.ConvertAll(doubt.Readings, reading => Try([.. path, (doubt, reading)])).Contains(true);
            if (doubt.HidesFigures
                || ((doubt.IsOpen || (doubt.MustFit && !any)) && path.All(step => step.Doubt.IsFirm) && ClaimsSafety()))
            {
                throw Stop([.. path, (doubt, new Reading(input.Rules, doubt.Option))],
                    "Until that is settled, no cell can be called safe");
            }

            fits |= any;
            if (any && path.Length == 0)
            {
                remarks.Add($"Also tried, with no worse verdict: {doubt.Evidence} ({doubt.Readings[0].Option}).");
            }
        }

        return fits;
    }

    private static IEnumerable<Doubt> LeadsLast(IEnumerable<Doubt> doubts)
    {
        List<Doubt> leads = [];
        foreach (var doubt in doubts)
        {
            if (doubt.OnlyLeads)
            {
                leads.Add(doubt);
            }
            else
            {
                yield return doubt;
            }
        }

        foreach (var lead in leads)
        {
            yield return lead;
        }
    }

    // An audit that was cut short says nothing of a reading.
    private AuditResult Run(AuditQuestion audit)
    {
        var result = audit.Run(context);
        context.Stop.ThrowIfCancellationRequested();
        return result;
    }

    private bool ClaimsSafety() => Plain.Feasible == false
        || Enumerable.Range(0, Plain.Verdicts.Length)
            .Any(item => !Plain.Verdicts[item].IsUnsafe() && asked.Protections[item] is not null);

    private bool Try((Doubt Doubt, Reading Reading)[] path)
    {
        var (doubt, reading) = path[^1];
        if (!tried.Add(reading.Rules.Key()))
        {
            return true;
        }

        auditsUnderWeakSign = path.Length > 1 && !path[0].Doubt.IsFirm ? auditsUnderWeakSign + 1 : 0;
        if (auditsUnderWeakSign > MaxAuditsUnderWeakSign)
        {
            tried.Remove(reading.Rules.Key());
            return false;
        }

        if (tried.Count > MaxAudits && (path.Length > 1 || doubt.IsFirm || doubt.OnlyLeads))
        {
            return path.All(step => step.Doubt.IsFirm) && ClaimsSafety()
                ? throw Stop(path, "There are too many such readings to try") : true;
        }

        LoadedProblem other;
        AuditQuestion audit;
        AuditResult? result;
        try
        {
            other = ReleaseLoader.Build(input, ReleaseLoader.Read(input, reading.Rules));
            audit =
                Quick(AuditQuestion.About(other, policy, other.Problem.Shape.IsGrid ? null : other.Unpublished(), sharp: false));
            result = !doubt.OnlyLeads && ProblemLoader.Fits(other) ? Run(audit) : null;
        }
        catch (InputException)
        {
            return path.All(step => step.Doubt.IsFirm) && ClaimsSafety()
                ? throw Stop(path, "Until that is settled, no cell can be called safe") : false;
        }

        // Further doubts go first where they are firm, so that one message names all that needs saying.
        bool fits = result is { Feasible: not false };
        string? change = fits ? Change(other, audit, result!, doubt.IsFirm) : null;
        bool fitsLater = (change is null || doubt.IsFirm) && Follow(other, path, fits);
        return change is not null ? throw Stop(path, change) : fits || fitsLater;
    }

    // How a reading's verdicts differ from those of the one that was asked for; null if they do not.
    private string? Change(LoadedProblem other, AuditQuestion audit, AuditResult result, bool isFirm)
    {
        if (Plain.Feasible == false)
        {
            return result.Feasible == true ? "Read so, the figures add up, and otherwise they do not" : null;
        }

        var (plainName, otherName) = (Identities(loaded, asked.Hidden), Identities(other, audit.Hidden));
        var before = Enumerable.Range(0, Plain.Verdicts.Length).ToLookup(plainName, item => Plain.Verdicts[item].IsUnsafe());
        bool whole = asked.Hidden.Count >= loaded.Unpublished().Count;
        foreach (int item in audit.Unprotected(result).OrderBy(item => result.Bounds.Proven.Upper[item] == 0))
        {
            if (before.Contains(otherName(item))
                ? before[otherName(item)].Contains(false)
                : whole && result.Bounds.Proven.Upper[item] > 0 && otherName(item)[0] == '\0')
            {
                return $"Read so, a hidden cell is not safe: {new AuditFindings(audit, result, other.Reasons).Why(item)}";
            }
        }

        // A subtotal that is counted twice can also squeeze hidden cells that are safe.
        int spared = Enumerable.Range(0, isFirm ? audit.Hidden.Count : 0)
            .FirstOrDefault(item => result.Verdicts[item] == Verdict.Safe && before[otherName(item)].Contains(true), -1);
        return spared >= 0 ? $"Read so, {Name(other.Problem.Shape, audit.Hidden, spared)} is safe, and otherwise it is not"
            : whole && result.Groups.Length > Plain.Groups.Length && asked.Discloses(Plain) != true
                ? "Read so, some hidden cells have a known, small total"
            : audit.Discloses(result) is null && Plain.Verdicts.Contains(Verdict.Safe)
                ? "The run was stopped before that reading was audited"
            : null;
    }

    private InputException Stop((Doubt Doubt, Reading Reading)[] path, string outcome) => new(
        $"{Names.List([.. input.Sheets.Select(sheet => sheet.File.Name)])}: "
            + $"{string.Join("; and ", path.Select(step => step.Doubt.Evidence))}. {outcome}. "
        + $"If that is what the files mean, say so with {string.Join(' ', path.Select(step => step.Reading.Option).Distinct())}; "
        + $"if not, use {path[0].Doubt.Otherwise}");
}

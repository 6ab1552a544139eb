using Shuttle.Tables.Bounds;
using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>A margin that cannot join those chosen before it, and a small cell that it would expose.</summary>
internal sealed record RefusedMargin(int[] Variables, int Cell, Verdict Verdict);

/// <param name="Chosen">Those that lie in no other.</param>
/// <param name="Refused">The least ones: a margin that holds one of them exposes the same cell.</param>
internal sealed record MarginsResult(int[][] Chosen, RefusedMargin[] Refused) : AnalysisResult;

/// <summary>
/// Which margins may be released? Each in turn, lowest order first, joins those before it if every small cell stays safe. More
/// margins only narrow the bounds, so none that was refused could be added in the end.
/// </summary>
/// <param name="Problem">The table, and what is public already.</param>
internal sealed record MarginsQuestion(
    Problem Problem, CellSelection Cells, Protection?[] Protections, long? Small, bool Insiders)
{
    /// <summary>Margins that the user names are public already, as releases are.</summary>
    public static MarginsQuestion Of(ProtectInput input, DisclosurePolicy policy)
    {
        policy.Validate();
        if (input is not { Jj: null, Loaded.Problem: { Amounts: null, Observed: { } table, Shape: var shape } })
        {
            throw new InputException("--choose-margins needs the true table, of counts");
        }

        var known = input.Known(input.Source.Margins is { } spec ? MarginSpec.Parse(spec, shape) : []);
        var rule = new SmallCountRule(policy.Small ?? SmallCountRule.UsualLimit);
        int[] small = [.. table.Cells.Where((_, i) => rule.Assess(new FigureFacts(table.Counts[i])) is not null)];
        var cells = new CellSelection(small, []);
        var protections = policy.Protections(known, cells, Array.ConvertAll(small, Protection? (_) => new Protection(0)));
        return new MarginsQuestion(known, cells, protections, policy.Small, policy.Insiders);
    }

    public MarginsResult Run(RunContext context)
    {
        var choice = new Choice(this, context);
        bool complete = true;
        for (int[][] order = [[]]; order.Length > 0 && complete; order = choice.Successors(order))
        {
            complete = choice.Take(order, isKnownUnsafe: false);
        }

        return new MarginsResult(Greatest(choice.Chosen), [.. choice.Refused]) { Feasible = true, Complete = complete };
    }

    /// <summary>The problem once these margins are published too.</summary>
    public Problem With(IEnumerable<int[]> margins) => new(
        Problem.Shape,
        [.. Problem.Margins, .. margins.Select(variables => new Margin(variables))],
        Problem.Figures,
        Problem.Rows,
        Problem.Observed)
    {
        MaxCount = Problem.MaxCount,
    };

    /// <summary>The audit of the small cells under these margins.</summary>
    public AuditQuestion Audit(int[][] margins) => new(With(margins), Cells, Protections, Small, Sharp: false)
    {
        VerdictsOnly = true,
        FailuresOnly = true,
        Insiders = Insiders,
    };

    private static int[][] Greatest(List<int[]> margins) =>
        [.. margins.Where(margin => !margins.Exists(other => other.Length > margin.Length && margin.All(other.Contains)))];

    private sealed class Choice(MarginsQuestion asked, RunContext context)
    {
        private readonly HashSet<int[]> known = new(SequenceComparer<int>.Instance);
        private SavedBounds? state;

        public List<int[]> Chosen { get; } = [];

        public List<RefusedMargin> Refused { get; } = [];

        /// <summary>The margins of the next order whose own margins were all chosen.</summary>
        public int[][] Successors(int[][] order) =>
        [
            .. from margin in order
               from next in Enumerable.Range(0, asked.Problem.Shape.Rank).Where(v => margin.Length == 0 || v > margin[^1])
               let larger = (int[])[.. margin, next]
               where Array.TrueForAll(larger, left => known.Contains([.. larger.Where(v => v != left)]))
               select larger,
        ];

        /// <summary>Tries several margins at once, and halves them if they fail, which chooses as one at a time would.</summary>
        /// <returns>False if the run was stopped.</returns>
        public bool Take(int[][] margins, bool isKnownUnsafe)
        {
            context.Report(new Progress("choosing margins", Chosen.Count + Refused.Count));
            if (!isKnownUnsafe || margins.Length == 1)
            {
                var audit = asked.Audit(Greatest([.. Chosen, .. margins])) with { Earlier = state, KeepTables = true };
                var found = audit.Run(context with { Report = _ => { } });
                context.Count("audits", 1);
                if (audit.Unprotected(found).Cast<int?>().FirstOrDefault() is not { } item)
                {
                    if (found.Complete)
                    {
                        Chosen.AddRange(margins);
                        known.UnionWith(margins);
                        state = SavedBounds.After(audit.Problem, found.Bounds, null);
                    }

                    return found.Complete;
                }

                if (margins is [var only])
                {
                    Refused.Add(new RefusedMargin(only, asked.Cells.Cells[item], found.Verdicts[item]));
                    return true;
                }
            }

            int before = Refused.Count, half = margins.Length / 2;
            return Take(margins[..half], false) && Take(margins[half..], isKnownUnsafe: Refused.Count == before);
        }
    }
}

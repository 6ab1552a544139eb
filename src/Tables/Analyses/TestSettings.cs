using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Testing;
using Shuttle.Tables.Inference.Testing.Sums;

namespace Shuttle.Tables.Analyses;

/// <summary>What a user says of a test. Null leaves a choice to the problem.</summary>
internal sealed record TestSettings(SearchMethod Method, Statistic? Statistic, Target? Target, Alternative Alternative)
{
    /// <summary>A larger model: margins, <c>saturated</c>, or the name of a model for square tables.</summary>
    public string? Against { get; init; }

    public bool Residuals { get; init; }

    /// <summary>The source with a logistic term under test, which is a covariate whether or not it was listed as one.</summary>
    public static ProblemSource WithTerm(ProblemSource source, string? term) => term is null ? source
        : source.Logistic is { } spec
            ? source with
            {
                Logistic = spec with
                {
                    Term = term,
                    Covariates = Names.IndexOf(spec.Covariates, term) < 0 ? [.. spec.Covariates, term] : spec.Covariates,
                },
            }
        : throw new InputException("--term is for --model logistic");

    /// <exception cref="InputException">The choices do not suit the problem.</exception>
    public TestRequest For(LoadedProblem loaded, SamplingOptions sampling)
    {
        var problem = loaded.Problem;
        if (problem.Observed is null)
        {
            throw new InputException("a test needs the observed table; give it as a file, with --margins, --release or --model");
        }

        var target = Target ?? Model.Target.Hypergeometric;
        bool equallyProbable = target == Model.Target.Uniform || problem is { MaxCount: 1, Kind: not TableKind.Genotypes };
        var test = Aimed(
            new TestRequest(problem, Method, Statistic ?? (equallyProbable ? Model.Statistic.X2 : 0), target, sampling)
            {
                Alternative = Alternative,
                WantsResiduals = Residuals,
                Square = loaded.Square,
            },
            loaded);
        if (test.Statistic is Model.Statistic.Linear or Model.Statistic.Score
            && ((Statistic is not null && Statistic != test.Statistic) || Target is not null))
        {
            throw new InputException(
                $"{(Target is null ? "--statistic" : "--target")} does not apply to a test of one coefficient");
        }

        return sampling.Paths > 1 && SamplingPlan.DrawsDirectly(problem, target, sampling)
            ? throw new InputException("--paths does not apply, since these tables are drawn directly from the target")
            : test;
    }

    private TestRequest Nested(TestRequest fit, LoadedProblem loaded)
    {
        string? unsuited = Statistic is not (null or Model.Statistic.G2) ? "--statistic"
            : Target == Model.Target.Uniform ? "--target uniform"
            : Alternative != Alternative.TwoSided ? "--alternative"
            : null;
        if (unsuited is not null)
        {
            throw new InputException($"{unsuited} does not apply to --against or to a --term of several coefficients, which "
                + "are tested by the drop in G²");
        }

        var (added, words) = Against is null ? loaded.Added!.Value : (LargerModel.Statistics(loaded, Against), Against.Trim());
        return fit with { Statistic = Model.Statistic.G2, Added = added, Against = words };
    }

    private TestRequest Aimed(TestRequest fit, LoadedProblem loaded)
    {
        var (problem, linear) = (fit.Problem, Statistic == Model.Statistic.Linear);
        TestRequest With(LinearRow term, string? contrast) =>
            fit with { Term = term, TermScale = term.Scale, Contrast = contrast, ByDistance = linear };
        if (Against is not null || loaded.Added is not null)
        {
            return Nested(fit, loaded);
        }

        if (Alternative is Alternative.Deficit or Alternative.Excess)
        {
            return problem.Kind == TableKind.Genotypes
                ? fit with { Statistic = Model.Statistic.Score }
                : throw new InputException("--alternative deficit and excess are for --model hardy-weinberg and Genepop files");
        }

        if (loaded.Term is not null)
        {
            return With(loaded.Term, loaded.Contrast) with { Statistic = Model.Statistic.Linear };
        }

        var pair = Association.Of(problem);
        if (linear)
        {
            var (term, contrast, scores) = pair?.LinearByLinear() ?? throw new InputException(
                "--statistic linear is for two variables whose totals are fixed and that share no margin: a two-way table, or "
                + "strata as in --margins '[dose,site][response,site]'");
            return With(term, contrast) with { ScoresUsed = scores, Moments = pair.Moments(term) };
        }

        bool oneSided = Alternative != Alternative.TwoSided;
        if (loaded.Square == SquareModel.Symmetry && problem.Shape.Variables[0].Levels is [var first, var second]
            && fit.Target == Model.Target.Hypergeometric)
        {
            return With(
                new LinearRow([1], null, 0, 0), $"going from {first} to {second} with those of going from {second} to {first}")
                with
            { Statistic = oneSided ? Model.Statistic.Linear : fit.Statistic };
        }

        if (pair is { IsTwoByTwo: true } && (oneSided || (pair.IsStratified && fit.Target == Model.Target.Hypergeometric)))
        {
            var (term, contrast) = pair.OddsRatio();
            return With(term, contrast) with { Statistic = oneSided ? Model.Statistic.Linear : fit.Statistic };
        }

        return !oneSided ? fit : throw new InputException(problem.Kind == TableKind.Genotypes
            ? "--alternative: for genotypes, use deficit or excess"
            : "--alternative is for a 2x2 table with both margins fixed, for such strata, for --statistic linear, or "
                + "for --term; and for a 2x2 table under --model symmetry");
    }
}

using Shuttle.Tables.Analyses;

namespace Shuttle.Tables.Library;

public enum BasisType
{
    Markov,

    /// <summary>The reduced Gröbner basis, for the cells in the order of the table's rows.</summary>
    Lex,

    /// <inheritdoc cref="Lex"/>
    Grevlex,
}

public sealed record BasisOptions : AnalysisOptions
{
    public BasisType Kind { get; init; }
}

/// <summary>Moves that connect the tables.</summary>
public sealed class FiberBasis
{
    internal FiberBasis(Problem problem, BasisResult result)
    {
        var places = problem.Cells.Index().ToDictionary(item => item.Item, item => item.Index);
        Moves = Array.ConvertAll(result.Moves, move => move.ToDense(places));
        (Feasible, ConnectsEveryFiber, Minimal) = (result.Feasible, result.ConnectsEveryFiber, result.Minimal);
        SquareFree = result.Guarantees?.SquareFree;
    }

    /// <summary>False if no table fits, and there are then no moves.</summary>
    public bool? Feasible { get; }

    /// <summary>Each has an entry for each of <see cref="Fiber.Cells"/>.</summary>
    public IReadOnlyList<IReadOnlyList<int>> Moves { get; }

    /// <summary>Whether they connect every fiber of these constraints, and not only this one.</summary>
    public bool ConnectsEveryFiber { get; }

    /// <summary>Whether no move can be left out; null if that is not known.</summary>
    public bool? Minimal { get; }

    /// <summary>For a lex basis, whether each cell's values are an interval when cells are drawn in its order.</summary>
    public bool? SquareFree { get; }
}

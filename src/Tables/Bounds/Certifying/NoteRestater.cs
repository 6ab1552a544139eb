using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Certifying;

/// <summary>Restates a worker's notes on the component's own equations, which the coordinator has too. For one thread.</summary>
internal sealed class NoteRestater(Ledger ledger)
{
    private (IntegerLattice Lattice, RowSpace Rows)? solved;
    private int[]? rowPlaces;

    /// <summary>Takes the ledger's notes. Those that cannot be restated are left out.</summary>
    public Deduced[][] Take(CancellationToken stop)
    {
        Deduced[][] notes = [.. ledger.Notes!.Select(group => Array.ConvertAll(group, step => Restate(step, stop)))
            .Where(group => group.Length > 0 && !group.Contains(null))!];
        ledger.Notes!.Clear();
        return notes;
    }

    private Deduced? Restate(Deduced step, CancellationToken stop)
    {
        if (step.Source is null && step.Rule != Rule.Modulo)
        {
            return step;
        }

        var matrix = ledger.Matrix(stop);
        if (step.Source is IntegerLattice lattice && solved?.Lattice != lattice)
        {
            solved = (lattice, new RowSpace(matrix, lattice.Free));
        }

        if (step.Source is IntegerLattice)
        {
            step = Deduced.Combination(null, solved!.Value.Rows.Multipliers(step.Places, step.Weights));
        }
        else if (step.Rule == Rule.Modulo)
        {
            if (Divisibility.Refutation(matrix, ledger.Proven, stop) is not var (multipliers, modulus))
            {
                return null;
            }

            step = Deduced.Combination(null, multipliers) with { Rule = Rule.Modulo, Value = modulus };
        }

        rowPlaces ??= PlacesOf(matrix);
        return step with { Places = Array.ConvertAll(step.Places, row => rowPlaces[row]), Source = null };
    }

    private int[] PlacesOf(ConstraintMatrix matrix)
    {
        if (matrix is not SparseMatrix written)
        {
            return [.. Enumerable.Range(0, matrix.RowCount).Select(row => ~row)];
        }

        Dictionary<Equation, int> places = new(ReferenceEqualityComparer.Instance);
        Array.ForEach(ledger.Part.Component!.Equations!, equation => places.Add(equation, places.Count));
        return [.. written.Equations.Select(equation => places[equation])];
    }
}

using Shuttle.Kernels;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>
/// A normal distribution on a fiber, made of one factor exp(Pull·x − Precision·x²/2) for each column, and factored along a
/// walk. For each move it knows how the columns that are settled later weigh on that move's coordinate, given the earlier ones.
/// </summary>
/// <remarks>
/// Only the columns that several moves share are state, so a level costs the rank of the constraints, not the number of
/// cells.
/// </remarks>
internal sealed class SequentialNormal
{
    private readonly IntegerLattice lattice;
    private readonly int[] slots;
    private readonly int[] shared;

    public SequentialNormal(IntegerLattice lattice)
    {
        this.lattice = lattice;
        shared = [.. Enumerable.Range(0, lattice.Origin.Length).Where(j => lattice.ByColumn[j].Length > 1)];
        slots = [.. lattice.Origin.Select((_, j) => Array.BinarySearch(shared, j))];
        TooLargeException.ThrowIf(
            (double)lattice.Dimension * shared.Length > 1e8 || PassCost > 3e10,
            $"it has {lattice.Dimension:N0} degrees of freedom under {shared.Length:N0} constraints");
        Links = [.. lattice.Moves.Select(move => new Link(
            [.. move.Where(term => slots[term.Index] >= 0).Select(term => (slots[term.Index], term.Value))],
            new double[shared.Length]))];
        (Precisions, Pulls) = (new double[slots.Length], new double[slots.Length]);
    }

    /// <summary>Each must be positive for a column that some move changes.</summary>
    public double[] Precisions { get; }

    public double[] Pulls { get; }

    /// <summary>One for each move, valid after <see cref="Condition"/>.</summary>
    public Link[] Links { get; }

    public int SharedCount => shared.Length;

    public double PassCost => (double)lattice.Dimension * shared.Length * shared.Length;

    public static double Bytes(IntegerLattice lattice)
    {
        double shared = lattice.ByColumn.Count(moves => moves.Length > 1);
        return sizeof(double) * shared * (lattice.Dimension + (2 * shared));
    }

    /// <summary>The shared columns before any coordinate is chosen.</summary>
    public double[] Start() => Array.ConvertAll(shared, j => (double)lattice.Origin[j]);

    /// <summary>
    /// Integrates the coordinates out from the last to the first, leaving at each a quadratic in the shared columns.
    /// </summary>
    public void Condition(CancellationToken stop)
    {
        double[][] curvature = Array.ConvertAll(shared, _ => new double[shared.Length]);
        double[] pull = new double[shared.Length], coupling = new double[shared.Length];
        for (int move = 0; move < Links.Length; move++)
        {
            stop.ThrowIfCancellationRequested();
            var link = Links[move];
            Array.Clear(link.Coupling);
            (link.Curvature, link.Pull) = (0, 0);
            foreach (var (slot, value) in link.Move)
            {
                Dense.AddMultiple(link.Coupling, curvature[slot], value);
                link.Pull += pull[slot] * value;
            }

            link.Curvature = Math.Max(0, link.Move.Sum(term => link.Coupling[term.Slot] * term.Value));
            var (precision, fullPull) = WithSettled(move, coupling);
            foreach (var (j, _) in lattice.Settled[move].Where(term => slots[term.Index] >= 0))
            {
                curvature[slots[j]][slots[j]] += Precisions[j];
                pull[slots[j]] += Pulls[j];
            }

            for (int slot = 0; slot < shared.Length; slot++)
            {
                if (coupling[slot] != 0)
                {
                    Dense.AddMultiple(curvature[slot], coupling, -coupling[slot] / precision);
                }
            }

            Dense.AddMultiple(pull, coupling, -fullPull / precision);
        }
    }

    /// <summary>
    /// Each column's mean and variance, by carrying those of the shared columns from the first level to the last.
    /// </summary>
    public (double[] Means, double[] Variances) Marginals(CancellationToken stop)
    {
        double[][] covariance = Array.ConvertAll(shared, _ => new double[shared.Length]);
        double[] state = Start(), coupling = new double[shared.Length], along = new double[shared.Length];
        double[] means = Array.ConvertAll(lattice.Origin, value => (double)value), variances = new double[slots.Length];
        for (int move = Links.Length - 1; move >= 0; move--)
        {
            stop.ThrowIfCancellationRequested();
            var (precision, pull) = WithSettled(move, coupling);
            for (int slot = 0; slot < shared.Length; slot++)
            {
                along[slot] = -Dense.Dot(covariance[slot], coupling) / precision;
            }

            double mean = (pull - Dense.Dot(coupling, state)) / precision,
                variance = (1 - Dense.Dot(coupling, along)) / precision;
            foreach (var (slot, value) in Links[move].Move)
            {
                state[slot] += value * mean;
                Dense.AddMultiple(covariance[slot], along, value);
            }

            AddAlongMove(covariance, along, variance, Links[move].Move, coupling);
            foreach (var (j, value) in lattice.Settled[move])
            {
                (means[j], variances[j]) = slots[j] is >= 0 and var slot
                    ? (state[slot], covariance[slot][slot])
                    : (means[j] + (value * mean), variance * value * value);
            }
        }

        return (means, variances);
    }

    // covariance += (along + variance · move) · moveᵀ
    private static void AddAlongMove(
        double[][] covariance, double[] along, double variance, (int Slot, int Value)[] move, double[] scratch)
    {
        Array.Clear(scratch);
        foreach (var (slot, value) in move)
        {
            along[slot] += variance * value;
            scratch[slot] = value;
        }

        for (int other = 0; other < along.Length; other++)
        {
            if (move.Length > along.Length / 16)
            {
                Dense.AddMultiple(covariance[other], scratch, along[other]);
                continue;
            }

            foreach (var (slot, value) in move)
            {
                covariance[other][slot] += along[other] * value;
            }
        }
    }

    // A link's terms with the factors of the columns that its own move settles.
    private (double Precision, double Pull) WithSettled(int move, double[] coupling)
    {
        var (precision, pull) = (Links[move].Curvature, Links[move].Pull);
        Links[move].Coupling.CopyTo(coupling, 0);
        foreach (var (j, value) in lattice.Settled[move])
        {
            precision += Precisions[j] * value * value;
            pull += (Pulls[j] - (slots[j] < 0 ? Precisions[j] * lattice.Origin[j] : 0)) * value;
            if (slots[j] >= 0)
            {
                coupling[slots[j]] += Precisions[j] * value;
            }
        }

        return (precision, pull);
    }

    /// <summary>
    /// With shared columns v, the later columns give a coordinate z the log weight (Pull − Coupling·v)·z − Curvature·z²/2.
    /// </summary>
    /// <param name="Move">What the move does to the shared columns.</param>
    internal sealed record Link((int Slot, int Value)[] Move, double[] Coupling)
    {
        public double Curvature { get; set; }

        public double Pull { get; set; }
    }
}

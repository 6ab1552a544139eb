using System.Runtime.InteropServices;
using Shuttle.Kernels;
using static Shuttle.Bench.Workbench;

namespace Shuttle.Bench;

/// <summary>The inner loops of the interior-point method, beside OpenBLAS on one thread (Debian's libopenblas0-serial).</summary>
internal static class KernelBench
{
    private delegate void Potrf(ref byte triangle, ref int size, double[] matrix, ref int stride, out int status);

    private delegate void Syrk(
        int order, int triangle, int transposed, int size, int terms, double scale, double[] factor, int factorStride,
        double kept, double[] product, int productStride);

    public static void Run(Workbench _)
    {
        if (!NativeLibrary.TryLoad("libopenblas.so.0", out nint blas))
        {
            throw new FileNotFoundException("OpenBLAS is not installed");
        }

        T Export<T>(string name) => Marshal.GetDelegateForFunctionPointer<T>(NativeLibrary.GetExport(blas, name));
        string core = Marshal.PtrToStringAnsi(Export<CoreName>("openblas_get_corename")())!;
        Factor(Export<Potrf>("dpotrf_"), core, 700, repeats: 40);
        Factor(Export<Potrf>("dpotrf_"), core, 2500, repeats: 7);
        Gram(Export<Syrk>("cblas_dsyrk"), core, 121, 5000);
        double[] table = new double[1 << 16], copy = new double[table.Length];
        int[] levels = [.. Enumerable.Repeat(2, 16)];
        double transform = Least(200, () => MarginTransform<double>.Gather(table, levels));
        double pass = Least(200, () => Dense.AddMultiple(table, copy, 1));
        Row("all margins of a 2^16 table", $"{1e6 * transform:F0} µs; {transform / pass:F1}× adding one table to another");
    }

    private delegate nint CoreName();

    private static void Factor(Potrf potrf, string core, int size, int repeats)
    {
        var random = new RandomStream(size);
        double[] matrix = new double[size * size], theirs = new double[matrix.Length];
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                matrix[(row * size) + column] = matrix[(column * size) + row] = row == column ? size : random.NextDouble();
            }
        }

        // The baseline gets the quicker of its two triangles. Its last is the one that lies in memory as ours does.
        var ours = new Cholesky(size);
        double own = Least(repeats, () => ours.Factor(), () => matrix.CopyTo(ours.Matrix, 0));
        double baseline = "LU"u8.ToArray().Min(triangle =>
            Least(repeats, () => potrf(ref triangle, ref size, theirs, ref size, out _), () => matrix.CopyTo(theirs, 0)));
        bool agrees = Math.Abs(ours.Matrix[^2] - theirs[^2]) + Math.Abs(ours.Matrix[^1] - theirs[^1]) < 1e-9;
        Row(
            $"Cholesky, {size:N0} rows",
            $"{1e3 * own:F2} ms against {1e3 * baseline:F2} ms ({core}): {own / baseline:F2}×{(agrees ? "" : "; NOT EQUAL")}",
            "at most 1.5×",
            own <= 1.5 * baseline && agrees);
    }

    private static void Gram(Syrk syrk, string core, int rows, int columns)
    {
        const int RowMajor = 101, Plain = 111, Lower = 122;
        var random = new RandomStream(1);
        var bits = new BitColumns(rows, columns);
        double[] dense = [.. Enumerable.Range(0, rows * columns).Select(_ => (double)random.Next(2))];
        foreach (int place in Enumerable.Range(0, dense.Length).Where(place => dense[place] == 1))
        {
            bits.Set(place / columns, place % columns);
        }

        int[] all = [.. Enumerable.Range(0, columns)];
        double[] weights = Array.ConvertAll(all, _ => 1.0), product = new double[rows * rows];
        var gram = new Cholesky(rows);
        double own = Least(40, () => bits.Gram(all, weights, gram));
        double baseline = Least(40, () => syrk(RowMajor, Lower, Plain, rows, columns, 1, dense, columns, 0, product, rows));
        Row(
            $"Gram matrix of {rows} rows and {columns:N0} columns",
            $"{1e3 * own:F2} ms against {1e3 * baseline:F2} ms ({core}): {own / baseline:F2}×"
                + (gram.Matrix.SequenceEqual(product) ? "" : "; NOT EQUAL"));
    }

    // In processor time, which other work on the machine adds little to.
    private static double Least(int repeats, Action action, Action? prepare = null) => Enumerable.Range(0, repeats).Min(_ =>
    {
        prepare?.Invoke();
        var before = Environment.CpuUsage.TotalTime;
        action();
        return (Environment.CpuUsage.TotalTime - before).TotalSeconds;
    });
}

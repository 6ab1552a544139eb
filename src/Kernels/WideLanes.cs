using System.Runtime.Intrinsics;

namespace Shuttle.Kernels;

/// <summary>A vector of 64-bit lanes, held as doubles, so that one kernel body serves every width.</summary>
internal interface IWideLanes<TVector>
    where TVector : unmanaged
{
    static abstract int Count { get; }

    static abstract TVector Broadcast(double value);

    /// <summary>Adds the lanes as values of a 64-bit type.</summary>
    static abstract TVector Add<T>(TVector x, TVector y);

    /// <summary>x · y + z.</summary>
    static abstract TVector MultiplyAdd(TVector x, TVector y, TVector z);

    /// <summary>The lanes of x that integer indices name, and zero outside a mask.</summary>
    static abstract TVector Pick(TVector x, TVector indices, TVector mask);
}

internal readonly struct WideLanes128 : IWideLanes<Vector128<double>>
{
    public static int Count => 2;

    public static Vector128<double> Broadcast(double value) => Vector128.Create(value);

    public static Vector128<double> Add<T>(Vector128<double> x, Vector128<double> y) =>
        (x.As<double, T>() + y.As<double, T>()).AsDouble();

    public static Vector128<double> MultiplyAdd(Vector128<double> x, Vector128<double> y, Vector128<double> z) =>
        Vector128.MultiplyAddEstimate(x, y, z);

    public static Vector128<double> Pick(Vector128<double> x, Vector128<double> indices, Vector128<double> mask) =>
        Vector128.ShuffleNative(x, indices.AsInt64()) & mask;
}

internal readonly struct WideLanes256 : IWideLanes<Vector256<double>>
{
    public static int Count => 4;

    public static Vector256<double> Broadcast(double value) => Vector256.Create(value);

    public static Vector256<double> Add<T>(Vector256<double> x, Vector256<double> y) =>
        (x.As<double, T>() + y.As<double, T>()).AsDouble();

    public static Vector256<double> MultiplyAdd(Vector256<double> x, Vector256<double> y, Vector256<double> z) =>
        Vector256.MultiplyAddEstimate(x, y, z);

    public static Vector256<double> Pick(Vector256<double> x, Vector256<double> indices, Vector256<double> mask) =>
        Vector256.ShuffleNative(x, indices.AsInt64()) & mask;
}

internal readonly struct WideLanes512 : IWideLanes<Vector512<double>>
{
    public static int Count => 8;

    public static Vector512<double> Broadcast(double value) => Vector512.Create(value);

    public static Vector512<double> Add<T>(Vector512<double> x, Vector512<double> y) =>
        (x.As<double, T>() + y.As<double, T>()).AsDouble();

    public static Vector512<double> MultiplyAdd(Vector512<double> x, Vector512<double> y, Vector512<double> z) =>
        Vector512.MultiplyAddEstimate(x, y, z);

    public static Vector512<double> Pick(Vector512<double> x, Vector512<double> indices, Vector512<double> mask) =>
        Vector512.ShuffleNative(x, indices.AsInt64()) & mask;
}

using System.Text.RegularExpressions;
using Shuttle.Client.Commands;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Library;

namespace Shuttle.Tests.Architecture;

public class LayerTests
{
    private const string BelowBounds = "Model Formats Proof Numerics Running";

    [Theory]
    [InlineData("Model", "")]
    [InlineData("Formats", "Model")]
    [InlineData("Proof", "Model")]
    [InlineData("Numerics", "Model")]
    [InlineData("Running", "Formats")]
    [InlineData("Bounds", BelowBounds)]
    [InlineData("Disclosure/Policy", "Model")]
    [InlineData("Disclosure", $"{BelowBounds} Bounds")]
    [InlineData("Inference", $"{BelowBounds} Bounds")]
    [InlineData("Analyses", $"{BelowBounds} Bounds Disclosure Inference")]
    public void A_folder_uses_only_those_that_it_may(string folder, string allowed) => Assert.Empty(
        Regex.Matches(Source(folder), @"using (?:static )?Shuttle\.Tables\.(\w+)").Select(match => match.Groups[1].Value)
            .Except([.. allowed.Split(), folder]));

    [Fact]
    public void The_proof_has_no_floating_point_and_no_solver_and_one_tactic_alone_is_trusted()
    {
        Assert.DoesNotMatch(@"\b(double|float|decimal|Google|Kernels)\b", Source("Proof"));
        Assert.Single(
            Regex.Matches(Source("Bounds/Tactics") + Source("Bounds/Records"), @"\.(Trust|Merge|Take)\((goal|snapshot|delta)"));
    }

    // The members of these types are tracked in src/Tables/PublicAPI.*.txt, which the build checks.
    [Fact]
    public void Only_the_library_folder_is_public() => Assert.Equal(
        [typeof(Fiber).Namespace],
        new[] { typeof(Fiber), typeof(Shuttle.Kernels.RandomStream) }.SelectMany(type => type.Assembly.ExportedTypes)
            .Select(type => type.Namespace).Distinct());

    [Fact]
    public void Every_request_can_be_stored_under_a_name_of_its_own()
    {
        Type[] kinds =
            [.. typeof(Request).Assembly.GetTypes().Where(type => type.IsSubclassOf(typeof(Request)) && !type.IsAbstract)];
        Assert.Distinct(kinds.Select(kind => Assert.Single(kind.GetCustomAttributes(false).OfType<StoredAsAttribute>()).Name));
        Assert.True(kinds.Length >= CommandTable.Analyses.Length);
    }

    private static string Source(string folder) => string.Concat(
        Directory.GetFiles(Path.Join(Here.Root, "src/Tables", folder), "*.cs", SearchOption.AllDirectories)
            .Select(File.ReadAllText));
}

namespace Shuttle.Tables.Disclosure.Policy;

/// <summary>What a rule may know of a cell or total, in the user's units.</summary>
internal sealed record FigureFacts(decimal Value);

/// <summary>How far below and above its true value a reader must be unable to rule a figure out, in the user's units.</summary>
internal sealed record ProtectionLevels(decimal Lower, decimal Upper);

/// <summary>A rule for sensitive figures. To add one, write it in a file of its own, and list it in the policy's rules.</summary>
internal interface ISensitivityRule
{
    /// <summary>The figures that it finds sensitive, as a phrase such as "any figure from 1 to 2".</summary>
    string Description { get; }

    /// <summary>Null for a figure that this rule does not find sensitive.</summary>
    ProtectionLevels? Assess(FigureFacts figure);
}

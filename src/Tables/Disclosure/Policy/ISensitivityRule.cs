namespace Shuttle.Tables.Disclosure.Policy;

/// <summary>What a rule may know of a cell or total, in the user's units.</summary>
internal sealed record FigureFacts(decimal Value)
{
    /// <summary>Given whenever a rule on contributors is in force.</summary>
    public Contributions? Contributions { get; init; }

    /// <summary>Whether the user marked it as primary.</summary>
    public bool IsMarked { get; init; }
}

/// <summary>How far below and above its true value a reader must be unable to rule a figure out, in the user's units.</summary>
internal sealed record ProtectionLevels(decimal Lower, decimal Upper)
{
    /// <summary>The same distance each way, except that no figure can go below 0.</summary>
    public static ProtectionLevels Around(decimal value, decimal distance) => new(Math.Min(value, distance), distance);
}

/// <summary>A rule for sensitive figures. To add one, write it in a file of its own, and list it in the policy's rules.</summary>
internal interface ISensitivityRule
{
    /// <summary>That of its option, without the dashes.</summary>
    string Name { get; }

    /// <summary>How many of a figure's largest contributions it looks at.</summary>
    int LargestNeeded => 0;

    /// <summary>The figures that it finds sensitive, as a phrase such as "any figure from 1 to 2".</summary>
    string Description { get; }

    /// <summary>Null for a figure that this rule does not find sensitive.</summary>
    ProtectionLevels? Assess(FigureFacts figure);

    /// <summary>Why it finds a figure sensitive, as a clause such as "it has 1 contributor".</summary>
    string Reason(FigureFacts figure);
}

namespace Shuttle.Tables.Formats.Releases.Doubts;

/// <summary>How far the search for doubtful readings goes, and what it takes as evidence. Evidence is counted in bits.</summary>
internal static class SearchThresholds
{
    public const double TotalWordBits = 6; // What a label such as "All ages" is worth: about one equality.
    public const double StrayBits = 1.2; // The cost of leaving a label out, so that a group of hidden figures may fill a gap.
    public const double RivalBits = 5; // A forest that scores within this of the best is audited too.
    public const double LayerBits = 7; // The evidence needed that the labels add up to a multiple of their total.
    public const double ShuffleBits = 2; // How far a forest must score above the best that any shuffle of its labels reaches.
    public const double SureBits = 30; // A forest with this margin needs no such test.
    public const int Shuffles = 40; // The shuffles in that test.
    public const int MinLabelsToShuffle = 18; // The scores of shorter lists were calibrated by simulation.
    public const int MinFamiliesToCorrect = 8; // From so many sets of siblings on, a sum under a subtotal pays for their number.
    public const long AdjacentSteps = 8_000_000; // The additions spent on subtotals that stand next to their parts.
    public const long ScatteredSteps = 3_000_000; // The steps of the subset-sum search.
    public const int BeamWidth = 48; // The partial forests that the beam search keeps.
    public const int MaxSumsPerParent = 48; // The candidate sums that are kept for one label.
    public const int MaxParents = 200; // The labels that the beam search tries as subtotals.
    public const int MaxRivals = 4; // With more forests than this that fit about as well, the hierarchy counts as unknown.
    public const int MaxDepth = 6; // The levels of adjacent subtotals.
    public const int MaxPartsOfHiddenTotal = 12; // The parts tried for a subtotal whose figures are all hidden.
    public const int MaxLayers = 5; // The largest multiple of a total that is tried.
    public const int MinLabelsForLayers = 6; // Fewer labels than this are left to the other searches.
    public const int LabelsNearCut = 5; // The labels on each side of the top layer's edge that may belong on the other.
    public const int MaxLines = 400; // The lines of figures that are compared for one set of siblings.
    public const int MaxEntries = 1 << 20; // The same limit for lines times labels.
    public const int MaxFiguresToJoin = 5000; // Only smaller releases are searched for variables that nest by their figures.
    public const int MaxVariablesToJoin = 6; // The same limit for variables.
    public const int MaxSimilarLabels = 200; // The pairs of similar labels that one reading joins.
    public const int MaxRenamings = 16; // The pairs of a stray label and an unmatched code that are tried.
    public const int MaxPairedColumns = 48; // The columns whose sums, differences and ratios are tried in pairs.
    public const int MaxBaseColumns = 12; // The columns that are tried as the base of a percentage.
    public const int ScreenedFigures = 40; // The figures on which a base is tried first.
    public const int MaxBases = 3; // The fitting bases of one column that are audited.
}

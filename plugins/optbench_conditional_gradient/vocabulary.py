"""The names that this family adds to the standard vocabulary."""

from optbench import VocabularyEntry

VOCABULARY = (
    VocabularyEntry(
        "batch_slopes",
        "oracle",
        "The derivatives φᵢ′(⟨aᵢ, x⟩) at these indices, where f is the mean of the φᵢ(⟨aᵢ, x⟩).",
        "(x, indices)",
    ),
    VocabularyEntry(
        "curvature",
        "constant",
        "A bound on the curvature constant of f on the set, which is at most LD² in every norm.",
    ),
    VocabularyEntry("width", "constant", "A lower bound on the pyramidal width of the set."),
    VocabularyEntry("rows", "structure", "The matrix whose rows are the aᵢ of batch_slopes."),
    VocabularyEntry("polytope", "property", "The set is a polytope."),
    VocabularyEntry("vertex-start", "property", "The start is a vertex of the set."),
    VocabularyEntry(
        "convex-hull", "trait", "Every iterate is in the convex hull of the start and the answers of lmo."
    ),
)

"""The names that this family adds to the standard vocabulary."""

from optbench import VocabularyEntry

VOCABULARY = (
    VocabularyEntry(
        "tie_break", "oracle", "The worst minimizer of the cutting-plane model that has k cuts.", "(k)"
    ),
    VocabularyEntry(
        "inner_radius", "constant", "The radius of a Euclidean ball that lies in the feasible set."
    ),
    VocabularyEntry("log_volume", "constant", "The natural logarithm of the set's volume."),
    VocabularyEntry(
        "dual_range",
        "constant",
        "A bound on how much the dual function varies over λ ≥ 0 with ‖λ‖₂ ≤ multiplier_bound.",
    ),
    VocabularyEntry(
        "model-minimizing", "trait", "Every query after the first minimizes the cutting-plane model."
    ),
    VocabularyEntry(
        "separating",
        "trait",
        "The method learns the set only by separation, apart from an enclosing ball or box.",
    ),
)

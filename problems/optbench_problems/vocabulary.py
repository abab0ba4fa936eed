"""The names that built-in problems offer, and that neither the host nor a family declares."""

from optbench import VocabularyEntry

VOCABULARY = (
    VocabularyEntry(
        "encoding_length",
        "constant",
        "The length Λ in bits of a system Ax ≤ b, as in Khachiyan's test of feasibility.",
    ),
    VocabularyEntry("linear", "property", "f is linear."),
    VocabularyEntry("barrier", "measure", "The value of the set's barrier."),
    VocabularyEntry(
        "distance_to_set", "measure", "The Euclidean distance from the point to the feasible set."
    ),
    VocabularyEntry(
        "duality_gap",
        "measure",
        "The objective of a dual problem plus that of the primal at the point recovered from it.",
    ),
    VocabularyEntry("frank_wolfe_gap", "measure", "⟨∇f(x), x − lmo(∇f(x))⟩."),
    VocabularyEntry("largest_derivative", "measure", "‖∇f(x)‖∞."),
    VocabularyEntry(
        "recovery_error", "measure", "The distance from the true solution of a system whose data have errors."
    ),
    VocabularyEntry(
        "relative_gap", "measure", "⟨t, x − lmo(t)⟩/⟨t, x⟩, where t holds the travel times at the flows x."
    ),
)

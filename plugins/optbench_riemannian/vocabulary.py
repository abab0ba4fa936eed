"""The names that this family adds to the standard vocabulary."""

from optbench import VocabularyEntry

VOCABULARY = (
    VocabularyEntry("tangent", "oracle", "The projection of v onto the tangent space at x.", "(x, v)"),
    VocabularyEntry(
        "retract", "oracle", "The point of the manifold that the tangent step v leads to from x.", "(x, v)"
    ),
    VocabularyEntry(
        "L_retraction",
        "constant",
        "A constant L with f(retract(x, v)) ≤ f(x) + ⟨∇f(x), v⟩ + L‖v‖²/2 for tangent v.",
    ),
    VocabularyEntry("manifold", "shape", "The points lie on a manifold."),
)

"""The names that this family adds to the standard vocabulary."""

from optbench import VocabularyEntry

VOCABULARY = (
    VocabularyEntry(
        "partial_on_line",
        "oracle",
        "∂ᵢf(x + tv), which is cheap while x and v change in few entries.",
        "(x, v, t, i)",
    ),
    VocabularyEntry(
        "coordinate_prox",
        "oracle",
        "Entry i of the prox at the number v, where the term and the set split by entries.",
        "(v, step, i)",
    ),
    VocabularyEntry(
        "column", "oracle", "∇f(eⱼ) for a quadratic f, which is column j of its matrix if ∇f(0) = 0.", "(j)"
    ),
    VocabularyEntry("L_max", "constant", "A Lipschitz constant of the gradient of every component fᵢ."),
    VocabularyEntry("mu_min", "constant", "A constant of strong convexity of every component fᵢ, or 0."),
    VocabularyEntry(
        "sigma_star", "constant", "A bound σ with E‖∇fᵢ(x*) − ∇f(x*)‖² ≤ σ² at the minimizer x*."
    ),
    VocabularyEntry("M_column", "constant", "A bound on the ∞-norm of every answer of column."),
    VocabularyEntry("coordinate_L", "structure", "The vector of the Lᵢ with ∂ᵢᵢf ≤ Lᵢ."),
    VocabularyEntry("simplex", "property", "The set is a simplex: x ≥ 0, with a fixed sum of entries."),
)

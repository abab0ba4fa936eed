"""The names that this family adds to the standard vocabulary."""

from optbench import VocabularyEntry

VOCABULARY = (
    VocabularyEntry(
        "gradient_r",
        "oracle",
        "∇r(x), where the problem is min over x and max over y of r(x) + F(x, y) − h(y).",
        "(x)",
    ),
    VocabularyEntry("gradient_h", "oracle", "∇h(y).", "(y)"),
    VocabularyEntry("gradient_x", "oracle", "∇ₓF(x, y).", "(x, y)"),
    VocabularyEntry("gradient_y", "oracle", "∇ᵧF(x, y).", "(x, y)"),
    VocabularyEntry("prox_r", "oracle", "The minimizer of step·r(u) + ‖u − x‖²/2.", "(x, step)"),
    VocabularyEntry("prox_h", "oracle", "The minimizer of step·h(u) + ‖u − y‖²/2.", "(y, step)"),
    VocabularyEntry(
        "dimension_x", "constant", "The number of entries of x, which come first in a point z = (x, y)."
    ),
    VocabularyEntry("L_x", "constant", "A Lipschitz constant of ∇r."),
    VocabularyEntry("L_y", "constant", "A Lipschitz constant of ∇h."),
    VocabularyEntry("L_xx", "constant", "A Lipschitz constant of ∇ₓF in x."),
    VocabularyEntry("L_yy", "constant", "A Lipschitz constant of ∇ᵧF in y."),
    VocabularyEntry("L_xy", "constant", "A Lipschitz constant of ∇ₓF in y, and of ∇ᵧF in x."),
    VocabularyEntry("mu_x", "constant", "A constant of strong convexity of r."),
    VocabularyEntry("mu_y", "constant", "A constant of strong convexity of h."),
    VocabularyEntry(
        "primal_gap",
        "measure",
        "The maximum over y of the saddle function at this x, minus the saddle value.",
    ),
    VocabularyEntry(
        "dual_gap", "measure", "The saddle value, minus the minimum over x of the saddle function at this y."
    ),
)

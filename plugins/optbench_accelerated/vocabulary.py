"""The names that this family adds to the standard vocabulary."""

from optbench import VocabularyEntry

VOCABULARY = (
    VocabularyEntry(
        "expensive_gradient",
        "oracle",
        "∇r(x), where f = r + g is the sum of an expensive part r and a cheap part g.",
        "(x)",
    ),
    VocabularyEntry("cheap_gradient", "oracle", "The gradient of the cheap part g.", "(x)"),
    VocabularyEntry("cheap_subgradient", "oracle", "A subgradient of the cheap part g.", "(x)"),
    VocabularyEntry(
        "smoothed_gradient",
        "oracle",
        "The gradient of max {⟨Ax − b, u⟩ − mu·d(u)} over u, which is f for mu = 0; d is a prox-function.",
        "(x, mu)",
    ),
    VocabularyEntry("L_expensive", "constant", "A Lipschitz constant of the expensive part's gradient."),
    VocabularyEntry("L_cheap", "constant", "A Lipschitz constant of the cheap part's gradient."),
    VocabularyEntry(
        "mu_expensive", "constant", "A constant of strong convexity of the expensive part, or 0."
    ),
    VocabularyEntry("mu_cheap", "constant", "A constant of strong convexity of the cheap part, or 0."),
    VocabularyEntry("M_cheap", "constant", "A bound on the norm of the cheap part's subgradients."),
    VocabularyEntry(
        "operator_norm",
        "constant",
        "A bound on ⟨Ax, u⟩ for unit x and u, where A is the matrix of smoothed_gradient.",
    ),
)

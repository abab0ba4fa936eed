"""The names that this family adds to the standard vocabulary."""

from optbench import VocabularyEntry

VOCABULARY = (
    VocabularyEntry("objective_prox", "oracle", "The minimizer of step·f(u) + ‖u − v‖²/2.", "(v, step)"),
    VocabularyEntry(
        "L_relative",
        "constant",
        "A constant L for which L·d − f is convex, where d generates the geometry's divergence.",
    ),
    VocabularyEntry(
        "mu_relative",
        "constant",
        "A constant μ for which f − μ·d is convex, where d generates the geometry's divergence.",
    ),
    VocabularyEntry("mu_pl", "constant", "A Polyak–Łojasiewicz constant: a μ with ‖∇f‖² ≥ 2μ(f − f*)."),
    VocabularyEntry("eigenvalues", "structure", "The eigenvalues of a quadratic's Hessian."),
    VocabularyEntry(
        "convexifying-term",
        "property",
        "h − L·d is convex, where h is the composite term and d generates the geometry's divergence.",
    ),
)

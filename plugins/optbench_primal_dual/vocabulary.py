"""The names that this family adds to the standard vocabulary."""

from optbench import VocabularyEntry

VOCABULARY = (
    VocabularyEntry("product", "oracle", "Kx, where the problem is written as g(x) + h(Kx).", "(x)"),
    VocabularyEntry("adjoint_product", "oracle", "Kᵀy.", "(y)"),
    VocabularyEntry(
        "primal_prox",
        "oracle",
        "The minimizer of step·g(u) + ‖u − v‖²/2, for the g of g(x) + h(Kx).",
        "(v, step)",
    ),
    VocabularyEntry(
        "dual_prox",
        "oracle",
        "The minimizer of step·h*(u) + ‖u − v‖²/2, for the conjugate of the h of g(x) + h(Kx).",
        "(v, step)",
    ),
    VocabularyEntry(
        "log_sums",
        "oracle",
        "ln Σ exp(potential − C/gamma) along each row (axis 1) or column (axis 0) of the costs C.",
        "(potential, gamma, axis)",
    ),
    VocabularyEntry("outer_L", "constant", "A Lipschitz constant of ∇h, for the h of g(x) + h(Kx)."),
    VocabularyEntry("dual_L", "constant", "A Lipschitz constant of the dual function's gradient."),
    VocabularyEntry(
        "dual_R", "constant", "The norm of a solution of the dual problem that lagrangian_minimizer defines."
    ),
    VocabularyEntry(
        "multiplier_norm",
        "constant",
        "The norm of the optimal multipliers of all constraints, or of x = z in a splitting.",
    ),
    VocabularyEntry(
        "response_L",
        "constant",
        "A Lipschitz constant of lagrangian_minimizer as a function of the multipliers.",
    ),
    VocabularyEntry("coupling", "structure", "The shape of K and a bound on its norm, as ((m, n), norm)."),
    VocabularyEntry(
        "splitting",
        "structure",
        "Two functions, each with value and prox, whose sum is the objective; or a ConeProgram.",
    ),
    VocabularyEntry(
        "transport",
        "structure",
        "The costs and the marginals of a transport problem, as (C, row sums, column sums).",
    ),
    VocabularyEntry(
        "dual-span",
        "trait",
        "The multipliers stay in the span of the residuals Ax − b that the method has seen.",
    ),
)

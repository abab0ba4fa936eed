"""The names that this family adds to the standard vocabulary."""

from optbench import VocabularyEntry

VOCABULARY = (
    VocabularyEntry(
        "mu_star", "constant", "A lower bound on the eigenvalues of the Hessian at the minimizer."
    ),
    VocabularyEntry("self_concordance", "constant", "A constant M with |∇³f[u, u, u]| ≤ M⟨∇²f u, u⟩^(3/2)."),
)

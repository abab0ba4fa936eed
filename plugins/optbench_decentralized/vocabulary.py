"""The names that this family adds to the standard vocabulary."""

from optbench import VocabularyEntry

VOCABULARY = (
    VocabularyEntry(
        "local_gradient",
        "oracle",
        "∇φᵢ(yᵢ) in each row i, where node i holds the function φᵢ and the row yᵢ.",
        "(Y)",
    ),
    VocabularyEntry("local_subgradient", "oracle", "A subgradient of φᵢ at yᵢ in each row i.", "(Y)"),
    VocabularyEntry(
        "local_stochastic_gradient", "oracle", "An unbiased random estimate of ∇φᵢ(yᵢ) in each row i.", "(Y)"
    ),
    VocabularyEntry("local_argmin", "oracle", "The minimizer of φᵢ(y) + ⟨zᵢ, y⟩ in each row i.", "(Z)"),
    VocabularyEntry(
        "local_prox", "oracle", "The minimizer of step·φᵢ(y) + ‖y − vᵢ‖²/2 in each row i.", "(V, step)"
    ),
    VocabularyEntry(
        "laplacian", "oracle", "WX for each argument, where W is the graph's Laplacian.", "(X, …)"
    ),
    VocabularyEntry(
        "gather",
        "oracle",
        "For each argument, the mean of its rows at the root node, and 0 at the other nodes.",
        "(X, …)",
    ),
    VocabularyEntry("broadcast", "oracle", "For each argument, the root's row at every node.", "(X, …)"),
    VocabularyEntry("nodes", "constant", "The number m of nodes."),
    VocabularyEntry("lambda_max", "constant", "The largest eigenvalue of the Laplacian W."),
    VocabularyEntry(
        "chi", "constant", "The ratio χ of the largest eigenvalue of W to its smallest positive one."
    ),
    VocabularyEntry(
        "mu_conjugate",
        "constant",
        "A constant of strong convexity of every conjugate φᵢ*: 1/L, or 0 without an L.",
    ),
    VocabularyEntry(
        "heterogeneity", "constant", "The G with G² = Σ‖∇φᵢ(y*)‖², where y* is the common solution."
    ),
    VocabularyEntry(
        "local_variance",
        "constant",
        "A bound on E‖e‖², where e is the error of one node's stochastic gradient.",
    ),
    VocabularyEntry(
        "similarity",
        "constant",
        "A bound on the norm of the root's Hessian minus the mean of all nodes' Hessians.",
    ),
    VocabularyEntry(
        "averaging", "property", "Every φᵢ is ‖y − cᵢ‖²/2, so the solution is the mean of the cᵢ."
    ),
    VocabularyEntry(
        "network",
        "shape",
        "A point has a row for each node, and nodes exchange rows only through the oracles.",
    ),
    VocabularyEntry("disagreement", "measure", "√⟨Y, WY⟩, which is 0 when all nodes hold the same row."),
    VocabularyEntry("squared_distance", "measure", "‖Y − Y*‖², summed over all nodes."),
)

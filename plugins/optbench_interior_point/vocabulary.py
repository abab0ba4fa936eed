"""The names that this family adds to the standard vocabulary."""

from optbench import VocabularyEntry

VOCABULARY = (
    VocabularyEntry("barrier_gradient", "oracle", "∇F(z), where F is the barrier of barrier_model.", "(z)"),
    VocabularyEntry(
        "barrier_hessian",
        "oracle",
        "∇²F(z) as a FactoredHessian, or None if z is outside the barrier's domain.",
        "(z)",
    ),
    VocabularyEntry("relaxed_gradient", "oracle", "∇F(z), where F is the barrier of relaxed_model.", "(z)"),
    VocabularyEntry(
        "relaxed_hessian",
        "oracle",
        "Like barrier_hessian for relaxed_model, with the curvature added to ∂²F/∂κ².",
        "(z, curvature)",
    ),
    VocabularyEntry(
        "constraint_hessian",
        "oracle",
        "Σ weightsᵢ·∇²hᵢ(x), where the hᵢ are the functions of the oracle constraints.",
        "(x, weights)",
    ),
    VocabularyEntry("barrier", "structure", "A self-concordant Barrier of the set."),
    VocabularyEntry("interior_point", "structure", "A point in the interior of the set."),
    VocabularyEntry(
        "barrier_model",
        "structure",
        "A function from the start to a BarrierModel: a linear cost over a barrier's domain.",
    ),
    VocabularyEntry(
        "relaxed_model",
        "structure",
        "Like barrier_model for any start, with a last variable κ that loosens the constraints.",
    ),
)

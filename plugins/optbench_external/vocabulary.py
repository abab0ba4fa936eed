"""The names that this family adds to the standard vocabulary."""

from optbench import VocabularyEntry

VOCABULARY = (
    VocabularyEntry(
        "lasso_regression",
        "structure",
        "The data (A, b, λ) of the objective ‖Ax − b‖²/(2m) + λ‖x‖₁, where A has m rows.",
    ),
    VocabularyEntry(
        "logistic_regression",
        "structure",
        "The data (A, y, λ) of the mean of ln(1 + exp(−yᵢ⟨aᵢ, x⟩)) plus λ‖x‖²/2, with yᵢ = ±1.",
    ),
)

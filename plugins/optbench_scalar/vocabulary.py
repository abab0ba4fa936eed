"""The names that this family adds to the standard vocabulary."""

from optbench import VocabularyEntry

VOCABULARY = (
    VocabularyEntry("M_inf", "constant", "A Lipschitz constant of f in the ∞-norm."),
    VocabularyEntry(
        "unimodal",
        "property",
        "f has one variable, and decreases up to its minimizer and increases after it.",
    ),
    VocabularyEntry(
        "black-box", "trait", "The method learns nothing of f but its values, although it reads the box."
    ),
)

"""The names that this family adds to the standard vocabulary."""

from optbench import VocabularyEntry

VOCABULARY = (
    VocabularyEntry(
        "value_pair",
        "oracle",
        "Noisy values of f at x and at y, whose two errors an adversary chooses together.",
        "(x, y)",
    ),
)

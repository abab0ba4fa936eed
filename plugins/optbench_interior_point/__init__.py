"""Interior-point methods: Newton steps on barriers, for problems whose structure is known."""

from optbench import Method, Study, VocabularyEntry, hookimpl
from optbench.kit.discovery import defined_in
from optbench_interior_point.vocabulary import VOCABULARY


@hookimpl
def optbench_methods() -> list[Method]:
    """Return the family's methods."""
    return defined_in(__name__, Method)


@hookimpl
def optbench_studies() -> list[Study]:
    """Return the family's studies."""
    return defined_in(__name__, Study)


@hookimpl
def optbench_vocabulary() -> list[VocabularyEntry]:
    """Return the family's own names."""
    return list(VOCABULARY)

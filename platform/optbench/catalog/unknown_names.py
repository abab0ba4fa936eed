"""Finds misspelt names in a method's declarations and bounds.

A theorem that reads an unknown name applies to no run, so a false theorem would never be reported.
"""

from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import cached_property

from optbench.catalog.method_choices import MethodChoice
from optbench.catalog.names_in_code import names_read, possible_numbers
from optbench.catalog.reachable import reachable
from optbench.catalog.registry import Catalog
from optbench.contract.derived import offered_oracles
from optbench.contract.method import ANY_SHAPE
from optbench.contract.naming import as_labels
from optbench.contract.problem import Problem
from optbench.contract.vocabulary import KINDS, STANDARD, Kind, Unresolved

_NEAR = 0.6
"""The similarity from which a known name is suggested."""
_VERY_NEAR = 0.8
"""The similarity from which a name that may be the author's own counts as misspelt."""
_REMEDY = "If the name is new, offer it in a problem or declare it with a VocabularyEntry."
_PLACES: dict[Kind, str] = {
    "oracle": "an oracle, which belongs in needs=",
    "constant": "a constant, which belongs in needs= or in a bound",
    "property": "a property, which belongs in assumes= or requires=",
    "structure": "a structure, which belongs in needs= or in a bound",
    "shape": "a shape, which belongs in handles=",
    "measure": "a measure, which belongs in measure= or c.measured()",
    "trait": "a trait, which belongs in traits=",
    "noise": "a kind of noise, which belongs in tolerates=",
}


class KnownNames:
    """The names that are declared, or offered by one of the given problems."""

    def __init__(self, catalog: Catalog, problems: Iterable[Problem]) -> None:
        self._catalog = catalog
        self._declared = {(entry.kind, entry.name) for entry, _ in catalog.vocabulary()}
        self._names = {kind: {name for each, name in self._declared if each == kind} for kind in KINDS}
        for problem in problems:
            for kind, names in offered_names(problem).items():
                self._names[kind] |= names

    def unknown_in_declarations(self, choice: MethodChoice) -> list[str]:
        """Return a message for each unknown name in `needs`, `handles`, `assumes` and the like."""
        method, properties = choice.method, self._of("property", "shape") - {ANY_SHAPE}
        declarations: dict[str, tuple[Iterable[str], set[str]]] = {
            "needs": (choice.needs, self._of("oracle", "constant", "structure")),
            "handles": (method.handles, self._of("shape")),
            "requires": (method.requires, properties),
            "assumes": ([name for each in method.guarantees for name in each.assumes], properties),
            "traits": (method.traits, self._of("trait")),
            "tolerates": ([name for each in method.guarantees for name in each.tolerates], self._of("noise")),
        }
        return [
            self._message(choice, name, f"in {argument}=", known)
            for argument, (names, known) in declarations.items()
            for name in sorted(set(names) - known)
            # An unknown trait or kind of noise stops no guarantee from being tested on exact oracles.
            if argument not in ("traits", "tolerates") or _near_miss(name, known)
            if not self._may_be_offered(name)
        ]

    def unknown_in_bounds(
        self, choice: MethodChoice, unresolved: Iterable[Unresolved], numbers: Iterable[str]
    ) -> list[str]:
        """Return a message for each unknown name that the guarantees read.

        Args:
            choice: The method.
            unresolved: The names that its guarantees read during scoring, and that a run did not have.
            numbers: The named numbers that its runs reported.
        """
        measures = self._of("measure").union(numbers)
        constants = self._of("constant", "structure").union(numbers, choice.parameters)
        read = set(unresolved).union(*map(names_read, choice.method.guarantees))
        unknown = sorted(it for it in read if it.name not in (measures if it.is_measure else constants))
        of_other_variants = possible_numbers(choice) if unknown else set()
        return [
            self._message(
                choice, name, *(("as a measure", measures) if is_measure else ("in a bound", constants))
            )
            for name, is_measure in unknown
            if name not in of_other_variants and not self._may_be_offered(name)
        ]

    def misspelt_in_problem(self, label: str, problem: Problem) -> list[str]:
        """Return a message for each undeclared name of a problem that is very like a standard one."""
        return [
            f"The problem {label} has the {kind} {name!r}, which is not declared. Did you mean {near!r}?"
            for kind, names in offered_names(problem).items()
            for name in sorted(names)
            if (kind, name) not in self._declared and len(name) > 1
            if (near := _near_miss(name, {entry.name for entry in STANDARD if entry.kind == kind} - names))
        ]

    def _of(self, *kinds: Kind) -> set[str]:
        return {name for kind in kinds for name in self._names[kind]}

    def _may_be_offered(self, name: str) -> bool:
        """Tell whether a name is new, and occurs in the code of one of the user's problems, built or not."""
        return name not in self._of(*KINDS) and name in self._strings_in_problems

    @cached_property
    def _strings_in_problems(self) -> set[str]:
        entries = (entry for kind in ("problems", "modifiers") for entry in self._catalog.entries(kind))
        own = (entry for entry in entries if not entry.plugin.is_built_in)
        strings = {
            text for entry in own for text in reachable(entry.item.function, entry.plugin.package).strings
        }
        return strings | as_labels(strings)

    def _message(self, choice: MethodChoice, name: str, where: str, known: set[str]) -> str:
        opening = f"The method {choice.method.name} has {name!r} {where}"
        if other := next((place for kind, place in _PLACES.items() if name in self._names[kind]), None):
            return f"{opening}, but that is the name of {other}."
        if "," in name:
            return f"{opening}. Give several names as a tuple of strings."
        nearest = _nearest(name, known, _NEAR)
        guess = f"Did you mean {nearest!r}? " if nearest else ""
        return f"{opening}, which is not a known name. {guess}{_REMEDY}"


def offered_names(problem: Problem) -> dict[Kind, set[str]]:
    """Return the names that a problem uses, by kind."""
    oracles = offered_oracles(problem)
    return {
        "oracle": set(oracles),
        "constant": {*problem.constants, *problem.geometry_constants},
        "structure": set(problem.structure),
        "property": set(problem.properties),
        "shape": set(problem.shape),
        "measure": set(problem.measures),
        "trait": {trait for lower in problem.lower_bounds for trait in lower.binds},
        "noise": {kind for query in oracles.values() for kind in query.noise},
    }


def _nearest(name: str, known: Iterable[str], least: float) -> str | None:
    """Return the most similar name. Case and the choice of dash or underscore only break ties."""

    def similarity(other: str) -> tuple[float, float]:
        plain = (text.lower().replace("_", "-") for text in (name, other))
        return SequenceMatcher(None, next(plain), next(plain)).ratio(), SequenceMatcher(
            None, name, other
        ).ratio()

    nearest = max(sorted(known), key=similarity, default=None)
    return nearest if nearest is not None and similarity(nearest)[0] >= least else None


def _near_miss(name: str, known: Iterable[str]) -> str | None:
    """Return a known name that differs by a letter or two. A prefix such as "non" makes another name."""
    return _nearest(name, (other for other in known if abs(len(other) - len(name)) <= 1), _VERY_NEAR)

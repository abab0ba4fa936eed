"""Finds misspelt names in a method's declarations and bounds.

A theorem that reads an unknown name applies to no run, so a false theorem would never be reported.
"""

from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from types import CodeType, FunctionType

from optbench.catalog.method_choices import MethodChoice
from optbench.catalog.registry import Catalog
from optbench.contract.derived import offered_oracles
from optbench.contract.method import Method
from optbench.contract.problem import Problem
from optbench.contract.vocabulary import KINDS, Kind, Unresolved

_NEAR = 0.6
"""The similarity from which a known name is suggested."""
_VERY_NEAR = 0.75
"""The similarity from which a trait or a kind of noise counts as misspelt, and not as the author's own."""
_REMEDY = "If the name is new, offer it in a problem or declare it with a VocabularyEntry."


class KnownNames:
    """The names that are declared, or offered by one of the given problems."""

    def __init__(self, catalog: Catalog, problems: Iterable[Problem]) -> None:
        self._names: dict[Kind, set[str]] = {kind: set() for kind in KINDS}
        for entry, _ in catalog.vocabulary():
            self._names[entry.kind].add(entry.name)
        for problem in problems:
            for kind, names in offered_names(problem).items():
                self._names[kind] |= names

    def unknown_in_declarations(self, choice: MethodChoice) -> list[str]:
        """Return a message for each unknown name in `needs`, `handles`, `assumes` and the like."""
        method = choice.method
        assumed = {name for guarantee in method.guarantees for name in guarantee.assumes}
        tolerated = {name for guarantee in method.guarantees for name in guarantee.tolerates}
        declarations: list[tuple[str, Iterable[str], tuple[Kind, ...]]] = [
            ("needs", choice.needs, ("oracle", "constant", "structure")),
            ("handles", method.handles, ("shape",)),
            ("requires", method.requires, ("property", "shape")),
            ("assumes", assumed, ("property", "shape")),
            ("traits", method.traits, ("trait",)),
            ("tolerates", tolerated, ("noise",)),
        ]
        messages = []
        for argument, names, kinds in declarations:
            known = self._of(kinds)
            for name in sorted(set(names) - known):
                # An unknown trait or kind of noise stops no guarantee from being tested on exact oracles.
                if argument not in ("traits", "tolerates") or _nearest(name, known, _VERY_NEAR):
                    messages.append(self._message(choice, name, f"in {argument}=", known))
        return messages

    def unknown_in_bounds(
        self, choice: MethodChoice, unresolved: Iterable[Unresolved], numbers: Iterable[str]
    ) -> list[str]:
        """Return a message for each name that a guarantee read in vain, and that no run could have.

        `numbers` are the named numbers that the method's runs reported. Another variant of the method may
        report more, so a name that occurs in the method's code, or in a function that it calls, is not
        unknown either.
        """
        reported = set(numbers)
        in_code = _strings_reached_from(choice.method)
        measures = self._of(("measure",)) | reported
        constants = self._of(("constant", "structure")) | reported | choice.parameters.keys()
        return [
            self._message(choice, name, "as a guarantee's measure" if is_measure else "in a bound", known)
            for name, is_measure in sorted(unresolved)
            if name not in (known := measures if is_measure else constants) and name not in in_code
        ]

    def _of(self, kinds: Iterable[Kind]) -> set[str]:
        return {name for kind in kinds for name in self._names[kind]}

    def _message(self, choice: MethodChoice, name: str, where: str, known: set[str]) -> str:
        opening = f"The method {choice.method.name} has {name!r} {where}"
        if other := next((kind for kind in KINDS if name in self._names[kind]), None):
            return f"{opening}, but that is the name of {'an' if other == 'oracle' else 'a'} {other}."
        nearest = _nearest(name, known, _NEAR)
        return f"{opening}, which is not a known name. {f'Did you mean {nearest!r}?' if nearest else _REMEDY}"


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


def _strings_reached_from(method: Method) -> set[str]:
    """Return the strings in a method's code and in the global functions that it names, at any depth.

    The strings include the keywords of calls to `Step`.
    """
    strings, seen, waiting = set[str](), set[FunctionType](), list[object]([method])
    while waiting:
        item = waiting.pop()
        function = item.function if isinstance(item, Method) else item
        if isinstance(function, FunctionType) and function not in seen:
            seen.add(function)
            for part in _parts_of(function.__code__):
                if isinstance(part, str):
                    strings.add(part)
                elif isinstance(part, CodeType):
                    waiting += map(function.__globals__.get, part.co_names)
    return strings


def _parts_of(constant: object) -> Iterator[object]:
    """Yield compiled code or a constant, and all that is nested in it."""
    yield constant
    nested = constant.co_consts if isinstance(constant, CodeType) else constant
    if isinstance(nested, tuple):
        for part in nested:
            yield from _parts_of(part)

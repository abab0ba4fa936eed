"""Lets a plugin's hooks return whatever its modules define, so that a new file needs no registration."""

from functools import cache
from importlib import import_module
from pkgutil import walk_packages
from types import ModuleType
from typing import TypeVar

from optbench.contract.definitions import Modifier, ProblemDefinition
from optbench.contract.method import Method
from optbench.contract.study import Study
from optbench.contract.vocabulary import VocabularyEntry, vocabulary_in

_Defined = TypeVar("_Defined", Method, ProblemDefinition, Modifier, Study)


def defined_in(package: str, kind: type[_Defined]) -> list[_Defined]:
    """Import every module of a package, and return the objects of one kind that they define, by name.

    Objects imported from other packages, and those bound only to names with a leading underscore, are left
    out.
    """
    found = {
        value
        for module in _modules(package)
        for name, value in vars(module).items()
        if isinstance(value, kind) and not name.startswith("_")
        if f"{value.function.__module__}.".startswith(f"{package}.")
    }
    return sorted(found, key=lambda item: item.name)


def vocabulary_of(package: str) -> list[VocabularyEntry]:
    """Import every module of a package, and return the vocabulary entries that they hold, also in lists."""
    return list(
        dict.fromkeys(vocabulary_in(item for module in _modules(package) for item in vars(module).values()))
    )


@cache
def _modules(package: str) -> list[ModuleType]:
    root = import_module(package)
    return [root, *(import_module(found.name) for found in walk_packages(root.__path__, f"{package}."))]

"""Derives the names in a new plugin, and checks that none is already in use."""

import re
from dataclasses import dataclass
from importlib.util import find_spec

from optbench.catalog.method_choices import ALL
from optbench.catalog.registry import PYTHON, Catalog
from optbench.contract.errors import InputError

_LONGEST = 40


@dataclass(frozen=True)
class PluginNames:
    """The names in a plugin. The examples are for `bench new-plugin my-idea`.

    Attributes:
        method: The method and its family: my-idea.
        problem: The example problem: my-idea-bowl.
        distribution: The name that pip knows: optbench-my-idea.
        package: The name to import: optbench_my_idea.
    """

    method: str
    problem: str
    distribution: str
    package: str


def names_for(name: str) -> PluginNames:
    """Return the names that follow from the one that the user gave."""
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name) or len(name) > _LONGEST:
        raise InputError(
            f"{name!r} cannot name a plugin. Start with a letter, and use at most {_LONGEST} lower-case "
            "letters, digits and single dashes, as in my-idea."
        )
    stem = name.replace("_", "-").removeprefix("optbench-")
    names = PluginNames(stem, f"{stem}-bowl", f"optbench-{stem}", f"optbench_{stem.replace('-', '_')}")
    catalog = Catalog.load()
    owners = dict.fromkeys((ALL, PYTHON, "optbench"), "optbench itself")
    for kind in ("methods", "problems", "suites"):
        owners |= {entry.item.name: f"an installed {kind[:-1]}" for entry in catalog.entries(kind)}
    owners |= {plugin.name: "an installed plugin" for plugin in catalog.plugins}
    if find_spec(names.package):
        owners[names.package] = "an installed package"
    for wanted in (names.method, names.problem, names.package):
        if wanted in owners:
            raise InputError(
                f"The name {wanted} is taken by {owners[wanted]}. Choose a name other than {name}."
            )
    return names

"""Finds in a method's code the names that its bounds read and that its steps report."""

import ast
import dis
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from optbench.catalog.method_choices import MethodChoice
from optbench.catalog.packages import built_in_modules
from optbench.catalog.plugin_files import syntax
from optbench.catalog.reachable import reachable
from optbench.contract.guarantees import Guarantee
from optbench.contract.vocabulary import Unresolved

_MEMBERS = ("calls", "parameters", "measured", "largest")
"""The attributes of `Constants` that are no constants."""


def names_read(guarantee: Guarantee) -> set[Unresolved]:
    """Return the measure, and each `c.name` in the bound and the condition. Their helpers are not read."""
    constants = {*_attributes(guarantee.bound, 1), *_attributes(guarantee.when, 0)}.difference(_MEMBERS)
    return {Unresolved(guarantee.measure, True), *(Unresolved(name, False) for name in constants)}


def possible_numbers(choice: MethodChoice) -> set[str]:
    """Return the keywords of `Step` in the files that the method reaches, so in any of its variants.

    Where the keywords are computed, or there is no source, every string that the method reaches may be one.
    """
    package = choice.plugin.package if choice.plugin else None
    reached = reachable(choice.method.function, package, "optbench.kit", *built_in_modules())
    trees = [syntax(Path(file)) for file in reached.files if not file.startswith("<string")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    classes = (node for node in nodes if isinstance(node, ast.ClassDef))
    steps = (
        "Step",
        *(kind.name for kind in classes if any("Step" in ast.unparse(base) for base in kind.bases)),
    )
    calls = [node for node in nodes if isinstance(node, ast.Call) and ast.unparse(node.func).endswith(steps)]
    keywords = {keyword.arg for call in calls for keyword in call.keywords}
    is_computed = None in keywords or any(getattr(node, "attr", None) == "numbers" for node in nodes)
    if is_computed or not all(tree.body for tree in trees):
        return {*filter(None, keywords), *reached.strings}
    return set(filter(None, keywords))


def _attributes(function: object, position: int) -> Iterator[str]:
    """Yield the attributes that a plain function reads from one of its arguments."""
    code = getattr(function, "__code__", None)
    if code is None or hasattr(function, "__self__") or code.co_argcount <= position:
        return
    argument, steps = code.co_varnames[position], list(dis.get_instructions(code))
    if any(step.opname.startswith("STORE") and step.argval == argument for step in steps):
        return
    for load, step in pairwise(steps):
        loaded = load.argval[-1] if isinstance(load.argval, tuple) and load.argval else load.argval
        is_argument = load.opname.startswith(("LOAD_FAST", "LOAD_DEREF")) and loaded == argument
        if is_argument and step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            yield step.argval

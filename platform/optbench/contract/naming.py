"""Names and summaries, taken from the functions that define methods and problems."""

import inspect
import re
from collections.abc import Callable, Iterable
from typing import TypeAlias

Names: TypeAlias = str | Iterable[str]
"""One name or several."""


def registered_name(function: Callable[..., object], name: str | None) -> str:
    """Return the given name, or else the function's name with dashes for underscores."""
    if name is None:
        return getattr(function, "__name__", type(function).__name__).strip("<_>").replace("_", "-")
    if not re.fullmatch(r"\w[\w.+-]*", name):
        raise ValueError(f"{name!r} is not a valid name: use letters, digits, dashes and dots")
    return name


def paragraphs(function: Callable[..., object]) -> list[str]:
    """Return the paragraphs of a function's docstring, each on one line."""
    return [" ".join(part.split()) for part in (inspect.getdoc(function) or "").split("\n\n")]


def as_names(names: Names) -> tuple[str, ...]:
    """Return the names in order and without duplicates. A single string is one name."""
    listed = (names,) if isinstance(names, str) else tuple(dict.fromkeys(names))
    if not all(isinstance(name, str) for name in listed):
        raise TypeError(f"expected names, got {listed!r}")
    return listed


def as_distributions(packages: Names) -> tuple[str, ...]:
    """Return the names of distributions, as pip takes them but with no version or extra."""
    names = as_names(packages)
    for name in names:
        if not re.fullmatch(r"[A-Za-z0-9][\w.-]*", name):
            raise ValueError(f"packages= takes the names of distributions, such as 'nlopt', not {name!r}")
    return names


def as_labels(labels: Names) -> frozenset[str]:
    """Return properties or shapes in one spelling, so that "strongly convex" is "strongly-convex"."""
    return frozenset(re.sub(r"[ _]", "-", label) for label in as_names(labels))

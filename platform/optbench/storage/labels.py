"""Reads and extends the labels of stored runs, such as `lasso:data=a.csv` and `fista:step=2 [folder]`."""

import re

_SEPARATOR = re.compile(r":(?=[A-Za-z_][\w-]*=)")
_PATH = re.compile(r"[/\\]|\.[A-Za-z][\w-]*$")
_MARKS = re.compile(r"( \[[^\[\]]*\])*$")


def marked(label: str, mark: str) -> str:
    """Return the label with a mark that tells it from another."""
    return f"{label} [{mark}]"


def marks_of(label: str) -> str:
    """Return the end of the label that `marked` added."""
    found = _MARKS.search(label)
    return found[0] if found else ""


def name_of(label: str) -> str:
    """Return the label without its parameters and marks."""
    return label.removesuffix(marks_of(label)).partition(":")[0]


def without_paths(label: str) -> tuple[str, ...]:
    """Return the name and the sorted parameters, without the values that are paths of files."""
    name, *parameters = _SEPARATOR.split(label)
    pairs = (parameter.partition("=")[::2] for parameter in parameters)
    return name, *sorted(
        key if key == "data" or _PATH.search(value) else f"{key}={value}" for key, value in pairs
    )

"""The distributions that a method, a problem or a plugin requires, and their installed versions."""

import re
from collections.abc import Iterable
from functools import cache
from importlib.metadata import PackageNotFoundError, distribution

HOST = "optbench"
"""The distribution of the host and the built-in plugins."""


@cache
def built_in_modules() -> frozenset[str]:
    """Return the top-level packages of optbench's own distribution."""
    return frozenset(point.module.partition(".")[0] for point in distribution(HOST).entry_points)


def installed_versions(packages: Iterable[str]) -> dict[str, str]:
    """Return the version of each of the distributions that is installed."""
    return {name: found[0] for name in packages if (found := _installed(name))}


def versions_with_requirements(packages: Iterable[str]) -> dict[str, str]:
    """Return the installed versions of the distributions, and of all that they require without extras."""
    versions, waiting = {}, list(packages)
    while waiting:
        name = re.sub(r"[-_.]+", "-", waiting.pop()).lower()
        if name not in versions and name != HOST and (found := _installed(name)):
            versions[name] = found[0]
            waiting += [
                re.split(r"[^\w.-]", line)[0] for line in found[1] if not re.search(r"\bextra\b", line)
            ]
    return versions


def why_missing(packages: Iterable[str]) -> str | None:
    """Return a sentence with the install command, if any of the distributions is not installed."""
    missing = [name for name in packages if _installed(name) is None]
    return f"Not installed: {', '.join(missing)}. Run `pip install {' '.join(missing)}`." if missing else None


def _installed(name: str) -> tuple[str, list[str]] | None:
    try:
        metadata = distribution(name).metadata
    except PackageNotFoundError:
        return None
    return metadata["Version"], metadata.get_all("Requires-Dist") or []

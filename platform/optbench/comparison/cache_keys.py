"""The key by which a stored run is found: a digest of all that the run is known to depend on beforehand."""

import math
import os
import platform
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from optbench.catalog.packages import built_in_modules, installed_versions, versions_with_requirements
from optbench.catalog.plugins import Plugin
from optbench.catalog.reachable import Reachable, reachable
from optbench.catalog.registry import Catalog
from optbench.catalog.specs import is_file
from optbench.instances.instance import Instance
from optbench.instances.measures import measures_of
from optbench.running.job import Job
from optbench.storage.digests import digest, file_digest, package_digest
from optbench.storage.stamps import is_library, stamp

_KEY_LENGTH = 20
_LONGEST_NAME, _MOST_NAMES, _MOST_FOLDERS = 250, 2000, 10


class _Code(NamedTuple):
    """The digest is the same on every machine that has the same code. The stamps of its libraries are not."""

    digest: str
    stamps: list[str]
    reached: Reachable | None


class Keys:
    """Computes the keys of one comparison, reading each file once."""

    def __init__(self, catalog: Catalog) -> None:
        """Create the keys before any problem is built, since building may change module-level values."""
        self._code, self._code_as_loaded = cache(self._code_of), cache(self._code_of)
        self._named, self._since = cache(_files_named_by), catalog.loaded_at
        self._problem = cache(self._problem_of)
        self._file, self._stamp = cache(file_digest), cache(stamp)
        self._versions = cache(versions_with_requirements)
        self._libraries = [platform.python_version(), version("numpy"), version("scipy")]
        self._optbench = [package_digest(name) for name in sorted({"optbench", *built_in_modules()})]
        for plugin in catalog.plugins:
            if not plugin.is_built_in:
                for method in plugin.contents.get("methods", ()):
                    self._code_as_loaded(method, plugin, method.packages)
                for builder in (*plugin.contents.get("problems", ()), *plugin.contents.get("modifiers", ())):
                    self._code_as_loaded(builder.function, plugin, builder.packages)

    def series(self, job: Job) -> str | None:
        """Digest all that the job depends on but its seed, or return None if something cannot be digested."""
        choice = job.choice
        problem, code = (
            self._problem(job.instance),
            self._code(choice.method, choice.plugin, choice.method.packages),
        )
        if problem is None or code is None:
            return None
        method = [choice.family, choice.method.name, code[:2], self._arguments(choice.parameters)]
        return digest([self._libraries, self._optbench, problem, method, job.settings])[:_KEY_LENGTH]

    def code(self, job: Job) -> str | None:
        """Return a digest of the method's code alone, with the values and the packages that the code uses."""
        method = job.choice.method
        code = self._code_as_loaded(method, job.choice.plugin, method.packages)
        return None if code is None else code.digest[:_KEY_LENGTH]

    def problem_code(self, job: Job) -> str | None:
        """Return a digest of the code of a user's problem, if that is known."""
        call = job.instance.choice.calls[0]
        code = None if call.is_built_in else self._code_as_loaded(call.function, call.plugin, call.packages)
        return None if code is None else code.digest[:_KEY_LENGTH]

    def named_files(self, job: Job) -> dict[str, str]:
        """Return the stamps of the files that a string in the job's code names, and that it so may read."""
        codes = [self._code(call.function, call.plugin, call.packages) for call in job.instance.choice.calls]
        codes.append(self._code(job.choice.method, job.choice.plugin, job.choice.method.packages))
        paths = (path for code in codes if code and code.reached for path in self._named(code.reached))
        # A file that loading or building has written is the code's output.
        return {path: self._stamp(path) for path in paths if _modified_at(path) < self._since}

    def _problem_of(self, instance: Instance) -> str | None:
        calls = [
            [
                call.name,
                (code := self._code(call.function, call.plugin, call.packages)) and code[:2],
                self._arguments(call.arguments),
            ]
            for call in instance.choice.calls
        ]
        # A run on a resisting oracle is scored on a problem that is not stored, so it cannot be reused.
        if instance.content is None or instance.problem.reveal or any(code is None for _, code, _ in calls):
            return None
        # The fingerprint calls the objective, and so changes with data that is loaded only then.
        return digest([calls, instance.content, instance.choice.is_built_in or fingerprint(instance, 0.0)])

    def _arguments(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Replace the name of each file by its path and a digest of its content."""
        files = {
            name: Path(value).expanduser().resolve()
            for name, value in arguments.items()
            if isinstance(value, str | Path) and is_file(str(value))
        }
        return {**arguments, **{name: [str(path), self._file(path)] for name, path in files.items()}}

    def _code_of(self, item: object, plugin: Plugin | None, packages: tuple[str, ...]) -> _Code | None:
        if plugin is None or not (plugin.installed or plugin.path):
            return None
        versions = self._versions((*packages, *plugin.versions))
        if plugin.is_built_in:
            return _Code(digest([self._optbench, versions]), [], None)
        reached = reachable(item, plugin.package)
        return (
            None
            if reached.digest is None
            else _Code(digest([reached.digest, versions]), sorted(reached.stamps), reached)
        )


def _files_named_by(reached: Reachable) -> list[str]:
    """Each string is tried from the working folder, from the code's folders, and from a few that it names."""
    names = sorted(text for text in reached.strings if 0 < len(text) < _LONGEST_NAME and text.isprintable())
    if len(names) > _MOST_NAMES:  # they are data
        names = [name for name in names if "." in name or os.sep in name][:_MOST_NAMES]
    code = {os.path.abspath(file) for file in reached.files if not is_library(file)}  # noqa: PTH100
    folders = sorted({Path.cwd(), *(Path(file).parent for file in code)})
    inner = (folder / name for name in names for folder in folders if name != os.sep)
    folders += list(islice(filter(os.path.isdir, inner), _MOST_FOLDERS))
    paths = {os.path.normpath(folder / name) for folder in folders for name in names}
    return sorted(filter(is_file, paths - code))


def _modified_at(path: str) -> float:
    try:
        return Path(path).stat().st_mtime
    except OSError:
        return math.inf


def package_versions(plugin: Plugin | None, packages: tuple[str, ...]) -> dict[str, str]:
    """Return the versions to store with a run: its method's distribution, and the declared packages."""
    return (plugin.versions if plugin else {}) | installed_versions(packages)


def lone_series(job: Job) -> str:
    """Return a series digest for a job that cannot be reused. The digest is unique to this comparison."""
    return digest([job.instance.token, job.choice.label])[:_KEY_LENGTH]


def run_key(series: str, seed: int | None) -> str:
    """Return the key of one seed of a series."""
    return digest([series, seed])[:_KEY_LENGTH]


def fingerprint(instance: Instance, optimum: float) -> str:
    """Return a digest of a problem's numbers, its optimum, and its measures at two points.

    The digest leaves out the source code, so that an unrelated edit does not change the fingerprint.
    """
    reference = instance.reference
    start = reference.problem.start
    probe = start + np.random.default_rng(0).uniform(0, 0.1, start.shape) * (np.abs(start) + 0.1)
    try:
        with np.errstate(all="ignore"):
            probed = [measure(probe.copy()) for measure in measures_of(reference.problem).values()]
    except Exception:  # the probe is outside the objective's domain
        probed = []
    parts = [instance.numbers, start.size, dict(reference.at_start), probed, optimum]
    return digest(parts)[:_KEY_LENGTH]

"""Decides when a stored run may be reused. A run's key is a digest of everything the run depends on."""

import platform
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from optbench.catalog import plugin_files
from optbench.catalog.plugins import Plugin
from optbench.catalog.specs import is_file
from optbench.instances.instance import Instance
from optbench.instances.measures import measures_of
from optbench.running.job import Job
from optbench.storage.digests import digest, file_digest, package_digest

_HOST = "optbench"
_KEY_LENGTH = 20


class Keys:
    """Computes the keys of one comparison, reading each file once."""

    def __init__(self, plugins: Iterable[Plugin]) -> None:
        self._installed = [plugin for plugin in plugins if plugin.installed]
        self._code = cache(self._code_of)
        self._problem = cache(self._problem_of)
        self._package = cache(package_digest)
        self._file = cache(file_digest)
        self._libraries = [
            platform.python_version(),
            version("numpy"),
            version("scipy"),
            self._package(_HOST),
        ]

    def series(self, job: Job) -> str | None:
        """Return a digest of everything that the job depends on except its seed.

        The seeds of one method on one problem share this digest. Return None if some part cannot be hashed.
        """
        choice = job.choice
        problem, code = self._problem(job.instance), self._code(choice.plugin)
        if problem is None or code is None:
            return None
        method = [choice.family, choice.method.name, code, self._arguments(choice.parameters)]
        parts = [self._libraries, problem, method, job.settings]
        return digest(parts)[:_KEY_LENGTH]

    def code(self, job: Job) -> str | None:
        """Return a digest of the method's code alone."""
        code = self._code(job.choice.plugin)
        return None if code is None else digest(code)[:_KEY_LENGTH]

    def _problem_of(self, instance: Instance) -> str | None:
        calls = [
            [call.name, self._code(call.plugin), self._arguments(call.arguments)]
            for call in instance.choice.calls
        ]
        # A revealed problem is not stored, so a run on a resisting oracle could not be scored again.
        if instance.content is None or instance.problem.reveal or any(code is None for _, code, _ in calls):
            return None
        return digest([calls, instance.content])

    def _arguments(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Replace the name of each file by its path and a digest of its content."""
        files = {
            name: Path(value).expanduser().resolve()
            for name, value in arguments.items()
            if isinstance(value, str | Path) and is_file(str(value))
        }
        return {**arguments, **{name: [str(path), self._file(path)] for name, path in files.items()}}

    def _code_of(self, plugin: Plugin | None) -> list[str | None] | None:
        """Return digests of all the code that a plugin may use, or None for objects given in Python.

        An installed plugin may use its own distribution and optbench. A plugin file may use every installed
        plugin, and whatever else the file imports.
        """
        if plugin is None or not (plugin.installed or plugin.path):
            return None
        reachable = [
            other
            for other in self._installed
            if plugin.path or other.distribution in (plugin.distribution, _HOST)
        ]
        sources = plugin_files.sources(plugin.path) if plugin.path else []
        packages = [self._package(other.module or "") for other in reachable]
        return [*packages, *map(self._file, sources), *plugin_files.library_stamps(sources)]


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

"""Sends a job to a fresh process. If its problem cannot be pickled, that process builds the problem."""

import io
import math
import pickle
from contextlib import chdir, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from optbench.catalog.method_choices import MethodChoice
from optbench.catalog.plugins import Plugin, file_plugin, installed_plugins
from optbench.catalog.problem_choices import Call, ProblemChoice
from optbench.contract.arrays import Vector
from optbench.contract.problem import Optimum
from optbench.execution.pickling import Pickler, pickled
from optbench.instances.instance import Instance
from optbench.instances.measures import objective_of
from optbench.running.job import Job

_AGREEMENT = 1e4
"""In machine epsilons. A library may sum in another order in the fresh process, which has one thread."""


def pickled_job(job: Job) -> bytes:
    """Return the bytes for `loaded_job`. Raises if an object in the job cannot be sent."""
    plugins = (job.choice.plugin, *(call.plugin for call in job.instance.choice.calls))
    files = [(plugin.name, plugin.path) for plugin in plugins if plugin and plugin.path]
    job = replace(job)  # without its cached properties, which hold the problem's oracles
    value = _probed(job)
    is_repeatable = repr(value) == repr(_probed(job))  # an objective may draw its own noise
    return pickle.dumps((files, _pickled(job), value if is_repeatable else None))


def loaded_job(sent: bytes) -> Job:
    """Return the job, once its plugin files have set up their libraries. Raises if the problem differs."""
    files, content, expected = pickle.loads(sent)
    for name, path in files:
        _loaded(name, path)
    job: Job = pickle.loads(content)
    tolerance = _AGREEMENT * job.instance.reference.epsilon
    if expected is not None and not np.allclose(
        _probed(job), expected, rtol=tolerance, atol=0, equal_nan=True
    ):
        raise ValueError(
            "the objective has other values there. Seed the problem's random numbers, and configure "
            "libraries in the problem's function or in a plugin file, and not in the calling script"
        )
    return job


def _probed(job: Job) -> float:
    """Return the objective near the start of a user's problem, or NaN."""
    problem = job.instance.reference.problem
    if not (job.instance.choice.is_built_in or job.instance.problem.reveal):
        with suppress(Exception), np.errstate(all="ignore"):  # the point is outside the objective's domain
            return objective_of(problem)(
                problem.start + np.random.default_rng(0).uniform(0, 0.1, problem.start.shape)
            )
    return math.nan


def _pickled(job: Job) -> bytes:
    with suppress(Exception):
        return pickled(job)
    stream = io.BytesIO()
    _RebuildingPickler(stream, pickle.HIGHEST_PROTOCOL).dump(job)
    return stream.getvalue()


class _RebuildingPickler(Pickler):
    """Writes an instance as the calls that build it, and a plugin's function as its name."""

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, Instance):
            reference = item.reference
            known = reference.optimum, reference.problem.minimizer
            return _rebuilt, (item.choice, item.folder, *known)
        if isinstance(item, Call) and _can_be_loaded(item.plugin):
            return _call, (item.plugin, item.name.rpartition("/")[2], dict(item.arguments))
        if isinstance(item, MethodChoice) and _can_be_loaded(item.plugin) and _is_registered(item):
            return _method, (item.plugin, item.method.name, vars(item) | {"method": None})
        return super().reducer_override(item)


def _can_be_loaded(plugin: Plugin | None) -> bool:
    return plugin is not None and (plugin.installed or plugin.path is not None)


def _is_registered(choice: MethodChoice) -> bool:
    """`bench check` wraps a method in a probe, which its plugin does not have."""
    return choice.plugin is not None and choice.method in choice.plugin.contents.get("methods", ())


def _rebuilt(
    choice: ProblemChoice, folder: Path, optimum: Optimum | None, minimizer: Vector | None
) -> Instance:
    with chdir(folder):
        return Instance.build(choice, known=(optimum, minimizer))


def _call(plugin: Plugin, name: str, arguments: dict[str, Any]) -> Call:
    return Call(name, _registered(plugin, name, "problems", "modifiers").function, arguments, plugin)


def _method(plugin: Plugin, name: str, fields: dict[str, Any]) -> MethodChoice:
    return MethodChoice(**fields | {"method": _registered(plugin, name, "methods")})


def _registered(plugin: Plugin, name: str, *kinds: str) -> Any:
    contents = _loaded(plugin.name, plugin.path).contents
    return next(item for kind in kinds for item in contents[kind] if item.name == name)


@cache
def _loaded(name: str, path: Path | None) -> Plugin:
    return file_plugin(path) if path else next(it for it in installed_plugins() if it.name == name)

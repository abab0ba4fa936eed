"""Sends a job to a fresh process. If its problem cannot be pickled, that process builds the problem."""

import io
import pickle
from contextlib import chdir, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from optbench.catalog.method_choices import MethodChoice
from optbench.catalog.plugins import Plugin, file_plugin, installed_plugins
from optbench.catalog.problem_choices import Call, ProblemChoice
from optbench.contract.arrays import Vector
from optbench.contract.problem import Optimum
from optbench.execution.pickling import Pickler, pickled
from optbench.instances.instance import Instance
from optbench.running.job import Job


def pickled_job(job: Job) -> bytes:
    """Return bytes from which `pickle.loads` gives the job. Raises if an object in it cannot be sent."""
    job = replace(job)  # without its cached properties, which hold the problem's oracles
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
            known = reference.optimum, reference.problem.minimizer, reference.at_start["value"]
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
    choice: ProblemChoice, folder: Path, optimum: Optimum | None, minimizer: Vector | None, start_value: float
) -> Instance:
    with chdir(folder):
        instance = Instance.build(choice, known=(optimum, minimizer))
    if repr(instance.reference.at_start["value"]) != repr(start_value):
        raise ValueError("the problem is different each time that it is built: seed its random numbers")
    return instance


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

"""Loads plugins from entry points and files, and asks each what it registers."""

import sys
import types
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

import pluggy

from optbench import hookspecs
from optbench.catalog import plugin_files
from optbench.contract.definitions import FileFormat, Modifier, ProblemDefinition, Suite
from optbench.contract.errors import InputError
from optbench.contract.messages import describe_exception
from optbench.contract.method import Method
from optbench.contract.study import Study
from optbench.contract.vocabulary import VocabularyEntry

_TYPES = {
    "methods": Method,
    "problems": ProblemDefinition,
    "modifiers": Modifier,
    "formats": FileFormat,
    "suites": Suite,
    "studies": Study,
    "vocabulary": VocabularyEntry,
}
KINDS = tuple(_TYPES)


@dataclass(frozen=True, eq=False)
class Plugin:
    """A source of registrations: an installed package, a file, or objects given in Python.

    Attributes:
        name: The entry point's name or the file's stem. It is the family of the plugin's methods.
        contents: What it registers, by kind.
        distribution: The installed distribution that holds it.
        version: That distribution's version.
        module: What the entry point names.
        path: The file, for a plugin that is one.
        error: Why it did not load.
    """

    name: str
    contents: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    distribution: str | None = None
    version: str | None = None
    module: str | None = None
    path: Path | None = None
    error: str | None = None

    @property
    def installed(self) -> bool:
        """Whether it came through an entry point."""
        return self.module is not None

    @property
    def versions(self) -> dict[str, str]:
        """The version of its distribution by name; empty for a plugin that is not installed."""
        return {self.distribution: self.version} if self.distribution and self.version else {}

    def __getstate__(self) -> dict[str, Any]:
        """A run that is sent to another process takes its own method along, and not the whole family."""
        return vars(self) | {"contents": {}}


def installed_plugins() -> list[Plugin]:
    """Load every entry point of the group. A broken one is returned with its error and no contents."""
    points = entry_points(group=hookspecs.PROJECT)
    releases = {dist: (dist.name, dist.version) for dist in {point.dist for point in points} if dist}
    plugins = [_load_entry_point(point, releases[point.dist] if point.dist else ()) for point in points]
    return sorted(plugins, key=lambda plugin: plugin.name)


def file_plugin(path: Path) -> Plugin:
    """Load a file, which registers what it defines and what its hooks, if it has any, return."""
    module = plugin_files.execute(path)
    try:
        hooked = _call_hooks(module)
    except (Exception, SystemExit) as error:
        raise InputError(f"The plugin {path} does not load: {describe_exception(error)}") from error
    defined = [value for value in vars(module).values() if not _is_imported_from_installed(value)]
    plugin = object_plugin(path.stem, [*defined, *(item for items in hooked.values() for item in items)])
    plugin = replace(plugin, path=path.resolve())
    if not any(plugin.contents.values()):
        raise InputError(
            f"The plugin {path} registers nothing. Decorate a function with @method or @problem."
        )
    return plugin


def object_plugin(name: str, objects: Iterable[object]) -> Plugin:
    """Gather the registrable ones among some objects."""
    unique = list({id(item): item for item in objects}.values())
    contents = {
        kind: tuple(item for item in unique if isinstance(item, type_)) for kind, type_ in _TYPES.items()
    }
    return Plugin(name, contents)


def _is_imported_from_installed(value: object) -> bool:
    """Tell a method that a file merely builds on from one that it, or a module beside it, defines."""
    function = getattr(value, "function", None) if isinstance(value, tuple(_TYPES.values())) else None
    home = sys.modules.get(getattr(function, "__module__", None) or "")
    return home is not None and any(item is value for item in vars(home).values())


def _load_entry_point(entry_point: EntryPoint, release: tuple[str, str] | tuple[()]) -> Plugin:
    distribution, version = release or (None, None)
    plugin = Plugin(entry_point.name, distribution=distribution, version=version, module=entry_point.module)
    try:
        return replace(plugin, contents=_call_hooks(entry_point.load()))
    except (Exception, SystemExit) as error:
        return replace(plugin, error=describe_exception(error))


def _call_hooks(namespace: types.ModuleType) -> dict[str, tuple[Any, ...]]:
    # A manager of its own ties every result, and every failure, to this plugin.
    manager = pluggy.PluginManager(hookspecs.PROJECT)
    manager.add_hookspecs(hookspecs)
    manager.register(namespace)
    manager.check_pending()  # a misspelt hook
    contents = {}
    for kind in KINDS:
        items = tuple(item for result in getattr(manager.hook, f"optbench_{kind}")() for item in result)
        for item in items:
            if not isinstance(item, _TYPES[kind]):
                raise TypeError(
                    f"optbench_{kind}() returned {item!r}, which is not a {_TYPES[kind].__name__}"
                )
        contents[kind] = items
    return contents

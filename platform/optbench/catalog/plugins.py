"""Loads plugins from entry points and files, and collects what each plugin registers."""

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
from optbench.catalog.packages import HOST
from optbench.contract.definitions import FileFormat, Modifier, ProblemDefinition, Suite
from optbench.contract.errors import InputError
from optbench.contract.messages import describe_exception
from optbench.contract.method import Method
from optbench.contract.study import Study
from optbench.contract.vocabulary import VocabularyEntry, vocabulary_in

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
    """A source of methods, problems and so on: an installed package, a file, or objects given in Python.

    Attributes:
        name: The entry point's name or the file's stem. This is also the family of the plugin's methods.
        contents: The registered objects, by kind.
        distribution: The installed distribution that contains the plugin.
        version: That distribution's version.
        module: The module that the entry point names.
        path: The plugin's file, if the plugin is a single file.
        error: Why the plugin did not load.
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
        """Whether the plugin was loaded from an entry point."""
        return self.module is not None

    @property
    def package(self) -> str | None:
        """The top-level package of an installed plugin."""
        return self.module and self.module.partition(".")[0]

    @property
    def is_built_in(self) -> bool:
        """Whether the plugin is part of optbench's own distribution."""
        return self.distribution == HOST

    @property
    def versions(self) -> dict[str, str]:
        """Maps the plugin's distribution to its version. Empty if the plugin is not installed."""
        return {self.distribution: self.version} if self.distribution and self.version else {}

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the contents, so that a pickled run carries its own method and not the whole family."""
        return vars(self) | {"contents": {}}


def installed_plugins() -> list[Plugin]:
    """Load every optbench entry point. A broken plugin is returned with its error and no contents."""
    points = entry_points(group=hookspecs.PROJECT)
    releases = {dist: (dist.name, dist.version) for dist in {point.dist for point in points} if dist}
    plugins = [_load_entry_point(point, releases[point.dist] if point.dist else ()) for point in points]
    return sorted(plugins, key=lambda plugin: plugin.name)


def file_plugin(path: Path) -> Plugin:
    """Load a plugin file. The objects that the file defines and that its hooks return are registered."""
    module = plugin_files.execute(path)
    try:
        from_hooks = _call_hooks(module)
    except (Exception, SystemExit) as error:
        raise InputError(f"The plugin {path} does not load: {describe_exception(error)}") from error
    defined = [value for value in vars(module).values() if not _is_imported_from_installed(value)]
    defined += vocabulary_in(defined)
    plugin = object_plugin(path.stem, [*defined, *(item for items in from_hooks.values() for item in items)])
    plugin = replace(plugin, path=path.resolve())
    if not any(plugin.contents.values()):
        raise InputError(
            f"The plugin {path} registers nothing. Decorate a function with @method or @problem."
        )
    return plugin


def object_plugin(name: str, objects: Iterable[object]) -> Plugin:
    """Return a plugin with those of the objects that can be registered."""
    unique = list({id(item): item for item in objects}.values())
    contents = {
        kind: tuple(item for item in unique if isinstance(item, type_)) for kind, type_ in _TYPES.items()
    }
    return Plugin(name, contents)


def _is_imported_from_installed(value: object) -> bool:
    """Tell whether a plugin file imported this object from an installed module, to build on it.

    Objects that are defined in the file, or in a module in the same folder, give False.
    """
    function = getattr(value, "function", None) if isinstance(value, tuple(_TYPES.values())) else None
    module = sys.modules.get(getattr(function, "__module__", None) or "")
    return module is not None and any(item is value for item in vars(module).values())


def _load_entry_point(entry_point: EntryPoint, release: tuple[str, str] | tuple[()]) -> Plugin:
    distribution, version = release or (None, None)
    plugin = Plugin(entry_point.name, distribution=distribution, version=version, module=entry_point.module)
    try:
        return replace(plugin, contents=_call_hooks(entry_point.load()))
    except (Exception, SystemExit) as error:
        return replace(plugin, error=describe_exception(error))


def _call_hooks(namespace: types.ModuleType) -> dict[str, tuple[Any, ...]]:
    # Each plugin gets its own manager, so that every result and failure can be attributed to the plugin.
    manager = pluggy.PluginManager(hookspecs.PROJECT)
    manager.add_hookspecs(hookspecs)
    manager.register(namespace)
    manager.check_pending()  # raises for a misspelt hook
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

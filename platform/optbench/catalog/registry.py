"""Looks up registered methods, problems and suites by name, and resolves clashes between names."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Generic, Literal, TypeVar, overload

from optbench.catalog.plugins import KINDS, Plugin, file_plugin, installed_plugins, object_plugin
from optbench.contract.definitions import FileFormat, Modifier, ProblemDefinition, Suite
from optbench.contract.errors import InputError
from optbench.contract.messages import suggestion
from optbench.contract.method import Method
from optbench.contract.study import Study
from optbench.contract.vocabulary import STANDARD, VocabularyEntry

PYTHON = "python"
"""The family of methods that are given as objects."""

_Item_co = TypeVar("_Item_co", covariant=True)


@dataclass(frozen=True)
class Entry(Generic[_Item_co]):
    """A registered object, its plugin, and its shortest unambiguous name."""

    item: _Item_co
    plugin: Plugin
    name: str


class Catalog:
    """Everything that is registered, by kind: "methods", "problems", "suites" and so on.

    A name from a file or an object shadows an installed one. `plugin/name` selects either of the two.
    """

    def __init__(self, plugins: Iterable[Plugin], loaded_at: float = math.inf) -> None:
        self.loaded_at = loaded_at  # the time at which loading began
        self.plugins = list(plugins)
        self.notices = [
            f"The plugin {plugin.name} is broken and was left out: {plugin.error}"
            for plugin in self.plugins
            if plugin.error
        ]
        self._entries = {kind: self._index(kind) for kind in KINDS if kind != "vocabulary"}

    @classmethod
    def load(cls, extras: Iterable[object] = ()) -> "Catalog":
        """Load the installed plugins, and the plugin files or decorated objects in `extras`."""
        extras, began = list(extras), time.time()
        paths = {Path(item).resolve(): Path(item) for item in extras if isinstance(item, str | PathLike)}
        objects = [item for item in extras if not isinstance(item, str | PathLike)]
        given = object_plugin(PYTHON, objects)
        for item in objects:
            if not any(item is known for items in given.contents.values() for known in items):
                raise InputError(
                    f"A plugin is a file, or an object made with @method or @problem, not {item!r}."
                )
        plugins = [*installed_plugins(), *map(file_plugin, paths.values()), *([given] if objects else [])]
        return cls(plugins, began)

    @overload
    def entries(self, kind: Literal["methods"]) -> list[Entry[Method]]: ...
    @overload
    def entries(self, kind: Literal["problems"]) -> list[Entry[ProblemDefinition]]: ...
    @overload
    def entries(self, kind: Literal["modifiers"]) -> list[Entry[Modifier]]: ...
    @overload
    def entries(self, kind: Literal["formats"]) -> list[Entry[FileFormat]]: ...
    @overload
    def entries(self, kind: Literal["suites"]) -> list[Entry[Suite]]: ...
    @overload
    def entries(self, kind: Literal["studies"]) -> list[Entry[Study]]: ...
    @overload
    def entries(self, kind: str) -> list[Entry[Any]]: ...
    def entries(self, kind: str) -> list[Entry[Any]]:
        """Return every entry of a kind."""
        return self._entries[kind]

    def vocabulary(self) -> list[tuple[VocabularyEntry, Plugin | None]]:
        """Return the standard names, and then each plugin's. One name may be declared more than once."""
        own = [(entry, plugin) for plugin in self.plugins for entry in plugin.contents.get("vocabulary", ())]
        return [*((entry, None) for entry in STANDARD), *own]

    def find(self, kind: str, name: str) -> Entry[Any] | None:
        """Return the entry with this name or `plugin/name`, or None if there is no such entry."""
        entries = self._entries[kind]
        matches = [entry for entry in entries if name in (entry.name, _qualified(entry.plugin, entry.item))]
        matches = matches or [entry for entry in entries if entry.item.name == name]
        if len(matches) > 1:
            names = sorted({entry.name for entry in matches})
            remedy = f"Pick one: {' or '.join(names)}." if len(names) > 1 else "Rename one of them."
            raise InputError(f"The name {name!r} is registered more than once. {remedy}")
        return matches[0] if matches else None

    def unknown(self, what: str, name: str, *kinds: str) -> InputError:
        """Return the error for a name that is not registered under any of these kinds."""
        known = [entry.name for kind in kinds for entry in self._entries[kind]]
        head = name.partition(":")[0]
        if head in known:
            return InputError(f"In {name!r}, write each parameter as key=value: {head}:key=value.")
        advice = suggestion(name, known, f"`bench list {kinds[0]}` shows the names.")
        return InputError(f"There is no {what} {name!r}. {advice}")

    def _index(self, kind: str) -> list[Entry[Any]]:
        pairs = [(plugin, item) for plugin in self.plugins for item in plugin.contents.get(kind, ())]
        owners: dict[str, list[Plugin]] = {}
        for plugin, item in pairs:
            owners.setdefault(item.name, []).append(plugin)
        entries = []
        for plugin, item in pairs:
            local = [owner for owner in owners[item.name] if not owner.installed]
            is_unambiguous = (local or owners[item.name]) == [plugin]
            entries.append(Entry(item, plugin, item.name if is_unambiguous else _qualified(plugin, item)))
            if local and plugin.installed:
                self.notices.append(
                    f"{item.name} from {local[0].path or PYTHON} shadows the installed one, "
                    f"which is still there as {_qualified(plugin, item)}."
                )
        return entries


def _qualified(plugin: Plugin, item: Any) -> str:
    return f"{plugin.name}/{item.name}"

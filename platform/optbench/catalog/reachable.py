"""Finds the code and the values that a user's method or problem can reach, and digests them.

The user's own functions, classes and modules are followed by value: their bytecode, and the globals and
closures that it names. So a comment or an unrelated function does not change the digest, and a value that was
read from a file at import does. A library stands for its name and its version.
"""

import ast
import copyreg
import ctypes
import dis
import functools
import gc
import hashlib
import os
import random
import sys
import types
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np

from optbench.catalog import plugin_files
from optbench.catalog.packages import built_in_modules
from optbench.contract.isolation import CACHED_FUNCTION
from optbench.storage.digests import file_digest
from optbench.storage.stamps import is_library, stamp

_SCALARS = (int, float, complex, bool, str, bytes, types.NoneType, types.EllipsisType)
_READS_ANY_GLOBAL = frozenset({"globals", "eval", "exec", "__globals__"})
_READS_ENVIRONMENT = frozenset({"environ", "getenv"})
"""Code with one of these names depends on the environment variables that any reached string names,
except `_`, which shells set."""
_SEEDED_BY_HOST = tuple(getattr(draw, "__self__", None) for draw in (random.random, np.random.random))
_NOT_STATE = frozenset({"_abc_impl", "__doc__", "__firstlineno__", "__module__", "__slotnames__"})
"""Attributes of a class that do not affect its behaviour."""


@dataclass(frozen=True)
class Reachable:
    """What an object can reach.

    Attributes:
        digest: None if something cannot be inspected, such as a lock or an open file.
        strings: The strings that were met, which include the keywords of calls in the code.
        stamps: Of the libraries' files. They change on reinstalling, and differ between machines.
        files: The source files of the functions that were followed.
    """

    digest: str | None
    strings: frozenset[str]
    stamps: frozenset[str]
    files: frozenset[str]


def reachable(root: object, *own_packages: str | None) -> Reachable:
    """Follow an object. The named packages are followed by value even if they are installed as libraries."""
    walk = _Walk(tuple(f"{name}." for name in own_packages if name))
    walk.follow(root)
    return Reachable(
        walk.hasher.hexdigest() if walk.is_complete else None,
        frozenset(walk.strings),
        frozenset(walk.stamps),
        frozenset(walk.files),
    )


class _Walk:
    def __init__(self, own_prefixes: tuple[str, ...]) -> None:
        self._own_prefixes = own_prefixes
        self._seen: dict[int, tuple[int, object]] = {}  # an object is kept, so that its id is not reused
        self.hasher, self.strings, self.is_complete = hashlib.sha256(), set[str](), True
        self._reads_environment, self._followed = False, set[str]()
        self.stamps, self.files = set[str](), set[str]()

    def follow(self, root: object) -> None:
        waiting = [root]
        while waiting:
            item = waiting.pop()
            if type(item) in _SCALARS:
                self._write(hex(item) if type(item) is int else repr(item))
                if type(item) is str:
                    self.strings.add(item)
            elif type(item) is not tuple and id(item) in self._seen:
                self._write(f"@{self._seen[id(item)][0]}")
            else:
                if type(item) is not tuple:  # whether equal tuples are one object depends on the compiler
                    self._seen[id(item)] = len(self._seen), item
                try:
                    parts = list(self._parts(item))
                except Exception:
                    parts, self.is_complete = [], False
                self._write(f"{type(item).__name__}({len(parts)})")
                waiting += parts
        if self._reads_environment:
            self._write(
                repr([(name, os.environ[name]) for name in sorted(self.strings & os.environ.keys() - {"_"})])
            )

    def _write(self, text: str) -> None:
        self.hasher.update(f"{text},".encode(errors="backslashreplace"))

    def _parts(self, item: Any) -> Iterable[object]:
        kind = type(item)
        if kind in (tuple, list):
            return list(item)
        if kind in (dict, types.MappingProxyType):
            return list(item.items())
        if kind in (set, frozenset):  # the order of a set differs between processes
            return sorted(item, key=repr)
        if kind is np.ndarray and not item.dtype.hasobject:
            return item.shape, str(item.dtype), hashlib.sha256(np.ravel(item).view(np.uint8).data).digest()
        if kind is types.FunctionType:
            return self._function(item)
        if kind is types.CodeType:
            names = (
                item.co_names,
                item.co_varnames,
                item.co_freevars,
                item.co_argcount,
                item.co_kwonlyargcount,
            )
            return item.co_code, item.co_exceptiontable, item.co_flags, names, item.co_consts
        if isinstance(item, types.ModuleType):
            return _public(vars(item)) if self._is_own(vars(item)) else self._library(item.__name__)
        if isinstance(item, type):
            return self._class(item)
        return self._object(item)

    def _function(self, function: types.FunctionType) -> Iterator[object]:
        yield [_contents(cell) for cell in function.__closure__ or ()]  # a library's may hold the user's
        code, namespace = function.__code__, function.__globals__
        if not self._is_own(namespace):
            yield from (function.__qualname__, *self._library(namespace.get("__name__", "")))
            return
        self.files.add(code.co_filename)
        constants = tuple(None if item is function.__doc__ else item for item in code.co_consts)
        yield from (code.replace(co_consts=constants), function.__defaults__, function.__kwdefaults__)
        yield _public(vars(function))
        codes = list(_nested(code))
        names = {name for part in codes for name in part.co_names}
        instructions = [instruction for part in codes for instruction in dis.get_instructions(part)]
        read = {step.argval for step in instructions if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        if names & _READS_ANY_GLOBAL:
            yield _public(namespace)
        yield [(name, namespace[name]) for name in sorted(read) if name in namespace]
        self._reads_environment |= bool(names & _READS_ENVIRONMENT)
        yield [
            self._imported(step.argval, namespace) for step in instructions if step.opname == "IMPORT_NAME"
        ]

    def _class(self, kind: type) -> Iterable[object]:
        home = sys.modules.get(kind.__module__)  # a plugin file's modules are not there
        if home is not None and not self._is_own(vars(home)):
            return kind.__qualname__, *self._library(kind.__module__)
        members = {name: member for name, member in vars(kind).items() if name not in _NOT_STATE}
        return kind.__qualname__, kind.__bases__, members

    def _object(self, item: Any) -> Iterable[object]:
        if type(item) is CACHED_FUNCTION:
            return item.__wrapped__, _cached_results(item)
        if type(item).__module__.startswith("numba.") and hasattr(item, "py_func"):  # its pickle is random
            return item.py_func, item.targetoptions, *self._library("numba")
        if isinstance(item, PurePath):
            return [str(item)]
        if isinstance(item, staticmethod | classmethod):
            return [item.__wrapped__]
        if isinstance(item, property):
            return item.fget, item.fset
        if isinstance(item, functools.cached_property):
            return [item.func]
        if isinstance(item, ctypes.CDLL):
            return [file_digest(item._name or "")]
        if isinstance(item, ctypes._CFuncPtr):  # type: ignore[attr-defined]
            pointer: Any = item
            return pointer.__name__, pointer._objects, repr(pointer.argtypes), repr(pointer.restype)
        if item is os.environ or any(item is generator for generator in _SEEDED_BY_HOST):
            return []
        if isinstance(item, np.ufunc | types.GetSetDescriptorType | types.MemberDescriptorType):
            return [item.__name__]
        reducer = copyreg.dispatch_table.get(type(item))
        reduced = reducer(item) if reducer else item.__reduce_ex__(4)
        if isinstance(reduced, str):  # a built-in or compiled function, which is pickled by name
            owner = getattr(item, "__self__", None)
            return reduced, owner, *self._library(getattr(item, "__module__", None) or "")
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]

    def _is_own(self, namespace: dict[str, Any]) -> bool:
        name, file = str(namespace.get("__name__")), namespace.get("__file__")
        top = name.partition(".")[0]
        if f"{name}.".startswith(self._own_prefixes):
            return str(file).endswith(".py")
        if top in built_in_modules() or (top in sys.stdlib_module_names and (not file or is_library(file))):
            return False
        return not file or (file.endswith((".py", ".gz", ".bz2", ".xz")) and not is_library(file))

    def _library(self, name: str) -> list[object]:
        """The key of every run has Python's version and optbench's code, so their names are enough."""
        top = name.partition(".")[0]
        if top in built_in_modules() or top in sys.stdlib_module_names or top in ("numpy", "scipy"):
            return [name]
        files = [
            file for module in (top, name) if (file := getattr(sys.modules.get(module), "__file__", None))
        ]
        self.stamps.update(stamp(file) for file in files if is_library(file))
        compiled = [file_digest(file) for file in files if not is_library(file)]  # the user's own extension
        return [name, str(getattr(sys.modules.get(top), "__dict__", {}).get("__version__")), *compiled]

    def _imported(self, name: str, namespace: dict[str, Any]) -> list[object]:
        """Digest a module that a function imports when it is called, without importing it."""
        top = name.partition(".")[0]
        if top in self._followed:
            return [top]
        self._followed.add(top)
        own = plugin_files.own_sources(top, namespace.get("__file__"))
        self.stamps.update(plugin_files.library_stamps(top))
        return [ast.dump(plugin_files.syntax(file)) for file in own]


def _cached_results(function: Any) -> list[object]:
    """Return what a `functools` cache holds. It has no interface for that, so the collector is asked."""
    if not function.cache_info().currsize:
        return []
    held = [item for item in gc.get_referents(function) if not isinstance(item, type)]
    tables = (item for item in held if type(item) is dict)
    links = [table for table in tables if any("_lru_list_elem" in str(type(it)) for it in table.values())]
    return [item for item in held if not any(item is other for other in (*links, vars(function)))]


def _public(namespace: dict[str, Any]) -> list[tuple[str, object]]:
    return [(name, value) for name, value in sorted(namespace.items()) if not name.startswith("__")]


def _nested(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _nested(constant)


def _contents(cell: types.CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:  # the variable is not assigned yet
        return None

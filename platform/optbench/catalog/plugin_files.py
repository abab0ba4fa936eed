"""Executes a plugin that is a single file, and finds the code that the file imports."""

import ast
import hashlib
import sys
import types
from contextlib import suppress
from importlib.util import decode_source, find_spec
from pathlib import Path

from optbench.catalog.packages import built_in_modules
from optbench.catalog.text_files import saved_bytes, saved_text
from optbench.contract.errors import InputError
from optbench.contract.messages import describe_exception
from optbench.storage.stamps import is_library, stamp


def execute(path: Path) -> types.ModuleType:
    """Execute the file's current source as a module.

    The module, and the modules imported from its folder, are then removed from `sys.modules`. This has three
    effects: the next comparison in the same process sees any edit, two folders may each have a `steps.py`,
    and the modules' functions are pickled by value.
    """
    if not path.is_file():
        raise InputError(f"There is no plugin file {path}.")
    try:
        source = _source(path)
    except OSError as error:
        raise InputError(f"The plugin {path} cannot be read: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"The plugin {path} is not text, or is damaged {error.encoding.upper()}.") from error
    folder = path.resolve().parent
    name = f"optbench_plugin_{hashlib.sha256(bytes(path.resolve())).hexdigest()[:12]}"
    module = sys.modules[name] = types.ModuleType(name)  # @dataclass looks the module up in sys.modules
    module.__file__ = str(path.resolve())
    imported_before = set(sys.modules)
    # A cached bytecode file would hide an edit that keeps the size and falls within the same second.
    wrote_no_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    sys.path.insert(0, str(folder))
    try:
        exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"The plugin {path} does not load: {describe_exception(error)}") from error
    finally:
        sys.path.remove(str(folder))
        sys.dont_write_bytecode = wrote_no_bytecode
        siblings = [other for other in set(sys.modules) - imported_before if _is_sibling(other, folder)]
        for other in (name, *siblings):
            sys.modules.pop(other, None)
    if str(folder) not in sys.path:
        sys.path.append(str(folder))  # for imports inside functions; last, so as to shadow no other module
    return module


def sources(path: Path) -> list[Path]:
    """Return the file, and each of the user's own modules that the file imports directly or indirectly."""
    return _with_imports([path.resolve()], path.resolve().parent)


def own_sources(name: str, importer: str | None) -> list[Path]:
    """Return the user's own files that `import name` would load, if the file `importer` executed it."""
    folder = Path(importer).parent if importer else Path.cwd()
    return _with_imports(_own_files(name, folder), folder) if name else []


def library_stamps(name: str) -> list[str]:
    """Return the stamps of an installed top-level module, without importing it."""
    return [stamp(location) for location in _module_paths(name, installed=True)] if name else []


def syntax(source: Path) -> ast.Module:
    """Parse a file. One that cannot be parsed counts as empty."""
    try:
        return ast.parse(_source(source))
    except (OSError, SyntaxError, ValueError):
        return ast.Module([], [])


def _with_imports(waiting: list[Path], folder: Path) -> list[Path]:
    found, followed = set(), set[str]()
    while waiting:
        if (source := waiting.pop()) not in found:
            found.add(source)
            names = _imported_names(source) - followed
            followed |= names
            waiting += [file for name in names for file in _own_files(name, folder)]
    return sorted(found)


def _own_files(name: str, folder: Path) -> list[Path]:
    locations = [folder / f"{name}.py", folder / name, *_module_paths(name, installed=False)]
    own = (place for place in locations if not is_library(place))
    return [file for place in own for file in ([place] if place.is_file() else place.rglob("*.py"))]


def _source(path: Path) -> str:
    """Decode the file by Python's rules, which honour a declared encoding, or else detect the encoding."""
    content = saved_bytes(path)
    with suppress(SyntaxError, UnicodeError, LookupError):
        if b"\0" not in content:  # null bytes suggest UTF-16 or UTF-32
            return decode_source(content)
    return saved_text(content)


def _module_paths(name: str, *, installed: bool) -> list[Path]:
    """Return the file or the folders of a module, without importing the module."""
    if name in sys.stdlib_module_names or name in built_in_modules():
        return []
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):
        return []
    paths = map(Path, (spec.submodule_search_locations or [spec.origin or ""]) if spec else [])
    files = [
        location / "__init__.py" if installed and (location / "__init__.py").exists() else location
        for location in paths
    ]
    return [file for file in files if file.name and file.exists() and is_library(file) == installed]


def _imported_names(source: Path) -> set[str]:
    names = set()
    for node in ast.walk(syntax(source)):
        match node:
            case ast.Import(names=aliases):
                names |= {alias.name for alias in aliases}
            case ast.ImportFrom(module=str(name), level=0):
                names.add(name)
            case ast.Call(
                func=ast.Name(id="import_module" | "__import__") | ast.Attribute(attr="import_module"),
                args=[ast.Constant(value=str(name)), *_],
            ):
                names.add(name)
    return {top for name in names if (top := name.partition(".")[0]).isidentifier()}


def _is_sibling(name: str, folder: Path) -> bool:
    top = name.partition(".")[0]
    module = sys.modules.get(top)
    paths = [getattr(module, "__file__", None), *getattr(module, "__path__", ())]
    return any(location and Path(location) in (folder / f"{top}.py", folder / top) for location in paths)

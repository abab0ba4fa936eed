"""Gathers the code that a comparison's runs need on another machine."""

import secrets
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from pathlib import Path

from optbench.catalog import plugin_files
from optbench.execution.cluster.messages import Code
from optbench.running.job import Job
from optbench.storage.digests import package_digest
from optbench.storage.stamps import LIBRARY_FOLDERS


def code_of(jobs: Iterable[Job]) -> Code:
    """Return digests of optbench's packages and the plugins', and the sources of the user's own modules."""
    plugins = {
        plugin
        for job in jobs
        for plugin in (job.choice.plugin, *(call.plugin for call in job.instance.choice.calls))
        if plugin is not None
    }
    installed = {plugin.module.partition(".")[0] for plugin in plugins if plugin.module}
    installed |= {name for name in sys.modules if name.startswith("optbench") and "." not in name}
    sources = {source for plugin in plugins if plugin.path for source in plugin_files.sources(plugin.path)}
    sources |= set(_own_modules(installed))
    files = {
        source.relative_to(root).as_posix(): source.read_bytes()
        for root in [Path(entry).resolve() for entry in reversed(sys.path)]  # the first on the path wins
        for source in sources
        if source.is_relative_to(root) and _is_imported_from(root, source.relative_to(root))
    }
    digests = {name: digest for name in installed if (digest := package_digest(name))}
    return Code(secrets.token_hex(), sys.version_info[:2], digests, files)


def _is_imported_from(root: Path, file: Path) -> bool:
    """Tell whether importing the file's module name would load this file from the folder `root`.

    Only such files are sent. A worker puts them first on its path, where a plugin file named after a library
    would shadow that library.
    """
    parts = file.with_suffix("").parts
    if not all(part.isidentifier() for part in parts):
        return False
    try:
        spec = find_spec(parts[0])
    except (ImportError, ValueError):  # the module was not loaded by the import system
        return True
    locations = (spec.submodule_search_locations or [spec.origin or ""]) if spec else []
    return (root / file.parts[0]).resolve() in {Path(location).resolve() for location in locations}


def _own_modules(installed: set[str]) -> Iterator[Path]:
    """Yield the files of the imported modules that are neither installed nor in the standard library.

    Their functions are pickled by name, so a worker needs the source.
    """
    standard = Path(sysconfig.get_path("stdlib")).resolve()
    loaded = {
        name: getattr(module, "__dict__", {}).get("__file__") for name, module in list(sys.modules.items())
    }
    files = {name: file for name, file in loaded.items() if isinstance(file, str)}
    # A package with a compiled part cannot be sent.
    left_out = {name.partition(".")[0] for name, file in files.items() if not file.endswith(".py")}
    for name, file in files.items():
        if name.partition(".")[0] not in {*installed, *left_out, "__main__", "__mp_main__"}:
            path = Path(file).resolve()
            if (
                path.is_file()
                and LIBRARY_FOLDERS.isdisjoint(path.parts)
                and not path.is_relative_to(standard)
            ):
                yield from path.parent.rglob("*.py") if path.name == "__init__.py" else [path]

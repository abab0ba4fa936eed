"""Fills in the templates of a new plugin, and writes its files."""

import json
import shlex
from dataclasses import asdict
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path
from string import Template

from optbench.contract.errors import InputError
from optbench.tools.new_plugin.names import PluginNames, names_for
from optbench.tools.new_plugin.origin import requirement

_TEMPLATES = {
    ".gitignore": "gitignore",
    "README.md": "README.md",
    "asv.conf.json": "asv.conf.json",
    "pyproject.toml": "pyproject.toml",
    "benchmarks/__init__.py": "benchmarks.py",
    "benchmarks/history.py": "history.py",
    "src/$package/__init__.py": "hooks.py",
    "src/$package/methods.py": "methods.py",
    "src/$package/problems.py": "problems.py",
    "tests/test_plugin.py": "tests.py",
}


def write_package(name: str, folder: Path) -> PluginNames:
    """Write a plugin into a folder that is new or empty."""
    names = names_for(name)
    fields = _fields(names)
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder} exists and is not an empty folder. Move it, or choose another name.")
        for target, source in _TEMPLATES.items():
            text = (files(__package__) / "templates" / f"{source}.template").read_text(encoding="utf-8")
            path = folder / Template(target).substitute(fields)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(Template(text).substitute(fields), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{error.filename or folder} cannot be written: {error.strerror}.") from error
    return names


def _fields(names: PluginNames) -> dict[str, str]:
    host = distribution("optbench")
    quoted = shlex.quote(requirement(host))
    literal = quoted.replace("{", "{{").replace("}", "}}")  # asv treats text in braces as a placeholder
    install = f"in-dir={{env_dir}} python -m pip install {literal} {{wheel_file}}"
    return asdict(names) | {"version": host.version, "requirement": quoted, "install": json.dumps(install)}

"""public_api.txt has a line for each public name, with its parameters and members. Nothing ever leaves it.

After adding to the API, rewrite the file: python tests/test_public_api.py
"""

import inspect
import pkgutil
from importlib import import_module
from pathlib import Path

import optbench.kit
from optbench import hookspecs
from optbench.catalog.descriptions import describe
from optbench.catalog.registry import Catalog
from optbench.cli import bench

RECORD = Path(__file__).with_name("public_api.txt")
KIT = {found.name for found in pkgutil.iter_modules(optbench.kit.__path__)} - {"internal"}
MODULES = [
    "optbench",
    *(f"optbench.kit.{name}" for name in KIT),
    *(f"optbench_problems.{name}" for name in ("geometry", "modifiers", "barrier_models", "duality")),
]


def exported(module):
    own = [name for name, item in vars(module).items() if getattr(item, "__module__", "") == module.__name__]
    return [name for name in getattr(module, "__all__", own) if not name.startswith("_")]


def parts(item):
    item = getattr(item, "function", item) if not inspect.isclass(item) else item
    if inspect.isfunction(item):
        return list(inspect.signature(item).parameters)
    owners = item.__mro__ if inspect.isclass(item) else ()
    ours = [vars(owner) for owner in owners if owner.__module__.startswith("optbench")]
    return [name for members in ours for name in (*arguments(members), *members) if name[0] != "_"]


def arguments(members):
    init = members.get("__init__")
    parameters = list(inspect.signature(init).parameters.values())[1:] if inspect.isfunction(init) else []
    return [it.name for it in parameters if it.kind not in (it.VAR_POSITIONAL, it.VAR_KEYWORD)]


def import_path(method):
    """Return the line for the path by which authors import a built-in method to build on it."""
    module, name = method.function.__module__, method.function.__name__
    assert getattr(import_module(module), name) is method
    return {f"{module}.{name}": parts(method)}


def current():
    api = {}
    for name, command in bench.commands.items():
        api[f"bench {name}"] = [flag for option in command.params for flag in option.opts if flag[0] == "-"]
    (kinds,) = (option.type.choices for option in bench.commands["list"].params if option.name == "kind")
    api["bench list KIND"] = kinds
    api["hooks"] = [name for name in vars(hookspecs) if name.startswith("optbench_")]
    for module in map(import_module, MODULES):
        api |= {f"{module.__name__}.{name}": parts(getattr(module, name)) for name in exported(module)}
    catalog = Catalog.load()
    for kind in ("methods", "problems", "modifiers", "suites", "studies"):
        for entry in catalog.entries(kind):
            if entry.plugin.distribution == "optbench":
                api[f"{kind} {entry.name}"] = [
                    it["name"] for it in describe(kind, entry).get("parameters", ())
                ]
    for entry in catalog.entries("methods"):
        if entry.plugin.distribution == "optbench":
            api |= import_path(entry.item)
    return {name: set(words) for name, words in api.items()}


def recorded():
    lines = (line.partition(":") for line in RECORD.read_text(encoding="utf-8").splitlines())
    return {name: set(words.split()) for name, _, words in lines}


def missing(these, among):
    return {
        name: words - among.get(name, set())
        for name, words in these.items()
        if name not in among or words - among[name]
    }


def test_nothing_that_was_public_is_gone():
    assert missing(recorded(), current()) == {}


def test_nothing_becomes_public_unnoticed():
    assert missing(current(), recorded()) == {}, "run: python tests/test_public_api.py"


if __name__ == "__main__":
    old, new = recorded(), current()
    both = {name: sorted(old.get(name, set()) | new.get(name, set())) for name in sorted(old | new)}
    RECORD.write_text("".join(" ".join([f"{name}:", *words]) + "\n" for name, words in both.items()), "utf-8")

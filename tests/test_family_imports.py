"""A family imports from another family only the names that a module lists in its `__all__`."""

import ast
from importlib import import_module

import pytest

from command_line import ROOT
from optbench import Method

PLUGINS = ROOT / "plugins"


def modules_in(folder):
    """Return the syntax tree of each module of each family, by its dotted name."""
    return {
        ".".join(path.relative_to(folder).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
            path.read_text(encoding="utf-8")
        )
        for path in sorted(folder.glob("optbench_*/**/*.py"))
    }


def family_of(module):
    return module.partition(".")[0]


def exports(tree):
    for node in tree.body:
        if isinstance(node, ast.Assign) and [ast.unparse(target) for target in node.targets] == ["__all__"]:
            return ast.literal_eval(node.value)
    return []


def imports(tree):
    """Yield (module, name) for each absolute import at any depth. A whole module has the name None."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:  # a relative import stays in its family
            yield from ((node.module, alias.name) for alias in node.names)


def forbidden_imports(folder):
    modules = modules_in(folder)
    families = set(map(family_of, modules))
    return [
        (importer, module, name)
        for importer, tree in modules.items()
        for module, name in imports(tree)
        if family_of(module) in families - {family_of(importer)}
        if module not in modules or name not in exports(modules[module])
    ]


def test_families_import_only_what_other_families_export():
    assert forbidden_imports(PLUGINS) == []


def test_an_export_list_names_what_its_module_defines_and_all_of_its_methods():
    exporting = {name: exports(tree) for name, tree in modules_in(PLUGINS).items() if exports(tree)}
    assert "fista" in exporting["optbench_accelerated.fista"]
    for name, exported in exporting.items():
        defined = vars(import_module(name))
        methods = {
            key
            for key, item in defined.items()
            if isinstance(item, Method) and item.function.__module__ == name and not key.startswith("_")
        }
        assert methods <= set(exported) <= set(defined), name


@pytest.mark.parametrize(
    ("source", "forbidden"),
    [
        ("from optbench_a.steps import shared as step", []),
        ("from optbench_b.own import anything\nfrom .own import more\nimport numpy", []),
        ("from optbench_a.steps import shared, unlisted", [("optbench_a.steps", "unlisted")]),
        ("def late():\n    from optbench_a.steps import unlisted", [("optbench_a.steps", "unlisted")]),
        ("from optbench_a.steps import *", [("optbench_a.steps", "*")]),
        ("from optbench_a.private import shared", [("optbench_a.private", "shared")]),
        ("from optbench_a.absent import shared", [("optbench_a.absent", "shared")]),
        ("from optbench_a import steps", [("optbench_a", "steps")]),
        ("import optbench_a.steps", [("optbench_a.steps", None)]),
    ],
)
def test_every_other_form_of_import_is_rejected(tmp_path, source, forbidden):
    files = {
        "optbench_a/__init__.py": "",
        "optbench_a/steps.py": "__all__ = ['shared']\nshared = unlisted = 1",
        "optbench_a/private.py": "shared = 1",
        "optbench_b/studies/user.py": source,
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert forbidden_imports(tmp_path) == [("optbench_b.studies.user", *item) for item in forbidden]

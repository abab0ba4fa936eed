"""The declared names against those that the built-in methods use and the built-in problems offer.

The names that bounds read during runs are checked in matrix/test_methods.py, which makes those runs.
"""

import ast
import inspect
import itertools
from collections import Counter
from enum import Enum
from functools import cache
from types import NoneType
from typing import Literal, get_args, get_origin

import pytest

from command_line import ROOT
from optbench import Model, Oracle
from optbench.catalog.method_choices import method_parameters
from optbench.catalog.problem_choices import choose_problems
from optbench.catalog.registry import Catalog
from optbench.catalog.unknown_names import offered_names
from optbench.contract.vocabulary import KINDS, STANDARD, STANDARD_ORACLES
from small_problems import EXERCISES, PROBLEMS

CATALOG = Catalog.load()
PLUGINS = {plugin.name: plugin for plugin in CATALOG.plugins if plugin.distribution == "optbench"}
FAMILIES = [name for name, plugin in PLUGINS.items() if plugin.contents["methods"]]
WITH_OPTIONAL_NAMES = [
    "quadratic:n=3:noise=bounded-value:noise-mode=adversarial",
    "quadratic:n=3:noise=gaussian-value",
    "quadratic:n=3:set=box:record=barrier,frank-wolfe-gap",
    "traffic:side=2:relative-gap=true",
]
NEEDS, ASSUMPTIONS = ("oracle", "constant", "structure"), ("property", "shape")
ONLY_IN_BOUNDS = {"initial_gap", "minimizer"}


def pairs(entries):
    return {(entry.kind, entry.name) for entry in entries}


def own(plugin):
    return pairs(PLUGINS[plugin].contents["vocabulary"])


def values_of(annotation):
    """Return every value of a finite type, and a zero and a nonzero value of a number."""
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    if annotation is NoneType:
        return [None]
    if annotation in (bool, int, float):
        return [annotation(0), annotation(1)]
    if inspect.isclass(annotation) and issubclass(annotation, Enum):
        return list(annotation)
    return [value for part in get_args(annotation) for value in values_of(part)]


def needs_of_all_variants(method):
    if not callable(method.needs):
        return set(method.needs)
    grid = {it.name: {it.default, *values_of(it.annotation)} for it in method_parameters(method).values()}
    variants = (dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values()))
    return {need for parameters in variants for need in method.needs_with(parameters)}


def declarations(method):
    """Yield each name in the method's declarations but its measures, with the kinds that it may have."""
    places = [
        (needs_of_all_variants(method), NEEDS),
        (method.handles, ("shape",)),
        (method.requires, ASSUMPTIONS),
        (method.traits, ("trait",)),
        *((guarantee.assumes, ASSUMPTIONS) for guarantee in method.guarantees),
        *((guarantee.tolerates, ("noise",)) for guarantee in method.guarantees),
    ]
    return ((name, kinds) for names, kinds in places for name in names)


@cache
def nodes_of(family):
    paths = (ROOT / "plugins" / PLUGINS[family].module).rglob("*.py")
    sources = (path.read_text(encoding="utf-8") for path in paths if path.name != "vocabulary.py")
    return [node for source in sources for node in ast.walk(ast.parse(source))]


def named_numbers(family):
    """Return the keywords and the keys that the family's code writes, which include its steps' numbers."""
    keys = []
    for node in nodes_of(family):
        if isinstance(node, ast.Dict):
            keys += node.keys
        elif isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store):
            keys.append(node.slice)
    keywords = {node.arg for node in nodes_of(family) if isinstance(node, ast.keyword)}
    return keywords | {key.value for key in keys if isinstance(key, ast.Constant)}


@cache
def used_by(family):
    """Return each (kind, name) that a declaration, a measure or a `c.name` of the family may stand for."""
    methods = PLUGINS[family].contents["methods"]
    read = {
        node.attr
        for node in nodes_of(family)
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id == "c"
    }
    return {
        *((kind, name) for method in methods for name, kinds in declarations(method) for kind in kinds),
        *(("measure", guarantee.measure) for method in methods for guarantee in method.guarantees),
        *itertools.product(("constant", "structure"), read),
    }


@pytest.fixture(scope="module")
def offered():
    exercised = [problem for exercises in EXERCISES.values() for problem, _ in exercises]
    wanted = sorted({*PROBLEMS, *exercised, *WITH_OPTIONAL_NAMES})
    problems = [choice.build() for choice in choose_problems(CATALOG, wanted, {})]
    problems += [problem.reveal([problem.start]) for problem in problems if problem.reveal]
    return {(kind, name) for it in problems for kind, names in offered_names(it).items() for name in names}


def test_the_needs_of_variants_are_found():
    kelley = CATALOG.find("methods", "kelley").item
    assert needs_of_all_variants(kelley) == {"value", "subgradient", "box", "polytope", "tie_break"}


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_declares_only_standard_names_and_its_own(family):
    known = pairs(STANDARD) | own(family)
    unknown = {
        (method.name, name)
        for method in PLUGINS[family].contents["methods"]
        for name, kinds in declarations(method)
        if known.isdisjoint((kind, name) for kind in kinds)
    }
    assert unknown == set()


@pytest.mark.parametrize("family", FAMILIES)
def test_a_guarantee_bounds_a_declared_measure_or_a_named_number(family):
    known = {name for kind, name in pairs(STANDARD) | own(family) if kind == "measure"}
    methods = PLUGINS[family].contents["methods"]
    bounded = {guarantee.measure for method in methods for guarantee in method.guarantees}
    assert bounded - known - named_numbers(family) == set()


def test_every_name_that_a_problem_offers_is_declared(offered):
    assert offered - pairs(STANDARD).union(*map(own, PLUGINS)) == set()


def test_no_name_is_declared_twice_with_one_kind():
    entries = [*STANDARD, *(entry for plugin in PLUGINS.values() for entry in plugin.contents["vocabulary"])]
    counts = Counter((entry.kind, entry.name) for entry in entries)
    assert [pair for pair, count in counts.items() if count > 1] == []


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_uses_each_of_its_names_and_a_problem_offers_it(family, offered):
    assert own(family) - used_by(family) == set()
    assert own(family) - offered == set()


def test_each_name_of_the_problems_is_offered(offered):
    assert own("problems") - offered == set()


def test_each_standard_name_is_used_or_offered(offered):
    by_host = pairs(entry for entry in STANDARD if entry.from_host)
    assert pairs(STANDARD) - by_host - offered.union(*map(used_by, FAMILIES)) == set()


@pytest.mark.parametrize("kind", KINDS)
def test_an_entry_has_a_sentence_and_only_an_oracle_has_a_signature(kind):
    for entry, plugin in CATALOG.vocabulary():
        if entry.kind == kind and (plugin is None or plugin.name in PLUGINS):
            assert entry.summary.endswith("."), entry.name
            assert bool(entry.signature) == (kind == "oracle"), entry.name


def documented(owner):
    """Return the docstring of each annotated attribute of a class."""
    body = ast.parse(inspect.getsource(owner)).body[0].body
    return {
        node.target.id: following.value.value
        for node, following in itertools.pairwise(body)
        if isinstance(node, ast.AnnAssign) and isinstance(following, ast.Expr)
    }


def test_oracle_annotates_the_standard_oracles_with_their_signatures():
    annotations, docstrings = inspect.get_annotations(Oracle), documented(Oracle)
    assert annotations.keys() == docstrings.keys() == STANDARD_ORACLES.keys()
    for name, entry in STANDARD_ORACLES.items():
        arguments, _ = get_args(annotations[name])
        assert len(arguments) == len(entry.signature.split(",")), name
        assert docstrings[name].startswith(name + entry.signature)


def test_model_annotates_the_standard_names_that_a_method_may_read():
    readable = {entry.name for entry in STANDARD if entry.kind in ("constant", "structure")} - ONLY_IN_BOUNDS
    assert inspect.get_annotations(Model).keys() == documented(Model).keys() == readable

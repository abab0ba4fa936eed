import random
import shlex

import numpy as np
import pytest

import optbench
from command_line import ROOT, bench, strict_json
from optbench import Guarantee, method
from optbench.catalog.registry import Catalog
from optbench.tools.check.counterexamples import check_worst_cases
from optbench.tools.check.rerun_commands import RerunCommands
from toys import descend, descent
from worst_cases import choice

METHODS = Catalog.load().entries("methods")
FAMILIES = sorted({entry.plugin.name for entry in METHODS})
EASY = "quadratic:n=6:cond=10"
SHARED = np.random.default_rng(0)


def assert_all_pass(entries, tmp_path):
    names = {entry.name for entry in entries}
    rows = strict_json(bench("check", *sorted(names), "--jobs", "1", "--format", "json", cwd=tmp_path).stdout)
    assert [row for row in rows if row["outcome"] == "failed"] == []
    assert {row["name"] for row in rows} == names


@pytest.mark.slow
def test_every_featured_method_passes(tmp_path):
    assert_all_pass([entry for entry in METHODS if entry.item.featured], tmp_path)


@pytest.mark.slow
@pytest.mark.exhaustive
@pytest.mark.parametrize("family", FAMILIES)
def test_every_built_in_method_passes(family, tmp_path):
    assert_all_pass([entry for entry in METHODS if entry.plugin.name == family], tmp_path)


@pytest.mark.parametrize(
    ("name", "outcome", "detail"),
    [
        ("triple-momentum", "passed", "for N = 1, 2, 3, 6"),
        ("fista-adaptive-restart", "untested", "not fixed-step"),
        ("chebyshev-iteration", "untested", "no guarantee for a whole class"),
    ],
)
def test_worst_cases_are_tried_or_passed_over_with_the_reason(name, outcome, detail):
    result = check_worst_cases(choice(name), RerunCommands([], has_objects=False))
    assert result.outcome == outcome
    assert detail in result.detail


def test_a_method_that_breaks_without_strong_convexity_is_still_refuted_with_it():
    @method(needs=("gradient", "L", "mu"), guarantee=Guarantee(lambda k, c: 0.0))
    def dividing(oracle, model):
        yield model.start - oracle.gradient(model.start) * (1 / model.mu)

    assert check_worst_cases(choice(dividing), RerunCommands([], has_objects=False)).outcome == "failed"


def test_a_family_with_the_name_of_a_method_is_checked_with_its_option(tmp_path):
    rows = strict_json(
        bench("check", "-f", "subgradient", "--on", "maxl:n=2", "--format", "json", cwd=tmp_path).stdout
    )
    assert {row["name"] for row in rows} > {"subgradient", "mirror-descent"}


def test_the_example_passes_from_the_command_line(tmp_path):
    plugins = ["--plugin", ROOT / "examples/plain_descent.py", "--plugin", ROOT / "examples/bowl.py"]
    done = bench("check", *plugins, "--format", "json", cwd=tmp_path)
    passed = {(row["name"], row["check"]) for row in strict_json(done.stdout) if row["outcome"] == "passed"}
    assert done.returncode == 0
    assert {
        ("bowl", "constants"),
        ("plain-descent", "keeps guarantee 1"),
        ("plain-descent", "repeats"),
    } < passed


SHORT_STEP = """
from optbench import Guarantee, method

TIGHT = Guarantee(lambda k, c: c.L * c.R**2 / (4 * k + 2), assumes="convex")

@method(needs=("gradient", "L"), guarantee=TIGHT)
def timid(oracle, model):
    x = model.start
    while True:
        x = x - 0.99 * oracle.gradient(x) / model.L
        yield x
"""


def test_a_step_too_short_for_the_tight_bound_fails_with_a_command_that_reproduces_it(tmp_path):
    (tmp_path / "my file.py").write_text(SHORT_STEP)
    done = bench("check", "timid", "--plugin", "my file.py", cwd=tmp_path)
    assert done.returncode == 1
    (command,) = (line for line in done.stdout.splitlines() if line.strip().startswith("bench compare"))
    again = bench(*shlex.split(command)[1:], "--no-report", cwd=tmp_path)
    assert again.returncode == 1
    assert "violated" in again.stdout


@pytest.mark.parametrize(
    "bound",
    [lambda k, c: 32 * c.L * c.R**2 / k**2, lambda k, c: c.R**2 / k, lambda k, c: c.L * c.R / k],
    ids=["accelerated", "without L", "R for R²"],
)
def test_a_false_rate_fails(bound):
    with pytest.raises(AssertionError, match="keeps guarantee 1"):
        optbench.check(descent(guarantee=Guarantee(bound, assumes="convex")))


@pytest.mark.parametrize(
    "draw", [np.random.random, random.random, SHARED.random, lambda: np.random.default_rng().random()]
)
def test_numbers_that_do_not_come_from_the_seed_fail(draw):
    @method(needs=("gradient", "L"))
    def jittery(oracle, model):
        x = model.start
        while True:
            x = x - draw() * oracle.gradient(x) / model.L
            yield x

    with pytest.raises(AssertionError, match="'repeats'"):
        optbench.check(jittery, on=EASY)


def in_place(oracle, model):
    x = model.start
    while True:
        x -= oracle.gradient(x) / model.L
        yield x


def scaling_the_answer(oracle, model):
    x = model.start
    while True:
        g = oracle.gradient(x)
        g *= 0.5
        x = x - g / model.L
        yield x


def normalized(oracle, model):
    x = model.start
    while True:
        g = oracle.gradient(x)
        x = x - 0.05 * g / np.linalg.norm(g)
        yield x


def ascending(oracle, model):
    x = model.start
    while True:
        x = x + oracle.gradient(x) / model.L
        yield x


def cheating(oracle, model):
    oracle.gradient(model.start)
    yield 1 - np.arange(1, 12) / 12


def collapsing(oracle, model):
    yield model.start - oracle.gradient(model.start) / model.L
    yield model.start * np.nan


def raising(oracle, model):
    yield model.mu


@pytest.mark.parametrize(
    ("function", "on", "failure"),
    [
        (in_place, EASY, r"'leaves its inputs alone'.*model\.start"),
        (scaling_the_answer, EASY, r"'leaves its inputs alone'.*oracle\.gradient"),
        (normalized, EASY, "'survives a start at the optimum'"),
        (ascending, EASY, "'makes progress'"),
        (cheating, "worst-smooth-convex:n=11", "'beats no lower bound'"),
        (descend, "quadratic:n=2:set=box:set-size=0.1", "'stays feasible'"),
        (collapsing, EASY, "'runs'.*NaN"),
        (raising, EASY, r"'runs'.*model\.mu"),
        (descend, "lasso", "fits none"),
    ],
)
def test_each_check_catches_its_fault(function, on, failure):
    with pytest.raises(AssertionError, match=failure):
        optbench.check(method(needs=("gradient", "L"), handles="set", traits="span")(function), on=on)

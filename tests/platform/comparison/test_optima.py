"""What the runs show of an optimum reaches every run on that problem, in this command and in later ones."""

from dataclasses import replace

import numpy as np
import pytest

import optbench
from optbench import Certificate, Optimum, Problem, method
from toys import descent, halving

WELLS = """
import numpy as np
from optbench import Problem, method, problem

@problem
def two_wells():
    value, gradient = lambda x: (x[0] ** 2 - 1) ** 2 + 0.3 * x[0], lambda x: 4 * x * (x**2 - 1) + 0.3
    return Problem([2.0], {"value": value, "gradient": gradient})

@method(needs="gradient")
def slide(oracle, model, *, jump_at: int = 0):
    x = model.start
    for k in range(1, 10**6):
        x = np.array([-0.8]) if k == jump_at else x - 0.02 * oracle.gradient(x)
        yield x
"""
LOWEST = min((x**2 - 1) ** 2 + 0.3 * x for x in np.roots([4, 0, -4, 0.3]))


@pytest.fixture
def wells(tmp_path):
    (tmp_path / "wells.py").write_text(WELLS)

    def compare(methods, **options):
        options = {"iterations": 300, "out": tmp_path / "out", "report": False} | options
        with pytest.warns(UserWarning, match="slide:jump-at=1 beat the estimate of f\\* by"):
            return optbench.compare("two-wells", methods, plugins=tmp_path / "wells.py", **options).summary

    return compare


def test_a_run_that_an_estimate_cut_short_is_made_again(wells):
    summary = wells("slide:jump-at=0,1,200")
    assert list(summary.optimum) == pytest.approx([LOWEST] * 3, abs=1e-12)
    assert list(summary.status) == ["budget", "solved", "solved"]
    assert summary.iterations[0] == 300
    assert summary.iterations[2] > 200


def test_a_lower_value_in_the_folder_is_never_forgotten(wells, tmp_path):
    wells("slide:jump-at=1")
    later = wells("slide", iterations=250)
    assert (later.status[0], later.optimum[0]) == ("budget", pytest.approx(LOWEST, abs=1e-12))
    files = set(tmp_path.glob("out/runs/*"))
    wells(["slide"], iterations=250)
    wells("slide:jump-at=1")
    assert set(tmp_path.glob("out/runs/*")) == files


def test_a_stored_run_that_a_later_command_shows_to_be_cut_short_is_made_again(wells, tmp_path):
    options = {"iterations": 300, "out": tmp_path / "out", "report": False, "plugins": tmp_path / "wells.py"}
    assert optbench.compare("two-wells", "slide", **options).summary.status[0] == "solved"
    wells("slide:jump-at=1")
    assert wells("slide").status[0] == "budget"


def visiting(*points, claim=None):
    def visit(oracle, model):
        for point in points:
            yield np.array([point], dtype=float)
        return claim and Certificate(claim, np.ones(1))

    return method(needs=(), handles="any", name=f"visit-{points[-1]}".replace("--", "-m"))(visit)


def program(**fields):
    """Minimize x subject to x ≥ −2."""
    known = {"objective": lambda x: x[0], "violation": lambda x: max(-2 - x[0], 0.0), "properties": "convex"}
    return Problem([0.0], {}, shape="constraints", **known, **fields)


def test_a_verified_point_withdraws_a_certified_optimum():
    wrong = program(optimum=Optimum(-1, "certified", 1e-12), certificates={"feasible": lambda x: x[0] >= -2})
    with pytest.warns(UserWarning, match="beat the certified optimum by 1, so f\\* is not known"):
        summary = optbench.compare(wrong, [visiting(-1), visiting(-2)]).summary
    assert list(summary.status) == ["stopped", "stopped"]
    assert summary.optimum.isna().all()


def test_a_point_that_is_not_verified_withdraws_nothing():
    stated = program(optimum=Optimum(-1, "certified", 1e-12), certificates={"feasible": lambda x: False})
    assert list(optbench.compare(stated, [visiting(-1), visiting(-2)]).summary.status) == [
        "solved",
        "stopped",
    ]


@pytest.mark.parametrize("optimum", [None, Optimum(-1, "estimated", 1e-9)])
def test_a_verified_certificate_settles_the_problem(optimum):
    unsettled = replace(program(certificates={"unbounded": lambda ray: True}), optimum=optimum)
    with pytest.warns(UserWarning, match="proved that the problem is unbounded"):
        summary = optbench.compare(unsettled, [visiting(-1), visiting(0, claim="unbounded")]).summary
    assert list(summary.status) == ["stopped", "unbounded"]
    assert list(summary.optimum_kind) == ["certified"] * 2


def test_a_convex_estimate_that_is_beaten_beyond_its_accuracy_is_refined_or_withdrawn():
    wrong = halving(minimizer=None, optimum=Optimum(0.2, "estimated", 1e-9), properties="convex")
    with pytest.warns(UserWarning, match="descent beat the estimate"):
        summary = optbench.compare(wrong, descent()).summary
    assert (summary.status[0], summary.optimum[0]) == ("solved", pytest.approx(0, abs=1e-12))
    assert summary.iterations[0] == 10  # 4⁻¹⁰ < 1e-6 < 4⁻⁹

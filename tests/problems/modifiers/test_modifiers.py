import math
from dataclasses import replace

import numpy as np
import pytest

from optbench import InputError, LowerBound, Optimum, Problem, problem
from optbench.catalog.problem_choices import choose_problems
from optbench.catalog.registry import Catalog
from optbench.contract.derived import offered_oracles, true_constants, true_properties
from optbench_problems.modifiers import MODIFIERS, black_box, given_optimum, other_start

C = np.array([3.0, 0, 0, -1])


@problem
def distance_to_c():
    return Problem(
        np.zeros(4),
        {
            "value": lambda x: (x - C) @ (x - C) / 2,
            "gradient": lambda x: x - C,
            "hessian": lambda x: np.eye(4),
            "line_search": lambda x, d: (C - x) @ d / (d @ d),
        },
        constants={"L": 1, "mu": 1, "R": math.sqrt(10)},
        minimizer=C,
        structure={"eigenvalues": np.ones(4)},
        lower_bounds=[LowerBound(lambda j: 5, valid=range(1))],
    )


@pytest.fixture(scope="module")
def build():
    catalog = Catalog.load([distance_to_c])
    return lambda text: choose_problems(catalog, [f"distance-to-c:{text}"], {})[0].build()


@pytest.mark.parametrize(
    ("text", "minimizer"),
    [
        ("set=box:set-lower=-0.5:set-size=2", [2, 0, 0, -0.5]),
        ("set=l1-ball:set-size=3", [2.5, 0, 0, -0.5]),
        ("set=l2-ball", C / math.sqrt(10)),
        ("set=linf-ball", [1, 0, 0, -1]),
        ("set=simplex:set-size=6", [4, 1, 1, 0]),
        ("set=polytope:set-size=4", C),
        ("set=nuclear-ball:set-size=3", [2.5, 0, 0, -0.5]),
        ("set=nuclear-ball:set-rows=1", C / math.sqrt(10)),
        ("set=spectrahedron:set-size=6", [5, 0, 0, 1]),
        ("set=birkhoff", [1, 0, 0, 1]),
        ("term=l1:term-weight=2", [1, 0, 0, 0]),
        ("term=l2:term-weight=1", C * (1 - 1 / math.sqrt(10))),
        ("term=linf:term-weight=1", [2, 0, 0, -1]),
        ("term=squared-l2:term-weight=1", C / 2),
        ("term=elastic-net:term-weight=1", [1, 0, 0, 0]),
        ("term=group:term-weight=2", [1, 0, 0, 0]),
        ("term=nuclear:term-weight=0.5", [2.5, 0, 0, -0.5]),
        ("term=log-barrier:term-weight=4", [4, 2, 2, (math.sqrt(17) - 1) / 2]),
        ("term=nonnegative", [3, 0, 0, 0]),
        ("set=linf-ball:term=l1:term-weight=0.5:start=random:hide=term:noise=bounded-value", [1, 0, 0, -0.5]),
    ],
)
def test_the_minimizer_is_that_of_the_changed_problem(build, text, minimizer):
    changed = build(text)
    assert changed.minimizer == pytest.approx(minimizer, abs=1e-9)
    assert true_constants(changed)["R"] == pytest.approx(np.linalg.norm(changed.start - minimizer))
    assert changed.violation is None or changed.violation(changed.start) <= 1e-13
    assert not changed.lower_bounds


def test_entropy_has_theta_log_n_at_a_vertex(build):
    constants = true_constants(build("set=simplex:geometry=entropy"), own_geometry=True)
    assert (constants["Theta"], constants["D"]) == pytest.approx((math.log(4), 2))
    assert not build("geometry=p-norm").lower_bounds


def test_parameters_begin_with_the_main_one():
    for modifier in MODIFIERS:
        code = modifier.function.__code__
        main, *others = code.co_varnames[1 : 1 + code.co_kwonlyargcount]
        assert all(name.startswith(f"{main}_") for name in others)


def test_hiding_takes_away_only_what_it_names(build):
    assert {*build("hide=structure").oracles} == {"value", "gradient", "hessian"}
    assert not build("hide=structure").structure
    assert "hessian" not in build("hide=hessian").oracles
    values = build("set=l2-ball:hide=derivatives")
    assert {*offered_oracles(values)} == {"value", "project", "lmo", "separate", "prox", "mirror"}
    assert values.optimum.value == pytest.approx((math.sqrt(10) - 1) ** 2 / 2)


def test_hiding_derivatives_takes_a_fused_oracle_apart():
    fused = Problem([0.0], {"value_and_gradient": lambda x: (x[0] + 7, np.ones(1))})
    oracles = offered_oracles(black_box(fused, hide="derivatives"))
    assert not {"gradient", "value_and_gradient", "subgradient"} & {*oracles}
    assert oracles["value"].function(np.ones(1)) == 8


def test_a_hidden_term_makes_one_nonsmooth_function(build):
    whole, x = build("set=linf-ball:term=l1:term-weight=2:hide=term"), np.array([-1.0, 1, 1, 1])
    assert whole.oracles["value"](x) == 11 + 8
    assert whole.oracles["subgradient"](x).tolist() == [-6, 3, 3, 4]
    assert whole.constants["M"] >= math.sqrt(70)
    assert whole.shape == {"set"}
    assert "smooth" not in true_properties(whole)


def test_another_start_keeps_global_constants_and_drops_local_ones():
    moved = other_start(distance_to_c(), start=1.0)
    assert true_constants(moved) == pytest.approx({"L": 1, "mu": 1, "R": math.sqrt(10), "Theta": 5})
    assert not moved.lower_bounds
    local = other_start(replace(distance_to_c(), properties="local-constants"), start=2.0)
    assert true_constants(local) == pytest.approx({"R": math.sqrt(18), "Theta": 9})
    assert "convex" not in true_properties(local)


def test_the_start_follows_the_set(build):
    assert build("set=l2-ball:start=5").start == pytest.approx(np.full(4, 0.5))
    assert build("set=spectrahedron:start=centre").start.tolist() == [0.5, 0, 0, 0.5]
    assert "vertex-start" in build("set=simplex:start=vertex").properties
    assert "vertex-start" in build("set=box:start=1").properties
    assert "vertex-start" not in build("set=box:start=0.5").properties
    assert np.linalg.norm(build("start=random:start-distance=3").start) == pytest.approx(3)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_start_is_read_from_a_file(build, tmp_path, encoding):
    (path := tmp_path / "x.txt").write_text("# a guess\r\n1 -2.5\r\n\r\n3e-1;\t4\r\n", encoding)
    assert build(f"start={path}").start.tolist() == [1, -2.5, 0.3, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [("1 2\n3,500 4", "line 2: '3,500'"), ("1 2 3 nan", "line 1: 'nan'"), ("1 2 3", "holds 3 numbers")],
)
def test_a_doubtful_start_file_is_refused(build, tmp_path, text, message):
    (path := tmp_path / "x.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        build(f"start={path}")


def test_a_given_optimum_is_an_estimate_with_the_sign_that_the_user_sees():
    unknown = replace(distance_to_c(), minimizer=None, maximize=True)
    given = given_optimum(unknown, optimum=-2, optimum_accuracy=0.1).optimum
    assert (given.value, given.kind, given.accuracy) == (2, "estimated", 0.1)
    with pytest.raises(InputError, match="worse than the value at the start"):
        given_optimum(unknown, optimum=-6)


def test_a_given_optimum_replaces_an_estimate_but_not_a_proof():
    proved = replace(distance_to_c(), optimum=Optimum(0, "certified", 1e-3))
    assert given_optimum(proved, optimum=1e-4).optimum == proved.optimum
    replaced = given_optimum(replace(proved, optimum=Optimum(0, "estimated")), optimum=-1)
    assert (replaced.optimum.value, replaced.minimizer) == (-1, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("set-size=2", "needs the parameter set="),
        ("set=simplex:set-lower=1", "for set=box"),
        ("set=box:set-lower=2", "lower < upper"),
        ("set=nuclear-ball:set-rows=3", "3 rows"),
        ("term=l1:term-rows=2", "term=group"),
        ("geometry=entropy", "set=simplex"),
        ("set=simplex:start=vertex:geometry=entropy", "positive entries"),
        ("term=log-barrier:start=0", "not finite"),
        ("start=center", "random, centre, vertex or a file"),
        ("start=inf", "must be finite"),
        ("start=vertex", "add set="),
        ("optimum=1", "contradicts the exact optimum"),
        ("hide=gradient", "hide= takes"),
        ("hide=term", "composite term"),
    ],
)
def test_bad_parameters_are_refused_with_the_cause(build, text, message):
    with pytest.raises(InputError, match=message):
        build(text)

"""On f(x) = ‖x‖², whose gradient is 2x, from the start (3, 4)."""

import math

import numpy as np
import pytest

from optbench import Deferred, Optimum, Problem, Query
from optbench.contract.costs import call_cost
from optbench.contract.derived import (
    declared_model,
    knowledge,
    noiseless,
    offered_oracles,
    true_constants,
    true_properties,
)
from optbench.contract.geometry import Euclidean

X = np.array([3.0, 4.0])
SMOOTH = {"value": lambda x: x @ x, "gradient": lambda x: 2 * x}
ORTHANT = SMOOTH | {"project": lambda v: np.maximum(v, 0)}
L1 = {
    "oracles": SMOOTH | {"prox": lambda v, step: np.sign(v) * np.maximum(np.abs(v) - step, 0)},
    "composite": lambda x: np.abs(x).sum(),
}


class Stretched(Euclidean):
    """The norm 2‖x‖₂."""

    def divergence(self, x, y):
        return 2 * float((x - y) @ (x - y))


def bowl(oracles=SMOOTH, **fields):
    return Problem(X, oracles, **fields)


def call(problem, kind, *arguments, **named):
    return offered_oracles(problem)[kind].function(*arguments, **named)


@pytest.mark.parametrize("oracles", [SMOOTH, {"value_and_gradient": lambda x: (x @ x, 2 * x)}])
def test_value_and_gradient_imply_the_same_derivatives_whether_stated_apart_or_together(oracles):
    problem = bowl(oracles)
    value, gradient = call(problem, "value_and_gradient", X)
    assert value == call(problem, "value", X) == 25
    assert list(gradient) == list(call(problem, "gradient", X)) == list(call(problem, "subgradient", X))
    assert list(gradient) == [6, 8]
    assert call(problem, "directional_derivative", X, np.array([1.0, -2.0])) == -10


def test_what_each_implied_oracle_counts_as():
    counts = {kind: query.counts for kind, query in offered_oracles(bowl()).items()}
    own_kind = ("value", "gradient", "subgradient", "directional_derivative", "project", "prox")
    assert counts == {kind: {kind: 1} for kind in own_kind} | {
        "value_and_gradient": {"value": 1, "gradient": 1},
        "mirror": {"prox": 1},
        "separate": {},
    }


def test_a_stated_oracle_and_its_counts_are_kept():
    stated = Query(lambda x: -x, counts={"matvec": 2})
    assert offered_oracles(bowl(SMOOTH | {"subgradient": stated}))["subgradient"] == stated


def test_a_subgradient_implies_no_gradient():
    offered = offered_oracles(bowl({"value": SMOOTH["value"], "subgradient": SMOOTH["gradient"]}))
    assert not {"gradient", "value_and_gradient", "directional_derivative"} & offered.keys()


@pytest.mark.parametrize(
    ("fields", "prox", "mirror"),
    [({}, [-3, 4], [1, -2]), ({"oracles": ORTHANT}, [0, 4], [1, 0]), (L1, [-1, 2], [0, 0])],
    ids=["unconstrained", "orthant", "l1"],
)
def test_the_euclidean_mirror_step_is_the_prox_of_a_gradient_step(fields, prox, mirror):
    problem = bowl(**fields)
    assert list(call(problem, "prox", np.array([-3.0, 4.0]), 2.0)) == prox
    assert list(call(problem, "mirror", X, np.array([1.0, 3.0]), 2.0)) == mirror  # from (1, −2)


@pytest.mark.parametrize(
    ("fields", "offered"),
    [
        ({}, {"project", "prox", "mirror", "separate"}),
        ({"geometry": Stretched()}, {"project", "prox", "separate"}),
        ({"oracles": ORTHANT}, {"project", "prox", "mirror"}),
        (L1, {"project", "prox", "mirror"}),
        ({"oracles": SMOOTH | {"lmo": np.negative}}, set()),
        # The projection is not the prox of the sum of a term and a set.
        ({"oracles": ORTHANT, "composite": L1["composite"]}, {"project"}),
    ],
)
def test_a_step_oracle_is_implied_only_where_it_is_correct(fields, offered):
    assert offered_oracles(bowl(**fields)).keys() & {"project", "prox", "mirror", "separate"} == offered


def test_without_a_set_every_point_is_feasible():
    assert list(call(bowl(), "project", -X)) == [-3, -4]
    assert call(bowl(), "separate", -X) is None


def test_a_quadratic_with_a_hessian_has_a_third_derivative_of_zero():
    oracles = SMOOTH | {"hessian": lambda x: 2 * np.eye(2)}
    assert list(call(bowl(oracles, properties="quadratic"), "third", X, X)) == [0, 0]
    assert "third" not in offered_oracles(bowl(oracles))


def test_noise_passes_to_the_oracles_that_a_noisy_gradient_implies():
    noise = {"gaussian-gradient": 0.5}
    noisy = Query(lambda x, rng: 2 * x + rng.random(), random=True, noise=noise, exact=SMOOTH["gradient"])
    offered = offered_oracles(bowl(SMOOTH | {"gradient": noisy}))
    for kind in ("subgradient", "directional_derivative", "value_and_gradient"):
        assert (offered[kind].random, offered[kind].noise) == (True, noise)
    error = np.random.default_rng(0).random()
    value, gradient = offered["value_and_gradient"].function(X, rng=np.random.default_rng(0))
    assert (value, list(gradient)) == (25, [6 + error, 8 + error])
    assert noiseless(offered["directional_derivative"])(X, np.ones(2)) == 14


@pytest.mark.parametrize("metadata", [{"random": True}, {"noise": {"bounded-value": 0.1}}])
def test_an_inexact_oracle_is_measured_only_through_its_exact_function(metadata):
    assert noiseless(Query(min)) is min
    assert noiseless(Query(min, **metadata)) is None
    assert noiseless(Query(min, exact=max, **metadata)) is max


@pytest.mark.parametrize(
    ("kind", "cost"),
    [
        ("value", 1),
        ("hvp", 1),
        ("lmo", 1),
        ("hessian", 6),
        ("partial_derivative", 1 / 6),
        ("component_gradient", 1),
        ("prox", 0),
        ("project", 0),
    ],
)
def test_default_costs_count_a_matrix_by_its_entries_and_yield_to_stated_costs(kind, cost):
    assert call_cost(Problem(np.ones((2, 3)), SMOOTH), kind) == cost
    assert call_cost(bowl(costs={kind: 2.5}), kind) == 2.5


@pytest.mark.parametrize(
    ("fields", "properties"),
    [
        ({}, {"unconstrained"}),
        ({"constants": {"mu": 0}}, {"unconstrained"}),
        ({"constants": {"mu": 2}}, {"unconstrained", "strongly-convex", "convex"}),
        ({"properties": "strongly convex"}, {"unconstrained", "strongly-convex", "convex"}),
        ({"constants": {"L": 2}}, {"unconstrained", "smooth"}),
        ({"geometry_constants": {"L": 0.5}}, {"unconstrained", "smooth"}),
        ({"oracles": ORTHANT}, {"set"}),
        (L1, {"composite"}),
    ],
)
def test_implied_properties(fields, properties):
    assert true_properties(bowl(**fields)) == properties


@pytest.mark.parametrize(
    ("fields", "constants"),
    [
        ({}, {}),
        ({"properties": "convex"}, {"mu": 0}),
        ({"properties": "quadratic"}, {"L2": 0, "L3": 0}),
        ({"minimizer": np.zeros(2)}, {"R": 5, "Theta": 12.5}),
        ({"constants": {"R": 6}}, {"R": 6, "Theta": 18}),
        ({"constants": {"R": 6}, "minimizer": np.zeros(2)}, {"R": 6, "Theta": 12.5}),
    ],
)
def test_implied_constants(fields, constants):
    assert true_constants(bowl(**fields)) == constants


def test_another_geometry_inherits_no_constant_that_depends_on_the_norm():
    euclidean = {"L": 2, "mu": 2, "M": 10, "components": 3}
    fields = {"geometry": Stretched(), "geometry_constants": {"L": 0.5}}
    problem = bowl(constants=euclidean, minimizer=np.zeros(2), **fields)
    assert true_constants(problem) == euclidean | {"R": 5, "Theta": 12.5}
    own = {"L": 0.5, "mu": 0, "components": 3, "R": 5, "Theta": 50}
    assert true_constants(problem, own_geometry=True) == own
    assert "Theta" not in true_constants(bowl(constants={"R": 6}, **fields), own_geometry=True)


def test_knowledge_holds_the_distance_to_the_minimizer_but_not_the_minimizer():
    known = knowledge(bowl(minimizer=np.zeros(2), structure={"graph": "ring"}), own_geometry=False)
    assert list(known.pop("start")) == [3, 4]
    assert known == {"graph": "ring", "R": 5, "Theta": 12.5, "dimension": 2, "geometry": Euclidean()}


@pytest.mark.parametrize(
    ("optimum", "known"),
    [(0, 0), (Optimum(-2, "certified"), -2), (None, None), (Optimum("unbounded"), None), (-math.inf, None)],
)
def test_the_optimum_is_known_only_if_it_is_a_finite_number(optimum, known):
    assert knowledge(bowl(optimum=optimum), own_geometry=False).get("optimum") == known


def test_each_model_has_its_own_start_and_its_own_deferred_structure():
    problem = bowl(structure={"cuts": Deferred(list)})
    known = knowledge(problem, own_geometry=False)
    first = declared_model(["start", "cuts"], known)
    first.start[0] = 0
    first.cuts.append("cut")
    second = declared_model(["start", "cuts"], known)
    assert (list(second.start), second.cuts) == ([3, 4], [])

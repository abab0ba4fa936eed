import math
import re

import numpy as np
import pytest

from optbench import Optimum, Problem

VALUE = {"value": lambda x: x @ x}


def bowl(**fields):
    return Problem(**({"start": [3, 4], "oracles": VALUE} | fields))


@pytest.mark.parametrize("field", ["constants", "structure"])
@pytest.mark.parametrize(
    "name",
    [
        "dimension",
        "geometry",
        "horizon",
        "initial_gap",
        "minimizer",
        "noise",
        "optimum",
        "rng",
        "start",
        "target",
    ],
)
def test_a_name_that_the_host_supplies_is_reserved(field, name):
    with pytest.raises(ValueError, match=f"reserved by optbench: {name};"):
        bowl(**{field: {name: 1.0}})


@pytest.mark.parametrize("name", ["value", "gap", "violation", "error", "iteration", "cost", "seconds"])
def test_a_column_of_every_trace_is_reserved_as_a_measure_but_not_as_a_constant(name):
    with pytest.raises(ValueError, match=f"reserved by optbench: {name};"):
        bowl(measures={name: sum})
    assert bowl(constants={name: 1.0}).constants == {name: 1.0}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"start": []}, "start must hold at least one number"),
        ({"start": [1, math.nan]}, "only finite ones"),
        ({"minimizer": [0, 0, 0]}, "minimizer has shape (3,), but start has (2,)"),
        ({"oracles": {"gradient": np.negative}}, "a value oracle or objective="),
        ({"oracles": VALUE | {"prox": min}}, "a prox oracle needs its term as composite="),
        ({"shape": "composite"}, "a composite problem needs composite="),
        ({"shape": "constraints"}, "needs violation="),
        *(
            ({"constants": {name: -1}}, f"{name} must be at least 0, not -1")
            for name in ("L", "mu", "M", "R")
        ),
        ({"constants": {"L": math.inf}}, "the constant L must be finite"),
        ({"geometry_constants": {"L": math.nan}}, "the constant L must be finite"),
        ({"costs": {"value": math.inf}}, "the cost value must be finite"),
        ({"costs": {"value": -1}}, "a cost must be at least 0"),
    ],
)
def test_an_inconsistent_problem_is_refused(fields, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        bowl(**fields)


def test_an_oracle_must_be_a_function():
    with pytest.raises(TypeError, match="the oracle 'hessian' must be a function, not ndarray"):
        bowl(oracles=VALUE | {"hessian": np.eye(2)})


def test_an_objective_replaces_the_value_oracle():
    assert bowl(oracles={"operator": np.negative}, objective=sum).objective is sum


@pytest.mark.parametrize(
    ("fields", "shape"),
    [
        ({}, set()),
        *(({"oracles": VALUE | {kind: np.negative}}, {"set"}) for kind in ("project", "lmo", "separate")),
        ({"composite": sum}, {"composite"}),
        ({"composite": sum, "oracles": VALUE | {"lmo": np.negative}}, {"composite", "set"}),
        ({"shape": "saddle", "oracles": VALUE | {"project": np.abs}}, {"saddle"}),
    ],
)
def test_the_shape_follows_from_the_composite_term_and_the_oracles_of_a_set(fields, shape):
    assert bowl(**fields).shape == shape


def test_the_points_are_read_only_copies_in_double_precision():
    given = np.array([3.0, 4.0])
    problem = bowl(start=given, minimizer=[0, 0])
    given[0] = 9
    assert list(problem.start) == [3, 4]
    assert problem.minimizer.dtype == np.float64
    assert not problem.start.flags.writeable
    assert not problem.minimizer.flags.writeable
    assert bowl(start=3).start.shape == (1,)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"kind": "guessed"}, "exact, certified or estimated, not 'guessed'"),
        ({"accuracy": -1}, "accuracy must be at least 0"),
        ({"accuracy": math.nan}, "accuracy must be at least 0"),
    ],
)
def test_a_bad_optimum_is_refused(fields, message):
    with pytest.raises(ValueError, match=message):
        Optimum(0, **fields)

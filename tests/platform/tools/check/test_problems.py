import numpy as np
import pytest

import optbench
from optbench import Problem

WEIGHTS = np.array([1.0, *[2.0] * 48, 10.0])
ORACLES = {
    "value": lambda x: WEIGHTS @ (x - 1) ** 2 / 2,
    "gradient": lambda x: WEIGHTS * (x - 1),
    "hessian": lambda x: np.diag(WEIGHTS),
    "hvp": lambda x, v: WEIGHTS * v,
}


def bowl(oracles=(), **changes):
    fields = {"constants": {"L": 10, "mu": 1, "L2": 0}, "minimizer": np.ones(50)} | changes
    return Problem(np.zeros(50), ORACLES | dict(oracles), **fields)


@pytest.mark.parametrize(
    ("problem", "failure"),
    [
        (bowl({"gradient": lambda x: 1.001 * WEIGHTS * (x - 1)}), "oracle gradient differs"),
        (bowl({"gradient": lambda x: np.ones((50, 1))}), r"shape \(50, 1\)"),
        (bowl({"hessian": lambda x: np.eye(50)}), "oracle hessian differs"),
        (bowl({"hvp": lambda x, v: v}), "oracle hvp differs"),
        (bowl({"hvp": lambda x, v: 1 / 0}), "ZeroDivisionError"),
        (bowl({"value_and_gradient": lambda x: (0.0, WEIGHTS * (x - 1))}), "value_and_gradient differs"),
        (bowl(constants={"L": 9.99}), "L = 9.99, but 10 was found"),
        (bowl(constants={"mu": 1.01}), "mu = 1.01, but a curvature of 1 was found"),
        (bowl(constants={"R": 7}), "R = 7, but 7.07"),
        (bowl(constants={"M": 1}), "M = 1,"),
        (bowl(minimizer=np.full(50, 0.999)), "below the optimum"),
        (bowl(optimum=-0.1), "value at the minimizer differs"),
        (bowl(minimizer=None, optimum=-0.1), "seems too low"),
        (bowl({"project": lambda v: np.clip(v / 2, -2, 2)}, violation=lambda x: 0.0), "answer of project"),
        (bowl({"prox": lambda v, step: v}, composite=lambda x: x @ x, minimizer=None), "answer of prox"),
        (
            Problem(
                np.ones(1),
                {"value": lambda x: np.cos(x[0]), "gradient": lambda x: -np.sin(x)},
                properties="convex",
            ),
            "convexity",
        ),
    ],
)
def test_each_false_statement_of_a_problem_is_caught(problem, failure):
    optbench.check(bowl())
    with pytest.raises(AssertionError, match=failure):
        optbench.check(problem)

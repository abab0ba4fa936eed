"""Methods that are the same in theory make the same points."""

from dataclasses import replace

import numpy as np
import pytest

from optbench import Problem
from optbench.kit.testing import iterates
from optbench_gradient.barzilai_borwein import barzilai_borwein
from optbench_newton.conjugate_gradient import conjugate_gradient
from optbench_newton.hessian_free import hessian_free_newton
from optbench_newton.limited_memory import l_bfgs
from optbench_newton.newton import newton
from optbench_newton.nonlinear_conjugate_gradient import nonlinear_conjugate_gradient
from optbench_newton.quasi_newton import bfgs, dfp, sr1
from optbench_newton.trust_region import trust_region
from optbench_problems.collection.learning.logistic import logistic
from optbench_problems.collection.quadratic.quadratic import quadratic

N = 8
BOWL = quadratic(n=N, cond=10, spectrum="linear")
LOSS = logistic(m=40, n=6, l2=0.01)
RULES = ["polak-ribiere-plus", "polak-ribiere", "fletcher-reeves", "dai-yuan"]


@pytest.mark.parametrize(
    ("method", "parameters"),
    [
        (bfgs, {}),
        (dfp, {}),
        (sr1, {}),
        (l_bfgs, {"memory": 1}),
        (l_bfgs, {"memory": 10}),
        *((nonlinear_conjugate_gradient, {"rule": rule}) for rule in RULES),
    ],
)
def test_exact_searches_on_a_quadratic_give_conjugate_gradients_and_end_in_n_steps(method, parameters):
    points = iterates(method, BOWL, N, search="exact", **parameters).path
    np.testing.assert_allclose(points, iterates(conjugate_gradient, BOWL, N).path, atol=1e-9)
    np.testing.assert_allclose(points[N], BOWL.minimizer, atol=1e-9)


def test_exact_searches_make_dfp_and_bfgs_the_same_on_any_function():
    # Dixon 1972.
    np.testing.assert_allclose(
        iterates(dfp, LOSS, 7, search="exact").path, iterates(bfgs, LOSS, 7, search="exact").path, atol=1e-7
    )


def test_full_memory_is_bfgs_only_without_scaling():
    dense = iterates(bfgs, LOSS, 15).path
    np.testing.assert_allclose(iterates(l_bfgs, LOSS, 15, memory=15, scale=False).path, dense, atol=1e-11)
    assert not np.allclose(iterates(l_bfgs, LOSS, 4, memory=15).path, dense[:5], atol=1e-3)


def test_no_memory_takes_the_short_step_of_barzilai_and_borwein():
    x, gradient = iterates(l_bfgs, BOWL, 2, memory=0).path, BOWL.oracles["gradient"]
    np.testing.assert_allclose(x[1], iterates(barzilai_borwein, BOWL, 1, guard=False).path[1])
    s, y = x[1] - x[0], gradient(x[1]) - gradient(x[0])
    np.testing.assert_allclose(x[2], x[1] - (s @ y) / (y @ y) * gradient(x[1]))


@pytest.mark.parametrize("variant", ["shift", "eigen", "ldl"])
def test_a_definite_hessian_is_not_modified(variant):
    np.testing.assert_allclose(
        iterates(newton, LOSS, 4, variant=variant).path,
        iterates(newton, LOSS, 4, variant="pure").path,
        atol=1e-12,
    )


def test_a_wide_trust_region_takes_the_steps_of_hessian_free_newton():
    np.testing.assert_allclose(
        iterates(trust_region, LOSS, 4, radius=1e3).path,
        iterates(hessian_free_newton, LOSS, 4).path,
        atol=1e-12,
    )


def test_jacobi_is_conjugate_gradients_in_scaled_variables():
    A, s = BOWL.oracles["hessian"](BOWL.start), np.geomspace(1, 1e4, N)
    B = A / np.sqrt(np.outer(A.diagonal(), A.diagonal()))

    def system(H, b):
        oracles = {"value": lambda x: x @ H @ x / 2 - b @ x, "gradient": lambda x: H @ x - b}
        return Problem(
            np.zeros(N), {**oracles, "hvp": lambda x, v: H @ v, "hessian_diagonal": lambda x: H.diagonal()}
        )

    for minimize in ("value", "residual"):
        scaled = iterates(
            conjugate_gradient, system(s[:, None] * B * s, s), 5, preconditioner="jacobi", minimize=minimize
        ).path
        np.testing.assert_allclose(
            s * scaled, iterates(conjugate_gradient, system(B, np.ones(N)), 5, minimize=minimize).path
        )


@pytest.mark.parametrize(
    "method", [newton, bfgs, sr1, l_bfgs, conjugate_gradient, hessian_free_newton, trust_region]
)
def test_points_may_be_matrices(method):
    flat = BOWL.oracles
    oracles = {
        "value": lambda X: flat["value"](X.ravel()),
        "gradient": lambda X: flat["gradient"](X.ravel()).reshape(2, 4),
        "hessian": lambda X: flat["hessian"](X.ravel()),
        "hvp": lambda X, V: flat["hvp"](X.ravel(), V.ravel()).reshape(2, 4),
    }
    folded = replace(BOWL, start=np.zeros((2, 4)), oracles=oracles, minimizer=None)
    np.testing.assert_allclose(
        iterates(method, folded, 4).path.reshape(-1, N), iterates(method, BOWL, 4).path, atol=1e-13
    )

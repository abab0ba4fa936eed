import numpy as np
import pytest
from scipy.optimize import approx_fprime, minimize

from optbench import InputError
from optbench_problems.collection.saddle.bilinear_saddle import bilinear_saddle
from optbench_problems.collection.saddle.quadratic_saddle import quadratic_saddle

N = 4
STATED = {"mu_x": 0.5, "mu_y": 2.0, "L_x": 3.0, "L_y": 5.0, "L_xx": 7.0, "L_yy": 1.5, "L_xy": 6.0}
GAME = quadratic_saddle(n=N, **STATED)
O, ZERO = GAME.oracles, np.zeros(N)
X, Y = np.random.default_rng(0).standard_normal((2, N))


def jacobian(linear, n=N):
    return np.column_stack([linear(e) - linear(np.zeros(n)) for e in np.eye(n)])


def operator(x, y):
    return np.r_[O["gradient_r"](x) + O["gradient_x"](x, y), O["gradient_h"](y) - O["gradient_y"](x, y)]


def saddle_function(x, y):
    """The integral of the gradient from 0, for which the midpoint rule is exact."""
    return operator(x / 2, y / 2) @ np.r_[x, -y]


def test_the_parts_are_the_gradients_of_one_function_and_add_up_to_the_operator():
    z = np.r_[X, Y]
    slope = approx_fprime(z, lambda z: saddle_function(z[:N], z[N:]))
    assert O["operator"].function(z) == pytest.approx(np.r_[slope[:N], -slope[N:]], abs=1e-5)
    assert O["operator"].function(z) == pytest.approx(operator(X, Y))
    assert GAME.measures["residual"](GAME.minimizer) < 1e-14


def test_every_constant_is_attained():
    r, h = (np.linalg.eigvalsh(jacobian(O[kind])) for kind in ("gradient_r", "gradient_h"))
    G = jacobian(O["operator"].function, 2 * N)
    found = {
        "mu_x": r[0],
        "L_x": r[-1],
        "mu_y": h[0],
        "L_y": h[-1],
        "L_xx": np.linalg.norm(jacobian(lambda x: O["gradient_x"](x, ZERO)), 2),
        "L_xy": np.linalg.norm(jacobian(lambda y: O["gradient_x"](ZERO, y)), 2),
        "L_yy": np.linalg.norm(jacobian(lambda y: O["gradient_y"](ZERO, y)), 2),
        "L": np.linalg.norm(G, 2),
        "mu": np.linalg.eigvalsh(G + G.T)[0] / 2,
        "dimension_x": N,
    }
    assert GAME.constants == pytest.approx(found)


def test_the_gaps_are_those_of_the_best_responses():
    upper = -minimize(lambda y: -saddle_function(X, y), ZERO).fun
    lower = minimize(lambda x: saddle_function(x, Y), ZERO).fun
    z, value = np.r_[X, Y], saddle_function(*np.split(GAME.minimizer, 2))
    assert GAME.objective(z) == pytest.approx(upper - lower)
    assert GAME.measures["primal_gap"](z) == pytest.approx(upper - value)
    assert GAME.measures["dual_gap"](z) == pytest.approx(value - lower)


@pytest.mark.parametrize("term", ["r", "h"])
def test_a_prox_is_an_implicit_gradient_step(term):
    u = O[f"prox_{term}"](X, 0.3)
    assert u + 0.3 * O[f"gradient_{term}"](u) == pytest.approx(X)


def test_a_modulus_above_the_smoothness_is_refused():
    with pytest.raises(InputError, match="mu-y=5 is above L-y=4"):
        quadratic_saddle(mu_y=5)


def test_the_bilinear_gap_and_its_reach_are_those_of_the_unit_ball():
    game = bilinear_saddle(n=N, cond=25)
    G, z = jacobian(game.oracles["operator"], 2 * N), np.r_[X, Y]
    assert np.linalg.svd(G, compute_uv=False)[[0, -1]] == pytest.approx([game.constants["L"], 1 / 5])
    assert np.array_equal(G, -G.T)
    ball = {"type": "ineq", "fun": lambda u: 1 - u @ u}
    gap = -minimize(lambda u: (G @ u) @ (u - z), np.zeros(2 * N), constraints=ball, tol=1e-10).fun
    assert game.objective(z) == pytest.approx(gap)
    assert game.constants["Omega"] == pytest.approx((np.linalg.norm(game.start) + 1) ** 2 / 2)

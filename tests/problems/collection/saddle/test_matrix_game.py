import numpy as np
import pytest
from scipy.optimize import linprog

from optbench import InputError
from optbench_problems.collection.saddle.matrix_game import matrix_game
from optbench_problems.modifiers import other_start

N, M = 5, 3
GAME = matrix_game(n=N, m=M)
FIELD = np.array([GAME.oracles["operator"](e) for e in np.eye(N + M)]).T
A = FIELD[:N, N:]


def minimax_strategy(A):
    n, m = A.shape
    rows, bounds = np.c_[A.T, -np.ones(m)], [(0, None)] * n + [(None, None)]
    return linprog(np.eye(n + 1)[n], rows, np.zeros(m), [[1] * n + [0]], [1], bounds).x[:n]


def test_the_gap_vanishes_at_the_equilibrium_of_the_linear_programs():
    assert GAME.objective(np.r_[minimax_strategy(A), minimax_strategy(-A.T)]) == pytest.approx(0, abs=1e-12)


def test_the_gap_is_that_of_the_variational_inequality():
    x = GAME.oracles["project"](np.random.default_rng(0).uniform(size=N + M))
    g = GAME.oracles["operator"](x)
    assert GAME.objective(x) == pytest.approx(g @ (x - GAME.oracles["lmo"](g)))


def test_the_operator_is_skew_and_its_constants_are_attained():
    geometry, constants = GAME.geometry, GAME.geometry_constants
    assert np.array_equal(FIELD, -FIELD.T)
    assert GAME.constants["L"] == pytest.approx(np.linalg.norm(FIELD, 2), rel=1e-6)
    assert constants["L"] == max(geometry.dual_norm(FIELD @ e) / geometry.norm(e) for e in np.eye(N + M))
    vertex = GAME.oracles["lmo"](np.ones(N + M))
    assert geometry.divergence(vertex, GAME.start) == pytest.approx(constants["Omega"])


def test_another_start_must_be_positive_and_drops_omega():
    with pytest.raises(InputError, match="positive entries"):
        other_start(GAME, start="vertex")
    assert "Omega" not in other_start(GAME, start="random", start_distance=0.05).geometry_constants

import numpy as np
import pytest
from scipy.optimize import approx_fprime, linprog
from scipy.special import logsumexp

from optbench import InputError
from optbench_problems.collection.nonsmooth.linf_regression import linf_regression

PROBLEM = linf_regression(m=7, n=3)


def affine_pieces():
    """Recover the slopes and offsets of the pieces that are ever largest, from the black box alone."""
    points = np.random.default_rng(0).standard_normal((4000, 3)) * np.geomspace(0.1, 100, 4000)[:, None]
    pieces = {tuple(PROBLEM.oracles["subgradient"](x)): x for x in PROBLEM.minimizer + points}
    return np.array(list(pieces)), np.array([PROBLEM.oracles["value"](x) - x @ g for g, x in pieces.items()])


def test_a_linear_program_finds_the_planted_optimum():
    slopes, offsets = affine_pieces()
    solved = linprog([0, 0, 0, 1], np.c_[slopes, -np.ones(len(slopes))], -offsets, bounds=(None, None))
    np.testing.assert_allclose(solved.x, [*PROBLEM.minimizer, PROBLEM.optimum], atol=1e-9)
    assert np.linalg.norm(slopes, axis=1).max() == pytest.approx(PROBLEM.constants["operator_norm"])


def test_the_smoothed_gradient_is_that_of_the_soft_maximum():
    (slopes, offsets), x, mu = affine_pieces(), PROBLEM.minimizer + 0.005, 0.005
    expected = approx_fprime(x, lambda x: mu * logsumexp((slopes @ x + offsets) / mu))
    np.testing.assert_allclose(PROBLEM.oracles["smoothed_gradient"](x, mu), expected, atol=1e-5)


def test_slight_smoothing_gives_the_subgradient_without_overflow():
    x = PROBLEM.start
    np.testing.assert_allclose(
        PROBLEM.oracles["smoothed_gradient"](x, 1e-14), PROBLEM.oracles["subgradient"](x)
    )


def test_too_few_rows_are_refused():
    with pytest.raises(InputError, match="more rows"):
        linf_regression(m=3, n=3)

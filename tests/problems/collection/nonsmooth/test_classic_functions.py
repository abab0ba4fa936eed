import numpy as np
import pytest
from scipy.optimize import nnls

from optbench import Optimum
from optbench_problems.collection.nonsmooth import classic_maxima as maxima
from optbench_problems.collection.nonsmooth import classic_scalable as scalable

# The dimension, the value at the start, and the optimum of Lukšan and Vlček 2000.
TABLE = [
    (maxima.cb2, 2, 5.41, 1.9522245),
    (maxima.cb3, 2, 20, 2),
    (maxima.dem, 2, 6, -3),
    (maxima.ql, 2, 56, 7.2),
    (maxima.lq, 2, 1, -1.4142136),
    (maxima.mifflin1, 2, -0.8, -1),
    (maxima.rosen_suzuki, 4, 0, -44),
    (maxima.shor, 5, 80, 22.600162),
    (maxima.maxquad, 10, 5337.06642931, -0.8414083),
    (scalable.maxq, 20, 400, 0),
    (scalable.maxl, 20, 20, 0),
    (scalable.goffin, 50, 1225, 0),
    (scalable.mxhilb, 50, 4.499205338329, 0),
    (scalable.l1hilb, 50, 68.81721793102, 0),
]
ALL = [row[0] for row in TABLE]


@pytest.mark.parametrize(("build", "n", "at_start", "published"), TABLE)
def test_values_match_the_published_table(build, n, at_start, published):
    problem = build()
    f, stated = problem.oracles["value"], problem.optimum or 0
    assert problem.start.size == n
    assert f(problem.start) == pytest.approx(at_start, rel=1e-11)
    assert f(problem.minimizer) == pytest.approx(published, rel=5e-8)
    optimum = stated.value if isinstance(stated, Optimum) else stated
    assert f(problem.minimizer) == pytest.approx(optimum, rel=0, abs=5e-14)


@pytest.mark.parametrize("build", ALL[:9])
def test_zero_is_a_mean_of_the_gradients_around_the_minimizer(build):
    problem, rng = build(), np.random.default_rng(0)
    near = problem.minimizer + 1e-12 * rng.standard_normal((500, problem.start.size))
    G = np.array([problem.oracles["subgradient"](x) for x in near])
    _, residual = nnls(np.vstack([G.T, np.ones(len(G))]), np.eye(G.shape[1] + 1)[-1])
    assert residual < 1e-10


@pytest.mark.parametrize("build", ALL)
def test_subgradients_support_the_function_with_its_constants(build):
    problem, rng = build(), np.random.default_rng(0)
    f, mu = problem.oracles["value"], problem.constants.get("mu", 0)
    for step in np.geomspace(1e-3, 3, 60):
        x = problem.minimizer + rng.standard_normal(problem.start.size)
        d, g = step * rng.standard_normal(x.size), problem.oracles["subgradient"](x)
        assert f(x + d) >= f(x) + g @ d + mu / 2 * d @ d - 1e-10
        assert np.linalg.norm(g) <= problem.constants.get("M", np.inf) * (1 + 1e-14)

from itertools import product

import numpy as np
import pytest

import optbench
from optbench_problems.collection.nonconvex.nesterov_skokov import nesterov_skokov
from optbench_problems.collection.nonconvex.partition_quartic import partition_quartic
from optbench_problems.collection.nonconvex.pl_nonlinear_system import pl_nonlinear_system
from optbench_problems.collection.smooth.flat_power import flat_power
from optbench_problems.collection.smooth.quartic_bowl import quartic_bowl


def run(problems, method, iterations):
    return optbench.compare(problems, [method], tol=0, iterations=iterations, jobs=1)


def test_gradient_descent_ends_at_the_saddle_unless_the_start_is_off_its_line():
    gaps = run(["saddle-trap:offset=0,1e-8"], "gradient-descent", 100).summary.gap
    assert sorted(gaps) == pytest.approx([0, 1 / 4], abs=1e-15)


def test_skokov_valley_stalls_steepest_descent_with_a_tiny_gradient():
    valley = nesterov_skokov(n=16)
    assert (
        valley.oracles["value"](valley.start) == np.linalg.norm(valley.oracles["gradient"](valley.start)) == 1
    )
    assert run([valley], "steepest-descent", 100).summary.gap[0] == pytest.approx(0.98, abs=0.01)


def test_nonlinear_system_is_gradient_dominated_but_not_convex():
    system, rng = pl_nonlinear_system(), np.random.default_rng(0)
    samples = rng.normal(size=(200, 12)) * 2
    for f, g in map(system.oracles["value_and_gradient"], samples):
        assert g @ g >= 2 * system.constants["mu_pl"] * f > 0
    assert min(np.linalg.eigvalsh(system.oracles["hessian"](x))[0] for x in samples) < -1


def test_quartic_and_its_companion_are_least_exactly_at_the_even_splits():
    quartic, companion = partition_quartic(n=6), partition_quartic(n=6, nonsmooth=True)
    corners = np.array([(1, *signs) for signs in product([-1.0, 1.0], repeat=5)])
    imbalance = np.array([quartic.oracles["value"](x) for x in corners]) ** (1 / 4)
    assert quartic.oracles["value"](quartic.minimizer) == 0
    np.testing.assert_allclose(
        [companion.oracles["value"](x) for x in corners], companion.optimum + imbalance
    )
    inside = np.random.default_rng(0).uniform(-1, 1, (200, 6))
    assert companion.optimum < min(0, *map(companion.oracles["value"], inside))


def test_quartic_bowl_lies_between_multiples_of_its_divergence():
    bowl, rng = quartic_bowl(n=3), np.random.default_rng(0)
    f, gradient, constants = bowl.oracles["value"], bowl.oracles["gradient"], bowl.geometry_constants
    for x, y in rng.normal(size=(100, 2, 3)) * np.geomspace(0.01, 100, 100)[:, None, None]:
        V = ((x @ x) ** 2 - (y @ y) ** 2) / 4 + (x @ x - y @ y) / 2 - (1 + y @ y) * y @ (x - y)
        assert bowl.geometry.divergence(x, y) == pytest.approx(V)
        assert (
            constants["mu_relative"] * V <= f(x) - f(y) - gradient(y) @ (x - y) <= constants["L_relative"] * V
        )
        u = bowl.oracles["mirror"](x, y, 0.3)
        np.testing.assert_allclose((1 + u @ u) * u, (1 + x @ x) * x - 0.3 * y)


def test_impossible_instances_are_refused():
    with pytest.raises(optbench.InputError, match="even"):
        flat_power(p=3)
    with pytest.raises(optbench.InputError, match="m=4 and n=3"):
        pl_nonlinear_system(m=4, n=3)

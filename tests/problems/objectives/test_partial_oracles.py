"""Component gradients and partial derivatives, against the whole gradient and the Hessian."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import optbench
from optbench_problems.collection.learning.lasso import lasso
from optbench_problems.collection.learning.least_squares import least_squares
from optbench_problems.collection.learning.logistic import logistic
from optbench_problems.collection.quadratic.dense_positive_quadratic import dense_positive_quadratic
from optbench_problems.collection.quadratic.quadratic import quadratic
from optbench_problems.collection.smooth.separable_finite_sum import separable_finite_sum
from optbench_problems.geometry import Box, L1Norm, L2Ball, L2Norm, LogBarrier, constrain, penalize
from optbench_problems.numerics.matrices import dense, stored
from optbench_problems.objectives.coordinates import LinearModel
from optbench_problems.objectives.logistic_loss import LogisticLoss
from optbench_problems.objectives.squared_loss import SquaredLoss

M, N = 30, 40


@pytest.fixture(params=[(kind, density) for kind in ("logistic", "squared") for density in (1, 0.2)], ids=str)
def loss(request):
    kind, density = request.param
    rng = np.random.default_rng(0)
    A = rng.standard_normal((M, N)) * (rng.random((M, N)) < density)
    A[3], A[:, 5] = 0, 0
    return LogisticLoss(stored(A), 0.1) if kind == "logistic" else SquaredLoss(stored(A), rng.random(M))


def alone(loss, i):
    """The loss on one sample."""
    row = dense(loss.A)[[i]]
    return LogisticLoss(row, loss.l2) if isinstance(loss, LogisticLoss) else SquaredLoss(row, loss.b[[i]])


def test_a_component_is_the_loss_on_one_sample(loss):
    x, component = np.linspace(-1, 2, N), loss.oracles()["component_gradient"]
    for i in range(M):
        assert_allclose(component(x, i), alone(loss, i).gradient(x), atol=1e-14)


@pytest.mark.parametrize("size", [1, 2, 7, 1000])
def test_a_batch_is_the_mean_of_its_components_with_repeats(loss, size):
    x, oracles = np.linspace(-1, 2, N), loss.oracles()
    batch = [3, *np.random.default_rng(1).integers(M, size=size - 1)]
    mean = np.mean([oracles["component_gradient"](x, i) for i in batch], axis=0)
    assert_allclose(oracles["batch_gradient"].function(x, batch), mean, atol=1e-13)


def test_the_constants_are_the_extreme_curvatures_which_are_at_zero(loss):
    zero, constants = np.zeros(N), loss.constants()
    spectra = np.array([np.linalg.eigvalsh(alone(loss, i).hessian(zero)) for i in range(M)])
    assert (constants["mu_min"], constants["L_max"]) == pytest.approx((spectra.min(), spectra.max()))
    assert_allclose(loss.coordinates().coordinate_constants(), loss.hessian(zero).diagonal(), rtol=1e-13)


def test_partial_derivatives_follow_moves_of_any_number_of_entries(loss):
    rng, f = np.random.default_rng(2), loss.coordinates()
    x, v = np.zeros(N), np.zeros(N)
    for k in range(300):
        x[rng.integers(N, size=N if k == 50 else k % 3)] += rng.standard_normal()
        v[rng.integers(N)] += rng.standard_normal()
        i, t = k % N, rng.random()
        assert f.partial_derivative(x, i) == pytest.approx(loss.gradient(x)[i], abs=1e-12)
        assert f.partial_on_line(x, v, t, i) == pytest.approx(loss.gradient(x + t * v)[i], abs=1e-12)


@pytest.mark.parametrize("far", [1e18, np.inf, np.nan])
def test_a_far_trial_point_leaves_nothing_behind(loss, far):
    f, x = loss.coordinates(), np.linspace(-1, 2, N)
    with np.errstate(all="ignore"):
        for entry in (0.5, far, 0.5):
            x[0] = entry
            answer = f.partial_derivative(x, 0)
    assert answer == pytest.approx(loss.gradient(x)[0], abs=1e-14)


def test_a_sweep_takes_less_than_one_whole_product():
    products = []

    class Counted(np.ndarray):
        def __matmul__(self, x):
            products.append(x)
            return np.asarray(self) @ x

    A = np.random.default_rng(0).standard_normal((M, N))
    f, x = LinearModel(A.view(Counted), A.T, lambda z, rows: z, 1.0), np.ones(N)
    for k in range(20 * N):
        x[k % N] += 0.01
        f.partial_derivative(x, k % N)
    assert 2 <= len(products) <= 6  # but some, or rounding would add up


@pytest.mark.parametrize(
    "problem", [logistic(m=15, n=3), least_squares(m=15, n=3), separable_finite_sum(n=4)]
)
def test_the_deviations_bound_the_variance_of_the_components(problem):
    def deviation(x):
        m = problem.constants["components"]
        gradients = np.array([problem.oracles["component_gradient"](x, i) for i in range(m)])
        assert_allclose(gradients.mean(axis=0), problem.oracles["gradient"](x), atol=1e-14)
        return np.sqrt(gradients.var(axis=0).sum())

    assert deviation(problem.minimizer) == pytest.approx(problem.constants["sigma_star"], rel=1e-3)
    assert deviation(problem.minimizer) <= problem.constants["sigma_star"]
    assert deviation(problem.start - 100) <= problem.constants.get("sigma", np.inf)


@pytest.fixture(params=["generated", "dense", "sparse"])
def bowl(request, tmp_path):
    if request.param != "sparse":
        return quadratic(n=6) if request.param == "generated" else dense_positive_quadratic(n=6)
    lines = [f"{i} {i} {i + 1}" for i in range(1, 7)] + ["2 1 -1", "6 3 0.5"]
    path = tmp_path / "a.mtx"
    path.write_text("\n".join(["%%MatrixMarket matrix coordinate real symmetric", "6 6 8", *lines, ""]))
    return quadratic(data=str(path))


def test_a_quadratic_offers_its_rows_and_columns(bowl):
    oracles, x, v = bowl.oracles, np.linspace(-1, 2, 6), np.arange(6.0)
    columns = np.array([oracles["column"](j) for j in range(6)])
    assert_allclose([oracles["partial_derivative"](x, i) for i in range(6)], oracles["gradient"](x))
    on_line = [oracles["partial_on_line"].function(x, v, 0.3, i) for i in range(6)]
    assert_allclose(on_line, oracles["gradient"](x + 0.3 * v))
    assert_allclose(columns, [oracles["gradient"](e) for e in np.eye(6)], atol=1e-14)
    assert abs(columns).max() <= bowl.constants["M_column"]
    assert_allclose(bowl.structure["coordinate_L"], oracles["hessian"](x).diagonal())


def test_the_dense_positive_quadratic_has_small_coordinate_constants_and_a_large_one():
    problem = dense_positive_quadratic(n=30)
    A = problem.oracles["hessian"](problem.start)
    assert A.min() >= 1
    assert_allclose(problem.structure["coordinate_L"], 2)
    assert 30 <= problem.constants["L"] <= 60
    assert np.linalg.norm(problem.minimizer) == pytest.approx(1)
    assert problem.optimum.value == pytest.approx(-problem.minimizer @ A @ problem.minimizer / 2)


def test_the_prox_of_one_entry_is_offered_only_where_the_term_and_the_set_split():
    free, box = quadratic(n=3), Box([-1, 0.2, -3], [1, 2, 0.1])
    v = np.array([5.0, -0.3, -0.7])
    boxed = constrain(free, box)
    for problem in (lasso(m=5, n=3), penalize(free, LogBarrier(0.3)), penalize(boxed, L1Norm(0.4))):
        entries = [problem.oracles["coordinate_prox"].function(v[i], 0.5, i) for i in range(3)]
        assert_allclose(entries, problem.oracles["prox"](v, 0.5))
    for problem in (penalize(free, L2Norm()), constrain(free, L2Ball(3)), penalize(boxed, L2Norm())):
        assert "coordinate_prox" not in problem.oracles


def test_the_deviation_at_the_minimizer_goes_when_the_minimizer_moves():
    constants = penalize(logistic(m=15, n=3), L1Norm(0.1)).constants
    assert {"sigma", "sigma_star", "L_max", "mu_min"} - constants.keys() == {"sigma_star"}


def test_each_call_costs_its_share_of_a_gradient():
    methods = ["sgd:batch-size=3", "coordinate-linear-coupling", "randomized-simplex-mirror-descent"]
    problems = ["logistic:m=12:n=5", "sparse-simplex-quadratic:n=8"]
    summary = optbench.compare(problems, methods, tol=0, iterations=10, seeds=1, jobs=1).summary
    costs = summary[summary.status != "skipped"].set_index("method").cost
    assert [costs[method] for method in methods] == pytest.approx([30 / 12, 10 / 5, 10 / 8])

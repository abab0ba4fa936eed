import numpy as np
import pytest
from scipy.optimize import approx_fprime, minimize
from scipy.special import xlogy

import optbench
from optbench_problems.collection.decentralized.consensus_medians import consensus_medians
from optbench_problems.collection.decentralized.consensus_quadratics import consensus_quadratics
from optbench_problems.collection.decentralized.local import rows_of
from optbench_problems.collection.decentralized.wasserstein_barycenter import wasserstein_barycenter

QUADRATICS = consensus_quadratics(nodes=4, n=3, graph="star", sigma=2)
BARYCENTER = wasserstein_barycenter(nodes=2, n=3, gamma=0.3)
Y = np.random.default_rng(1).standard_normal((4, 3))


def ask(problem, kind, *arguments, **rng):
    return rows_of(problem.oracles[kind].function(*arguments, **rng), len(problem.start))


def slope(problem, Y):
    return approx_fprime(Y.ravel(), lambda y: problem.objective(y.reshape(Y.shape))).reshape(Y.shape)


def test_the_quadratics_oracles_agree_with_the_objective():
    assert ask(QUADRATICS, "local_gradient", Y) == pytest.approx(slope(QUADRATICS, Y), abs=1e-5)
    assert ask(QUADRATICS, "local_gradient", ask(QUADRATICS, "local_argmin", Y)) == pytest.approx(-Y)
    U = ask(QUADRATICS, "local_prox", Y, 0.3)
    assert U + 0.3 * ask(QUADRATICS, "local_gradient", U) == pytest.approx(Y)


def test_the_quadratics_constants_are_attained():
    G, c = ask(QUADRATICS, "local_gradient", QUADRATICS.minimizer), QUADRATICS.constants
    h = ask(QUADRATICS, "local_gradient", QUADRATICS.minimizer + 1) - G
    assert G.sum(axis=0) == pytest.approx(0)
    found = [h.min(), h.max(), 1 / h.max(), np.linalg.norm(G), np.abs(h[0] - h.mean(axis=0)).max()]
    assert [c[name] for name in ("mu", "L", "mu_conjugate", "heterogeneity", "similarity")] == pytest.approx(
        found
    )


def test_the_stochastic_gradient_is_unbiased_with_the_stated_variance():
    rng, G = np.random.default_rng(0), ask(QUADRATICS, "local_gradient", Y)
    errors = np.array([ask(QUADRATICS, "local_stochastic_gradient", Y, rng=rng) - G for _ in range(2000)])
    assert errors.mean(axis=0) == pytest.approx(0, abs=0.1)
    assert (errors**2).sum(axis=2).mean() == pytest.approx(QUADRATICS.constants["local_variance"], rel=0.05)


def test_the_medians_subgradient_and_its_bound():
    medians = consensus_medians(nodes=4, n=3)
    G = ask(medians, "local_subgradient", 3 + Y)
    assert pytest.approx(slope(medians, 3 + Y), abs=1e-5) == G
    assert np.linalg.norm(G) == pytest.approx(medians.constants["M"])
    assert not ask(medians, "local_subgradient", medians.minimizer).sum(axis=0).any()


def test_the_barycenter_is_that_of_a_direct_solve_over_the_plans():
    grid, centres = np.linspace(0, 1, 3), np.random.default_rng(0).uniform(0.2, 0.8, (2, 1))
    q = np.exp(-50 * (grid - centres) ** 2)
    q /= q.sum(axis=1, keepdims=True)

    def plans(logits):
        shares = np.exp(logits.reshape(2, 3, 3))
        return shares / shares.sum(axis=1, keepdims=True) * q[:, None]

    def cost(logits):
        X = plans(logits)
        return np.sum((grid[:, None] - grid) ** 2 * X + 0.3 * xlogy(X, X))

    agree = {"type": "eq", "fun": lambda logits: np.subtract(*plans(logits).sum(axis=2))[:2]}
    found = minimize(cost, np.zeros(18), constraints=agree, tol=1e-14, options={"maxiter": 1000})
    assert BARYCENTER.optimum.value == pytest.approx(found.fun, abs=1e-7)
    assert BARYCENTER.minimizer == pytest.approx(plans(found.x).sum(axis=2), abs=1e-4)
    assert BARYCENTER.optimum.accuracy < 1e-12


def test_the_barycenters_dual_oracle_inverts_the_gradient_on_the_simplex():
    Z, v = Y[:2] / 10, 1e-5 * np.array([[1.0, -2, 1], [-1, 0, 1]])
    U = ask(BARYCENTER, "local_argmin", Z)
    assert (BARYCENTER.objective(U + v) - BARYCENTER.objective(U - v)) / 2 == pytest.approx(-np.vdot(Z, v))


def test_histograms_that_agree_outside_the_simplex_are_infeasible():
    assert BARYCENTER.violation(np.full((2, 3), 0.5)) == 0.5
    assert BARYCENTER.objective(np.full((2, 3), 0.5)) == np.inf


def run(function, needs, problem="consensus-quadratics:cond=1"):
    method = optbench.method(needs=needs, handles=("network", "constraints"))(function)
    return optbench.compare(problem, method, jobs=1).summary.iloc[0]


def test_a_free_mean_fails_the_run_and_a_paid_one_solves_it():
    def free(oracle, model):
        yield model.start + np.asarray(oracle.local_argmin(0 * model.start)).mean(axis=0)

    def paid(oracle, model):
        yield oracle.broadcast(oracle.gather(oracle.local_argmin(0 * model.start)))

    refused, solved = run(free, "local_argmin"), run(paid, ("local_argmin", "gather", "broadcast"))
    assert (refused.status, "without a round" in refused.reason) == ("failed", True)
    assert (solved.status, solved.calls["round"]) == ("solved", 10)


@pytest.mark.parametrize("distance", [0, 1], ids=["below the optimum", "at the optimum"])
def test_nodes_that_disagree_are_not_solved_whatever_their_value(distance):
    problem = consensus_quadratics(cond=1)
    c = ask(problem, "local_argmin", 0 * problem.start)
    point = c + distance * (c - problem.minimizer)  # at 1, the solution's mirror image in each node's c

    def apart(oracle, model):
        yield point

    result = run(apart, ())
    assert result.gap <= 1e-12
    assert (result.status, result.error > 0.5) == ("stopped", True)

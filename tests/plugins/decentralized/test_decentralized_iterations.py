from itertools import islice

import numpy as np
import pytest

from optbench import Model, Oracle, Skip
from optbench_decentralized.consensus import accelerated_consensus, gossip
from optbench_decentralized.dual import decentralized_dual_accelerated, decentralized_dual_gradient
from optbench_decentralized.fast_gradient import decentralized_fast_gradient_consensus
from optbench_decentralized.local_sgd import local_sgd
from optbench_decentralized.preconditioning import statistical_preconditioning
from optbench_decentralized.tracking import gradient_tracking
from optbench_problems.collection.decentralized.consensus_quadratics import consensus_quadratics
from optbench_problems.collection.decentralized.local import rows_of

NODES = 6
PATH = consensus_quadratics(nodes=NODES, n=2, graph="path")


def oracle_of(problem):
    oracle = Oracle({kind: query.function for kind, query in problem.oracles.items()})
    oracle.local_stochastic_gradient = oracle.local_gradient
    return oracle


def points(method, problem, count, **parameters):
    steps = method(
        oracle_of(problem), Model(problem.constants, start=problem.start, target=1e-6), **parameters
    )
    return np.array([rows_of(X, NODES) for X in islice(steps, count)])


C = rows_of(oracle_of(PATH).local_argmin(PATH.start), NODES)
H = rows_of(oracle_of(PATH).local_gradient(C + 1), NODES)


@pytest.mark.parametrize("momentum", [True, False])
def test_gossip_attains_its_bound_on_the_slowest_mode(momentum):
    mode, chi, k = np.cos(np.pi * (np.arange(NODES)[:, None] + 0.5) / NODES), PATH.constants["chi"], 12
    steps = gossip(oracle_of(PATH), mode, PATH.constants["lambda_max"], chi if momentum else 1.0)
    factor = (1 + k / chi**0.5) * (1 - 1 / chi**0.5) ** k if momentum else (1 - 1 / chi) ** k
    assert rows_of(next(islice(steps, k - 1, None)), NODES) == pytest.approx(factor * mode)


@pytest.mark.parametrize(
    ("dual", "momentum"), [(decentralized_dual_gradient, False), (decentralized_dual_accelerated, True)]
)
def test_the_dual_methods_are_gossip_on_an_averaging_problem(dual, momentum):
    averaging = consensus_quadratics(nodes=NODES, cond=1)
    expected = points(accelerated_consensus, averaging, 15, momentum=momentum)
    assert points(dual, averaging, 15) == pytest.approx(expected)


def test_one_round_of_gossip_on_the_complete_graph_is_the_exact_mean():
    complete, fast = (
        consensus_quadratics(nodes=NODES, graph="complete"),
        decentralized_fast_gradient_consensus,
    )
    assert points(fast, complete, 10, rounds=1) == pytest.approx(points(fast, complete, 10, tree=True))


def test_too_few_rounds_leave_an_error_floor():
    few, enough = (points(decentralized_fast_gradient_consensus, PATH, 40, rounds=T)[-1] for T in (3, None))
    assert np.abs(few - PATH.minimizer).max() > 1e-2
    assert enough == pytest.approx(PATH.minimizer, abs=1e-6)


def test_rounds_cannot_be_given_with_the_tree():
    with pytest.raises(Skip, match="leave out"):
        points(decentralized_fast_gradient_consensus, PATH, 1, rounds=3, tree=True)


def test_tracking_moves_the_mean_point_along_the_mean_gradient():
    X = points(gradient_tracking, PATH, 20, step=0.01)
    assert np.diff(X.mean(axis=1), axis=0) == pytest.approx(-0.01 * (H * (X[:-1] - C)).mean(axis=1))


def test_local_steps_are_biased_even_without_noise():
    answers = points(local_sgd, PATH, 41, local_steps=10, step=0.05)
    weights = 1 - (1 - 0.05 * H) ** 10
    limit = (weights * C).sum(axis=0) / weights.sum(axis=0)
    last_round = np.mean([C + (1 - 0.05 * H) ** t * (limit - C) for t in range(10)], axis=(0, 1))
    assert 41 * answers[40, 0] - 40 * answers[39, 0] == pytest.approx(last_round)
    assert np.abs(last_round - PATH.minimizer).max() > 1e-2


def test_preconditioning_divides_the_mean_gradient_by_the_servers_hessian_plus_gamma():
    server = 2  # the first of the path's two middle nodes
    factor = 1 - H.mean(axis=0) / (H[server] + PATH.constants["similarity"])
    assert points(statistical_preconditioning, PATH, 3)[-1] == pytest.approx((1 - factor**3) * PATH.minimizer)

from dataclasses import replace

import numpy as np
import pytest

import optbench
from optbench import Problem
from optbench.kit.testing import iterates
from optbench_conditional_gradient.away_steps import away_step_frank_wolfe, pairwise_frank_wolfe
from optbench_conditional_gradient.biconjugate import biconjugate_frank_wolfe
from optbench_conditional_gradient.corrective import (
    blended_pairwise_frank_wolfe,
    fully_corrective_frank_wolfe,
)
from optbench_conditional_gradient.frank_wolfe import frank_wolfe, frank_wolfe_adaptive
from optbench_conditional_gradient.similar_triangles import similar_triangles_conditional_gradient
from optbench_conditional_gradient.sliding import conditional_gradient_sliding
from optbench_conditional_gradient.stochastic import stochastic_frank_wolfe
from optbench_problems.collection.constrained.birkhoff_projection import birkhoff_projection
from optbench_problems.collection.constrained.sparse_simplex_quadratic import sparse_simplex_quadratic
from optbench_problems.collection.learning.l1_ball_logistic import l1_ball_logistic
from optbench_problems.geometry import Simplex, constrain

ACTIVE_SET = [
    away_step_frank_wolfe,
    pairwise_frank_wolfe,
    blended_pairwise_frank_wolfe,
    fully_corrective_frank_wolfe,
]


def named(method):
    return getattr(method, "name", None)


def on_simplex(H, centre, tilt=0.0, start=None):
    """½⟨H(x − centre), x − centre⟩ + ⟨tilt, x⟩, from the last vertex."""
    oracles = {
        "value": lambda x: (x - centre) @ H @ (x - centre) / 2 + np.sum(tilt * x),
        "gradient": lambda x: H @ (x - centre) + tilt,
        "hvp": lambda x, v: H @ v,
    }
    start = np.eye(len(H))[-1] if start is None else start
    return constrain(Problem(start, oracles, constants={"L": np.linalg.norm(H, 2)}), Simplex(len(H)))


def in_a_face():
    rng = np.random.default_rng(0)
    Q = np.linalg.qr(rng.standard_normal((30, 30)))[0]
    minimizer = np.r_[rng.uniform(0.5, 1.5, 6), np.zeros(24)]
    minimizer /= minimizer.sum()
    return on_simplex(Q * np.linspace(1, 10, 30) @ Q.T, minimizer, 1.0 * (minimizer == 0)), minimizer


def test_frank_wolfe_weighs_its_vertices_by_their_order():
    x = iterates(frank_wolfe, sparse_simplex_quadratic(n=6), 4).points[-1]
    assert x == pytest.approx(np.array([2, 1, 3, 4, 0, 0]) / 10)


def test_similar_triangles_asks_between_its_answer_and_the_last_vertex():
    problem, asked = sparse_simplex_quadratic(n=6), []
    spying = replace(problem, oracles={**problem.oracles, "gradient": lambda x: asked.append(x) or x})
    first, second, _ = iterates(similar_triangles_conditional_gradient, spying, 3).points
    golden = (1 + 5**0.5) / 2  # α₂, where α₁ = 1
    tau = 1 / (0.5 + (0.25 + golden**2) ** 0.5)
    assert first.tolist() == [0, 1, 0, 0, 0, 0]
    assert second[:2] == pytest.approx([1 / golden, 1 / golden**2])
    assert asked[2] == pytest.approx(tau * np.eye(6)[0] + (1 - tau) * second)


@pytest.mark.parametrize("rule", ["short", "exact"])
def test_a_line_search_attains_the_sparsity_floor(rule):
    problem = sparse_simplex_quadratic(n=20)
    gaps = [
        x @ x / 2 - problem.optimum for x in iterates(frank_wolfe_adaptive, problem, 18, rule=rule).points
    ]
    assert gaps == pytest.approx([problem.lower_bounds[0].bound(j) for j in range(1, 19)])


@pytest.mark.parametrize(
    ("method", "parameters", "slope"),
    [(frank_wolfe, {}, -2), (frank_wolfe_adaptive, {"rule": "short"}, -1)],
    ids=named,
)
def test_a_line_search_zigzags_towards_a_face_and_fixed_steps_do_not(method, parameters, slope):
    problem, _ = in_a_face()
    gaps = [problem.oracles["value"](x) for x in iterates(method, problem, 4000, **parameters).points]
    k = np.arange(1000, 4000)
    assert np.polyfit(np.log(k), np.log(gaps[1000:]), 1)[0] == pytest.approx(slope, abs=0.15)


@pytest.mark.parametrize("method", ACTIVE_SET, ids=named)
@pytest.mark.parametrize("rule", ["backtracking", "short", "exact"])
def test_active_sets_find_the_face_exactly_and_never_go_uphill(method, rule):
    problem, minimizer = in_a_face()
    run = iterates(method, problem, 10 if method is fully_corrective_frank_wolfe else 250, rule=rule)
    assert np.array_equal(run.points[-1] == 0, minimizer == 0)
    assert run.numbers[-1]["atoms"] == 6
    assert run.points[-1] == pytest.approx(minimizer, abs=1e-7)
    assert np.diff([problem.oracles["value"](x) for x in run.points]).max() <= 1e-15


@pytest.mark.parametrize("method", ACTIVE_SET[:3], ids=named)
def test_backtracking_goes_on_below_the_rounding_of_values(method):
    problem = birkhoff_projection(n=6)
    assert iterates(method, problem, 400).points[-1] == pytest.approx(problem.minimizer, abs=1e-12)


@pytest.mark.parametrize("method", [away_step_frank_wolfe, blended_pairwise_frank_wolfe], ids=named)
def test_a_step_is_counted_unless_it_drops_an_atom(method):
    run = iterates(method, in_a_face()[0], 40, rule="exact")
    T, atoms = (np.array([numbers[name] for numbers in run.numbers]) for name in ("T", "atoms"))
    assert np.array_equal(np.diff(T) == 0, np.diff(atoms) < 0)
    assert 20 <= T[-1] < 40


def test_a_pairwise_swap_is_not_counted():
    # From (0, ½, ½) the minimum along e₁ − e₃ lies beyond the weight of e₃.
    H = np.array([[1.0, 0, 0.9], [0, 1, 0], [0.9, 0, 1]])
    problem = on_simplex(H, np.zeros(3), tilt=np.array([-0.3, 0, 0]))
    run = iterates(pairwise_frank_wolfe, problem, 2, rule="exact")
    first, second = run.points
    assert first == pytest.approx([0, 0.5, 0.5])
    assert second == pytest.approx([0.5, 0.5, 0])
    assert [numbers["T"] for numbers in run.numbers] == [1, 1]


@pytest.mark.parametrize("method", [frank_wolfe_adaptive, *ACTIVE_SET, biconjugate_frank_wolfe], ids=named)
@pytest.mark.parametrize("tilt", [0.0, np.array([1.0, 1, 0])])
def test_a_start_at_the_minimizer_ends_the_run(method, tilt):
    assert iterates(method, on_simplex(np.eye(3), np.eye(3)[-1], tilt), 5).points.tolist() == []


@pytest.mark.parametrize(
    "method", [frank_wolfe_adaptive, *ACTIVE_SET, conditional_gradient_sliding], ids=named
)
def test_a_linear_function_is_solved_in_one_step(method):
    problem = on_simplex(np.zeros((3, 3)), 0.0, np.array([0.3, 0.1, 0.7]))
    assert iterates(method, problem, 1).points[0].tolist() == [0, 1, 0]


@pytest.mark.parametrize(("variant", "memory"), [("conjugate", 1), ("biconjugate", 2)])
def test_successive_directions_are_conjugate(variant, memory):
    H = np.diag(np.arange(1.0, 11))
    problem = on_simplex(H, np.zeros(10))
    run = iterates(biconjugate_frank_wolfe, problem, 5, variant=variant)
    moves = np.diff(run.path, axis=0)
    moves /= np.linalg.norm(moves, axis=1, keepdims=True)
    for back in range(1, memory + 1):
        assert np.diagonal(moves @ H @ moves.T, back) == pytest.approx(0, abs=1e-9)


def test_a_full_biconjugate_step_forgets_the_old_targets():
    problem = on_simplex(np.eye(3), np.array([0.6, 0.4, 0]), tilt=np.array([0, 0, 9.0]))
    first, second = iterates(biconjugate_frank_wolfe, problem, 2).points
    assert first.tolist() == [1, 0, 0]
    assert second == pytest.approx([0.6, 0.4, 0])


def test_a_full_table_is_frank_wolfe():
    problem = l1_ball_logistic(m=30, n=5)
    sampled = iterates(stochastic_frank_wolfe, problem, 30, estimate="table", batch_size=99)
    assert sampled.points[-1] == pytest.approx(iterates(frank_wolfe, problem, 30).points[-1])


@pytest.mark.parametrize(("estimate", "error"), [("batch", 1e-3), ("momentum", 2e-2), ("table", 1e-3)])
def test_each_estimate_converges(estimate, error):
    problem = l1_ball_logistic(m=100, n=5)
    x = iterates(stochastic_frank_wolfe, problem, 1000, estimate=estimate).points[-1]
    assert problem.oracles["value"](x) - problem.optimum.value < error


def test_batches_grow_with_the_noise_and_each_sample_is_counted():
    # σ/(LD) = 1, so the batches are 2², 3², 4², each perhaps rounded up.
    problem = f"sparse-simplex-quadratic:n=5:noise=gaussian-gradient:noise-level={2**0.5 * 0.999}"
    method = "stochastic-frank-wolfe:samples=noisy-gradients"
    summary = optbench.compare([problem], [method], tol=0, iterations=3, seeds=3, jobs=1).summary
    assert list(summary.calls) == [{"gradient": 29, "lmo": 3}] * 3
    assert set(summary.guarantee) == {"held"}


def test_broken_methods_are_caught():
    def constant_step(oracle, model):
        x = model.start
        while True:
            x = 0.3 * x + 0.7 * oracle.lmo(oracle.gradient(x))
            yield x

    def no_away_steps(oracle, model, *, rule="short"):
        for k, step in enumerate(frank_wolfe_adaptive(oracle, model, rule=rule), 1):
            yield optbench.Step(step.point, T=k, **step.numbers)

    broken = [
        replace(frank_wolfe, function=constant_step),
        replace(away_step_frank_wolfe, function=no_away_steps),
    ]
    face = replace(
        on_simplex(np.eye(3), np.array([0.5, 0.5, 0]), tilt=np.array([0, 0, 0.1])),
        constants={"L": 1.0, "mu": 1.0, **Simplex(3).constants()},
        minimizer=np.array([0.5, 0.5, 0]),
    )
    results = optbench.compare(
        [face], [*broken, frank_wolfe, away_step_frank_wolfe], tol=0, iterations=200, jobs=1
    )
    assert results.summary.groupby("method").guarantee.first().to_dict() == {
        "frank-wolfe": "violated",
        "away-step-frank-wolfe": "violated",
        "frank-wolfe-2": "held",
        "away-step-frank-wolfe-2": "held",
    }

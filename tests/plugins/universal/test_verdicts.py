"""The guarantees as the host judges them."""

from dataclasses import replace

import numpy as np
import pytest

import optbench
from optbench_problems.collection.hard.universal_hard_smoothed_max import universal_hard_smoothed_max
from optbench_universal import similar_triangles
from optbench_universal.gradient import universal_gradient


def run(problem, methods, iterations):
    return optbench.compare([problem], methods, tol=0, iterations=iterations, seeds=1, jobs=1)


def absolute_value(**constants):
    return optbench.Problem(
        start=np.ones(1),
        oracles={"value": lambda x: abs(x[0]), "subgradient": np.sign},
        constants=constants,
        properties="convex",
        minimizer=np.zeros(1),
    )


@pytest.mark.parametrize(
    ("constants", "M"),
    [
        ({"M": 1}, 40),
        ({"nu": 0, "L_nu": 2}, 40),
        ({"L": 3}, 3),
        ({"nu": 1 / 3, "L_nu": 4}, 8 * 5**0.5),
        ({"M": 1, "L": 3}, 3),
        ({"M": 1, "L": 300}, 40),
        ({"L": 0}, 1),
    ],
)
def test_one_theorem_reads_the_best_of_the_stated_classes(constants, M):
    """The first step of ½ is accepted and leaves an error of ½, against a bound of 2M̂·½ + ε/2."""
    checks = run(absolute_value(**constants), ["universal-gradient:epsilon=0.1:L0=4"], 1).checks
    assert checks.tightness[1] == pytest.approx(0.5 / (M + 0.05))


def test_with_no_class_stated_only_the_bound_from_the_run_applies():
    checks = run(absolute_value(), ["universal-gradient"], 5).checks
    assert list(checks.verdict) == ["held", "not-applicable", "not-applicable"]


def test_the_theorem_on_the_number_of_steps_waits_for_them_and_for_a_small_first_guess():
    def verdict(method, iterations):  # (2·2/0.5)²/2 = 32 steps, and 4M(ε) = 32
        return run(
            absolute_value(M=1), [f"universal-gradient:epsilon=0.5:{method}"], iterations
        ).checks.verdict[2]

    assert [verdict("L0=1", 31), verdict("L0=1", 32)] == ["inconclusive", "held"]
    assert verdict("L0=1000", 40) == "inconclusive"


def test_a_method_that_claims_the_misprinted_bound_is_caught():
    """Steps of 7/30 and 7/15 from 1 have the mean 41/90 and A = 7/10, and 5/14 < 41/90 < 5/7."""

    def boastful(oracle, model, *, epsilon=1e-6, L0=60 / 7):
        for step in universal_gradient(oracle, model, epsilon=epsilon, L0=L0):
            yield optbench.Step(step.point, A=2 * step.numbers["A"])

    broken = replace(universal_gradient, function=boastful, name="broken")
    checks = run(absolute_value(), [broken], 2).checks
    assert checks.verdict[0] == "violated"
    assert checks.tightness[0] == pytest.approx(41 / 90 * 14 / 5, rel=1e-5)


def test_acceleration_with_the_whole_slack_in_every_step_is_caught(monkeypatch):
    def verdict():
        return run("holder-regression:nu=0", ["universal-similar-triangles:epsilon=0.1"], 200).checks.verdict[
            0
        ]

    assert verdict() == "held"
    fits = similar_triangles.fits_upper_model
    monkeypatch.setattr(
        similar_triangles, "fits_upper_model", lambda *trial, **named: fits(*trial, **named | {"slack": 0.05})
    )
    assert verdict() == "violated"


def test_steps_that_grow_at_a_vertex_end_before_they_spoil_the_answer():
    methods = [
        "universal-gradient",
        "universal-dual-gradient",
        "universal-similar-triangles",
        "universal-mirror-prox:field=subgradient",
        "auto-conditioned-fast-gradient:alpha=0,0.1",
    ]
    summary = run("lp:n=3", methods, 400).summary
    assert "stopped" in set(summary.status)
    assert set(summary.guarantee) == {"held"}
    assert summary.error.max() < 1e-10


@pytest.mark.parametrize("n", [8, 32])
def test_the_accelerated_method_is_within_a_factor_8_of_the_lower_bound(n):
    results = optbench.compare(
        [universal_hard_smoothed_max(n=n)], ["universal-similar-triangles"], atol=1 / (4 * n**0.5), jobs=1
    )
    assert results.summary.status[0] == "solved"
    assert n <= results.summary.calls[0]["subgradient"] <= 8 * n
    assert not results.floors.beaten.any()

"""From a bound in expectation to one with high probability (Gasnikov 2021, Appendix)."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import Any, Literal

from optbench import Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.averaging import Best
from optbench.kit.parameters import Count, positive_L
from optbench_stochastic.coordinates import coordinate_descent, random_order_bound
from optbench_stochastic.sampling import (
    UNBIASED,
    Samples,
    convex_components,
    sampling_needs,
    sigma_name,
    variance,
)
from optbench_stochastic.sgd import sgd
from optbench_stochastic.tables import saga, saga_mean_bound

_RISK = 1e-9


def _needs(p: Any) -> tuple[str, ...]:
    inner = {
        "sgd": (*sampling_needs(p.samples), "project", "L", "R", sigma_name(p.samples)),
        "saga": saga.needs_with({"step": None}),
        "coordinate-descent": coordinate_descent.needs_with({"order": "random"}),
    }
    return "value", *inner[p.inner]


def _sgd_step(known: Model | Constants, samples: Samples, N: int) -> float:
    """Return the h ≤ 1/(2L) that minimizes R²/(2hN) + hσ²."""
    noise = math.sqrt(2 * N * variance(known, samples)) / known.R if known.R else 0.0
    return 1 / positive_L(max(2 * known.L, noise))


def _epsilon(c: Constants) -> float:
    """Return the inner method's bound on the mean gap of one run."""
    if c.inner == "saga":
        return saga_mean_bound(c.steps, c) if convex_components(c) else math.inf
    if c.inner == "coordinate-descent":
        return random_order_bound(c.steps, c)
    h = _sgd_step(c, c.samples, c.steps)
    return float(c.R**2 / (2 * h * c.steps) + h * variance(c, c.samples))


@method(
    needs=_needs,
    guarantee=[
        Guarantee(
            lambda k, c: _epsilon(c),
            assumes="convex",
            tolerates=UNBIASED,
            in_expectation=True,
            statement="E f − f* ≤ ε, the inner method's bound for one run",
            source="Gasnikov 2021, Appendix",
        ),
        Guarantee(
            lambda k, c: _epsilon(c) / _RISK ** (1 / k),
            assumes="convex",
            tolerates=UNBIASED,
            statement="f − f* ≤ ε/ᵏ√δ with probability 1 − δ, which is 2ε for δ = 2⁻ᵏ; tested at δ = 10⁻⁹",
            source="Gasnikov 2021, Appendix",
        ),
    ],
    handles="set",
)
def best_of_independent_runs(
    oracle: Oracle,
    model: Model,
    *,
    inner: Literal["sgd", "saga", "coordinate-descent"] = "sgd",
    steps: Count = 200,
    samples: Samples = "components",
) -> Iterator[Vector]:
    """Run a random method from the start again and again, and keep the end point of least value.

    One iteration is one run. By Markov's inequality a run ends above 2ε at most half of the time, so
    ⌈log₂(1/δ)⌉ runs all do with probability δ at most. More runs buy confidence, and more steps accuracy.

    Choose it when a bound in expectation is not enough, and exact values can be had.

    Args:
        oracle: The value, and what the inner method calls.
        model: What the inner method needs.
        inner: sgd with the best constant step for its length, saga with averaging, or coordinate descent in
            random order.
        steps: The length of one run.
        samples: What sgd draws.
    """

    def run() -> Iterator[Vector | Step]:
        if inner == "saga":
            yield from saga(oracle, model, average=True)
        elif inner == "coordinate-descent":
            yield from coordinate_descent(oracle, model, order="random")
        else:
            h = _sgd_step(model, samples, steps)
            yield from sgd(oracle, model, rule="minibatch", samples=samples, step=h, batch_size=1)

    best = Best(model.start)
    while True:
        (end,) = deque(islice(run(), steps), maxlen=1)
        x = end.point if isinstance(end, Step) else end
        yield best.add(x, oracle.value(x))

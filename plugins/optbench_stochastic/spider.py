"""SPIDER (Fang, Li, Lin and Zhang 2018), as in Gasnikov 2021, Exercise 1.8."""

import math
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Skip, Step, method
from optbench.kit.parameters import Positive, positive_L
from optbench_stochastic.sampling import at_least_one, indices, sampler, sampling_needs


def _needs(p: Any) -> tuple[str, ...]:
    tuning = () if p.epsilon else ("value", "optimum", "horizon")
    variance = ("sigma",) if p.online else ()
    return *sampling_needs("components"), "component_gradient", "L_max", *tuning, *variance


def _bound(k: int, c: Constants) -> float:
    eta, epsilon = c.measured("eta"), c.measured("epsilon")
    return float(c.initial_gap / (eta * k) + 2 * epsilon / math.sqrt(10) + c.L_max * eta / 2)


@method(
    needs=_needs,
    guarantee=Guarantee(
        _bound,
        measure="gradient_norm",
        when=lambda c: not c.last,
        in_expectation=True,
        statement="E‖∇f‖ ≤ (f₀ − f*)/(ηk) + 2ε/√10 + Lₘₐₓη/2",
        source="derived from Gasnikov 2021, Exercise 1.8",
    ),
)
def spider(
    oracle: Oracle, model: Model, *, epsilon: Positive | None = None, online: bool = False, last: bool = False
) -> Iterator[Step]:
    """Track the gradient by differences of single components, and take steps of a fixed length along it.

    The steps are so short that the estimate v keeps E‖v − ∇f‖² ≤ ε²/10 between two fresh gradients.

    Choose it for a small gradient of a sum whose components need not be convex.

    Args:
        oracle: The components.
        model: Lₘₐₓ, and for the default ε the horizon and f*.
        epsilon: The length of gradient to aim at; by default the one that balances the bound at the horizon.
        online: Refresh v with r = ⌈20σ²/ε²⌉ samples every r steps, if that is fewer than all m.
        last: Answer with the last point, not a random one of x₀, …, xₖ₋₁.
    """
    m, L = int(model.components), positive_L(model.L_max)
    x = answer = model.start
    if epsilon is None:
        if (gap := oracle.value(x) - model.optimum) <= 0:
            raise Skip("The default ε needs f(x₀) > f*.")
        epsilon = math.sqrt(5 * L * gap * math.sqrt(m) / model.horizon)
    q = min(at_least_one(20 * model.sigma**2 / epsilon / epsilon), m) if online and model.sigma else m
    eta = epsilon / (L * math.sqrt(10 * m)) if q == m else epsilon**2 / (20 * L * model.sigma)
    sample, draws, previous = sampler(oracle, model, "components"), indices(model.rng, m), x
    for k in count():
        if k % q == 0:
            v = sample(x, q)
        else:
            i = next(draws)
            v = v + oracle.component_gradient(x, i) - oracle.component_gradient(previous, i)
        length = float(np.linalg.norm(v))
        previous, x = x, x - eta * v / length if length else x
        if model.rng.random() * (k + 1) < 1:  # which leaves each earlier point equally likely
            answer = previous
        yield Step(x if last else answer, eta=eta, epsilon=epsilon)

"""Batches that grow until the noise is below the target (Gasnikov 2021, Appendix; Lan 2012)."""

from collections.abc import Generator, Iterator
from itertools import count
from typing import Any

from optbench import Constants, Guarantee, Model, Oracle, Step, method
from optbench.kit.averaging import Average
from optbench.kit.backtracking import NO_UPPER_MODEL, doubling, fits_upper_model
from optbench.kit.parameters import Count, Positive, positive_L
from optbench_stochastic.sampling import (
    UNBIASED,
    Samples,
    at_least_one,
    sampler,
    sampling_needs,
    sigma_name,
    variance,
)


def _tuning_needs(p: Any) -> tuple[str, ...]:
    return sigma_name(p.samples), *(() if p.epsilon else ("target",))


def _accelerated_bound(k: int, c: Constants) -> float | None:
    gamma = c.measured("gamma")
    if gamma > 1 / (4 * c.L):
        return None
    return (c.R**2 / gamma + 2 * gamma * variance(c, c.samples) * c.measured("W")) / (k * (k + 1))


@method(
    needs=lambda p: (*sampling_needs(p.samples), "project", "L", *(() if p.batch_size else _tuning_needs(p))),
    guarantee=Guarantee(
        _accelerated_bound,
        assumes="convex",
        tolerates=UNBIASED,
        in_expectation=True,
        statement="γ ≤ 1/(4L): E f − f* ≤ (R²/γ + 2γσ²Σj²/rⱼ)/(k(k+1)), by default ≤ 4LR²/(k(k+1)) + ε/2",
        source="derived from Lan 2012",
    ),
    handles="set",
)
def minibatch_accelerated(
    oracle: Oracle,
    model: Model,
    *,
    samples: Samples = "components",
    gamma: Positive | None = None,
    batch_size: Count | None = None,
    epsilon: Positive | None = None,
) -> Iterator[Step]:
    """Run the fast gradient method on batches that grow in proportion to the iteration.

    Choose it when samples can be drawn in parallel: it needs as few rounds as the method without noise.

    Args:
        oracle: The stochastic gradient and the projection.
        model: L, and σ for the batches.
        samples: Draw components of a finite sum, or call the problem's gradient, with whatever noise it has.
        gamma: The k-th step is γk; γ = 1/(4L) by default.
        batch_size: A fixed r in place of rₖ = ⌈kσ²/(2Lε)⌉. The noise in the bound then grows with k.
        epsilon: The ε of the batches; by default the tolerance.
    """
    L, sample = positive_L(model.L), sampler(oracle, model, samples)
    gamma = gamma or 1 / (4 * L)
    y = z = model.start
    W = 0.0
    for k in count(1):
        r = batch_size or at_least_one(k * variance(model, samples) / (2 * L * (epsilon or model.target)))
        t = 2 / (k + 1)
        x = (1 - t) * y + t * z
        z = oracle.project(z - gamma * k * sample(x, r))
        y = (1 - t) * y + t * z
        W += k**2 / r
        yield Step(y, gamma=gamma, r=r, W=W)


@method(needs=lambda p: (*sampling_needs(p.samples), "value", *_tuning_needs(p)))
def minibatch_adaptive(
    oracle: Oracle, model: Model, *, samples: Samples = "components", epsilon: Positive | None = None
) -> Generator[Step, None, str]:
    """Search for L by doubling along one batch's gradient, and size the next batch by the L that was found.

    No guarantee: L depends on the batch, so the step is biased. Gasnikov 2021 reports O(LR²/ε) iterations
    from experiments only.

    Choose it when gradients are noisy, values are cheap and L is unknown.

    Args:
        oracle: The stochastic gradient and the value.
        model: σ.
        samples: Draw components of a finite sum, or call the problem's gradient, with whatever noise it has.
        epsilon: The ε of the batches r = ⌈σ²/(Lε)⌉ and of the search; by default the tolerance.
    """
    epsilon, sample = epsilon or model.target, sampler(oracle, model, samples)
    x, L = model.start, 1.0
    f, average = oracle.value(x), Average(x)
    while True:
        r = at_least_one(variance(model, samples) / (L / 2 * epsilon))
        g = sample(x, r)
        for L in doubling(L / 2):  # noqa: B020
            y = x - g / (2 * L)
            f_y = oracle.value(y)
            if fits_upper_model(f_y, f, g, y - x, 2 * L, slack=epsilon / 2):
                break
        else:
            return NO_UPPER_MODEL
        x, f = y, f_y
        yield Step(average.add(x, 1 / L), L=L, r=r)

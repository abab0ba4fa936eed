"""OGM-G of Kim and Fessler (2021), which makes the gradient small, as in Gasnikov 2021, Remark 5.3."""

import math
from collections.abc import Callable, Generator, Iterator
from itertools import islice, pairwise

from numpy.linalg import norm

from optbench import Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.endings import ZERO_GRADIENT
from optbench.kit.parameters import positive_L
from optbench_accelerated.optimized_gradient import HORIZON_REACHED, thetas
from optbench_accelerated.similar_triangles import euclidean_triangles

_SOURCE = "Kim and Fessler 2021, Theorem 6.1"


def _steps(gradient: Callable[[Vector], Vector], x: Vector, g: Vector, L: float, N: int) -> Iterator[Vector]:
    """Yield x₁, …, x_N from x₀ and its gradient. The θ are the optimized gradient method's, reversed."""
    y = x
    for i, (theta, theta_next) in enumerate(pairwise(reversed([*thetas(N)]))):
        previous, y = y, x - (gradient(x) if i else g) / L
        share = (2 * theta_next - 1) / (2 * theta - 1)
        x = y + (theta - 1) / theta * share * (y - previous) + share * (y - x)
        yield x


def _bound_from_gap(k: int, c: Constants) -> float | None:
    return math.sqrt(2 * c.L * c.initial_gap) / max(thetas(k)) if k == c.horizon else None


def _bound_from_distance(k: int, c: Constants) -> float | None:
    return math.sqrt(8) * c.L * c.R / ((k // 2 + 1) * (k - k // 2 + 1)) if k == c.horizon else None


@method(
    needs=("gradient", "L", "horizon"),
    guarantee=(
        Guarantee(
            _bound_from_gap,
            assumes="convex",
            when=lambda c: not c.two_phase,
            measure="gradient_norm",
            statement="‖∇f‖² ≤ 2L(f(x₀) − f*)/θ₀² ≤ 4L(f(x₀) − f*)/(N + 1)² at the horizon N",
            source=_SOURCE,
        ),
        Guarantee(
            _bound_from_distance,
            assumes="convex",
            when=lambda c: c.two_phase,
            measure="gradient_norm",
            statement="two phases: ‖∇f‖ ≤ √8·LR/((⌊N/2⌋ + 1)(⌈N/2⌉ + 1)) at the horizon N",
            source=f"{_SOURCE}; derived",
        ),
    ),
    traits="span",
)
def ogm_g(oracle: Oracle, model: Model, *, two_phase: bool = False) -> Generator[Vector, None, str]:
    """Take the N fixed steps that make the last gradient smallest in the worst case.

    Only the last point has a guarantee.

    Choose it when a small gradient is the goal, as in a dual problem, and N is fixed in advance.

    Args:
        oracle: The gradient.
        model: L and the horizon N.
        two_phase: Spend the first half of the steps on similar triangles, which gives the rate 1/N².
    """
    L, x = positive_L(model.L), model.start
    first_phase = model.horizon // 2 if two_phase else 0
    for step in islice(euclidean_triangles(oracle.gradient, lambda v, _: v, x, L), first_phase):
        x = step.point
        yield x
    yield from _steps(oracle.gradient, x, oracle.gradient(x), L, model.horizon - first_phase)
    return HORIZON_REACHED


def _halving_bound(k: int, c: Constants) -> float:
    # Any m ≤ μ is accepted, so m > μ/2. A stage's horizons then add up to at most
    # (1 + 1/√8)·4√(L/μ)/(1 − 1/√2) < 19√(L/μ), where the first factor pays for rounding them up.
    return math.pow(0.5, k // (19 * math.sqrt(c.L / c.mu))) * math.sqrt(2 * c.L * c.initial_gap)


@method(
    needs=("gradient", "L"),
    guarantee=Guarantee(
        _halving_bound,
        assumes="strongly-convex",
        measure="gradient_norm",
        statement="‖∇f‖² ≤ 2L(f(x₀) − f*)/4ʲ, j = ⌊k/(19√(L/μ))⌋",
        source="Gasnikov 2021, Remark 5.3; constant derived",
    ),
    traits="span",
)
def ogm_g_adaptive_restart(oracle: Oracle, model: Model) -> Generator[Step, None, str]:
    """Run OGM-G for as long as a guess m of μ says it takes to halve the gradient, and adapt the guess.

    It answers with the last accepted point. The horizon is √8 times the source's √(L/m), so that a true
    guess provably halves the gradient.

    Choose it for a proved linear rate at the optimal order when μ is not known.
    """
    m = L = positive_L(model.L)
    x, g = model.start, oracle.gradient(model.start)
    while norm(g) != 0:
        N = math.ceil(math.sqrt(8 * L / m))
        steps = _steps(oracle.gradient, x, g, L, N)
        for _ in islice(steps, N - 1):
            yield Step(x, m=m)
        candidate = next(steps)
        g_candidate = oracle.gradient(candidate)
        if norm(g_candidate) <= norm(g) / 2:
            x, g, m = candidate, g_candidate, min(2 * m, L)
        else:
            m /= 2
        yield Step(x, m=m)
    return ZERO_GRADIENT

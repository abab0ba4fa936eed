"""Bisection on the optimal value, through max{f₀ − t, f₁, …, fₘ} (Gasnikov 2021, (3.25) and (3.26)).

The oracle `pieces` gives every fⱼ(x) and ∇fⱼ(x), the objective's first; see also `prox-linear-level`.
"""

import math
from collections.abc import Generator

import numpy as np

from optbench import Guarantee, Model, Oracle, Skip, Step, Vector, method
from optbench.kit.internal.minimax_step import minimax_step
from optbench.kit.parameters import Positive
from optbench.kit.rounding import rounding_slack

_SOURCE = "Gasnikov 2021, (3.26); derived"
_MARGIN = 100  # a violation ε lowers f₀ by ε times the multipliers, so ε must be well below the target
_DOUBLINGS = 100  # an optimal value 1e30 times further than the first guess is taken for none


@method(
    needs=("pieces", "L_pieces", "mu_pieces", "piece_domain", "target"),
    guarantee=(
        Guarantee(
            lambda k, c: c.measured("epsilon") + c.first_width * 0.5**c.halvings,
            assumes="convex",
            statement="f₀ − f* ≤ ε + (hi − lo)/2ʲ after j halvings",
            source=_SOURCE,
        ),
        Guarantee(
            lambda k, c: c.measured("epsilon") if math.isfinite(c.first_width) else None,
            measure="violation",
            statement="maxⱼ fⱼ ≤ ε once a point is kept",
            source=_SOURCE,
        ),
    ),
    handles=("set", "constraints"),
    requires=("constraints", "strongly-convex"),
)
def loaded_functional_bisection(
    oracle: Oracle, model: Model, *, epsilon: Positive | None = None
) -> Generator[Step, None, str]:
    """Bisect on t, keeping a point if max{f₀ − t, fⱼ} can be brought below ε and else raising the lower end.

    An iteration is one minimax solve by prox-linear steps. Strong convexity certifies it and gives the first
    lower end; the upper end is found by doubling. The answer may violate the constraints by ε.

    Choose it for a few smooth, strongly convex constraints, when simplicity matters more than calls.

    Args:
        oracle: The values and gradients of the objective and of all the constraints.
        model: Their L and μ, and the simple set.
        epsilon: The accuracy ε; by default a hundredth of the target.
    """
    if model.mu_pieces == 0:
        raise Skip("It needs the objective and every constraint to be strongly convex.")
    epsilon, x = epsilon or model.target / _MARGIN, model.start
    values, gradients = oracle.pieces(x)
    lo = minimax_step(x, values[:1], gradients[:1], model.mu_pieces, model.piece_domain)[1]
    width = max(abs(values[0] - lo), abs(values[1:]).max(initial=0), epsilon)
    for _ in range(_DOUBLINGS):
        x, is_reached = _solve(oracle, model, x, lo + width, epsilon)
        if is_reached:
            break
        yield Step(x, epsilon=epsilon, first_width=math.inf, halvings=0)
        lo, width = lo + width, 2 * width
    else:
        return "It found no value at which the constraints can be met."
    kept, hi, halvings = x, lo + width, 0
    while True:
        yield Step(kept, epsilon=epsilon, first_width=width, halvings=halvings)
        t, halvings = (lo + hi) / 2, halvings + 1
        if hi - lo <= epsilon or not lo < t < hi:
            return "The bracket of the optimal value is no wider than ε or than rounding."
        x, is_reached = _solve(oracle, model, x, t, epsilon)
        kept, lo, hi = (x, lo, t) if is_reached else (kept, t, hi)


def _solve(oracle: Oracle, model: Model, x: Vector, t: float, epsilon: float) -> tuple[Vector, bool]:
    """Step until max{f₀ − t, fⱼ} is at most ε, or until a lower model shows that it stays above 0."""
    # Only the result of a step is sure to lie in the simple set.
    is_inside = bool((model.piece_domain.A @ x.ravel() <= model.piece_domain.b).all())
    previous = math.inf
    while True:
        values, gradients = oracle.pieces(x)
        loaded = values - t * np.eye(1, values.size)[0]
        upper = loaded.max() if is_inside else math.inf
        if upper <= epsilon:
            return x, True
        lower = minimax_step(x, loaded, gradients, model.mu_pieces, model.piece_domain)[1]
        if lower > 0 or previous <= upper <= lower + rounding_slack(t, *values):
            return x, False
        x = minimax_step(x, loaded, gradients, model.L_pieces, model.piece_domain)[0]
        is_inside, previous = True, upper

"""Anderson acceleration of gradient descent (Walker and Ni 2011), guarded as in Mai and Johansson 2020."""

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from optbench import Guarantee, Model, Oracle, Vector, method
from optbench.kit.parameters import Count, positive_L

_RIDGE = 1e-10  # relative to ‖E‖²; the differences become dependent as the method converges
_SOURCE = "Mai and Johansson 2020; derived"


@method(
    needs=lambda p: ("value", "gradient", "L") if p.guard else ("gradient", "L"),
    guarantee=(
        Guarantee(
            lambda k, c: 2 * c.L * c.largest("distance") ** 2 / (k + 4),
            assumes="convex",
            when=lambda c: c.guard,
            statement="f − f* ≤ 2LD²/(k + 4), D = max ‖xᵢ − x*‖",
            source=_SOURCE,
        ),
        Guarantee(
            lambda k, c: (1 - c.mu / c.L) ** k * c.initial_gap,
            assumes="strongly-convex",
            when=lambda c: c.guard,
            statement="f − f* ≤ (1 − μ/L)ᵏ·(f(x₀) − f*)",
            source=_SOURCE,
        ),
        Guarantee(
            lambda k, c: (1 - c.mu / c.L) ** k * c.measured("gradient_norm", back=k),
            assumes=("quadratic", "strongly-convex"),
            when=lambda c: not c.guard,
            measure="gradient_norm",
            statement="unguarded: ‖∇f‖ ≤ (1 − μ/L)ᵏ·‖∇f(x₀)‖",
            source="Walker and Ni 2011; derived",
        ),
    ),
    traits="span",
    featured=True,
)
def anderson_acceleration(
    oracle: Oracle, model: Model, *, memory: Count = 5, guard: bool = True
) -> Iterator[Vector]:
    """Combine the last few gradient steps with the weights that make their residuals smallest.

    Only the rates of gradient descent are proved.

    Choose it for a smooth problem without constraints, where it often beats momentum and needs no μ.

    Args:
        oracle: The gradient, and values for the guard.
        model: L.
        memory: The number of differences that it keeps.
        guard: Fall back on the gradient step unless the combination lowers f as much as that step must.
    """
    L, x = positive_L(model.L), model.start
    f = oracle.value(x) if guard else 0.0
    residuals: deque[Vector] = deque(maxlen=memory + 1)
    steps: deque[Vector] = deque(maxlen=memory + 1)
    while True:
        r = -oracle.gradient(x) / L
        u = x + r
        residuals.append(r.ravel())
        steps.append(u.ravel())
        x = u - _correction(residuals, steps).reshape(x.shape)
        if guard:
            required, f = f - L * float(np.vdot(r, r)) / 2, oracle.value(x)
            if not f <= required and not np.array_equal(x, u):
                x, f = u, oracle.value(u)
        yield x


def _correction(residuals: Sequence[Vector], steps: Sequence[Vector]) -> Vector:
    """Return Uγ for the γ that minimizes ‖r − Eγ‖² plus the ridge. E and U are stored by rows."""
    E, U = np.diff(np.array(residuals), axis=0), np.diff(np.array(steps), axis=0)
    size = np.linalg.norm(E)
    if not 0 < size < np.inf:
        return np.zeros_like(steps[-1])
    E /= size
    return np.asarray(np.linalg.solve(E @ E.T + _RIDGE * np.eye(len(E)), E @ residuals[-1] / size) @ U)

"""Linear coupling of a gradient and a mirror step (Gasnikov 2021, Exercise 1.3 and Remark 1.6).

The coupling is that of Allen-Zhu and Orecchia (2017); the form with line searches is also known as AGMsDR.
"""

import math
from collections.abc import Generator, Iterator
from itertools import count, repeat

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Skip, Step, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.line_search import exact_line_search
from optbench.kit.parameters import Positive, positive_L
from optbench.kit.restarts import restarted
from optbench.kit.rounding import rounding_slack
from optbench.kit.triangles import Triangles

_GUARANTEES = (
    Guarantee(
        lambda k, c: 2 * c.L * c.R**2 / (k + 1) ** 2,
        assumes="convex",
        statement="f − f* ≤ 2LR²/(k + 1)²",
        source="Gasnikov 2021, Remark 1.6; constant derived",
    ),
    Guarantee(
        lambda k, c: c.R**2 / (2 * c.measured("A")),
        assumes=("convex", "smooth"),
        statement="f − f* ≤ R²/(2Aₖ)",
        source="Gasnikov 2021, Remark 1.6",
    ),
)


@method(needs=("gradient", "L"), guarantee=_GUARANTEES, traits="span")
def linear_coupling(oracle: Oracle, model: Model) -> Iterator[Step]:
    """Use each gradient for a short step y and a long step z, and ask next at a mix of the two.

    In exact arithmetic its points are those of `fista` and `similar-triangles` without constraints.

    Choose it to study acceleration as the coupling of gradient and mirror descent.
    """
    L = positive_L(model.L)
    state = Triangles(y=model.start, z=model.start)
    while True:
        trial = state.trial(L)
        g = oracle.gradient(trial.x)
        state = trial.finish(z=state.z - trial.alpha * g, y=trial.x - g / L)
        yield Step(state.y, A=state.A)


@method(needs=("value", "gradient"), guarantee=_GUARANTEES, traits="span")
def linear_coupling_line_search(oracle: Oracle, model: Model) -> Generator[Step, None, str]:
    """Couple the two steps by line searches, and take the weight from the decrease that was achieved.

    Choose it for the optimal rate with values that never rise, when no constant is known.
    """
    y = z = model.start
    g_y, A, h = oracle.gradient(y), 0.0, 1.0
    while True:
        mixed = exact_line_search(oracle.gradient, y, z - y, start_gradient=g_y, longest=1.0)
        x, g = mixed.point, mixed.gradient
        found = exact_line_search(oracle.gradient, x, -g, start_gradient=g, guess=h)
        y, g_y, h = found.point, found.gradient, found.step
        f_x, f_y, g2 = oracle.value(x), oracle.value(y), float(np.vdot(g, g))
        D = f_x - f_y - rounding_slack(f_x, f_y)  # a decrease that is only rounding would inflate A
        if D <= 0 or g2 == 0:
            if A:
                yield Step(y, A=A)  # x may be far better than the last answer
            return "A step along the gradient no longer lowers the value."
        alpha = D / g2 + math.sqrt(D / g2 * (D / g2 + 2 * A))
        A, z = A + alpha, z - alpha * g
        yield Step(y, A=A)


def _halving_bound(k: int, c: Constants) -> float | None:
    if c.since_restart:
        return None
    if c.parameters["radius"] is None:
        return math.pow(0.5, c.stages) * c.initial_gap
    radius = c.parameters["radius"]
    Delta = c.parameters["delta"] or c.L * radius**2 / 2
    as_promised = c.initial_gap <= Delta and c.largest("distance") <= radius
    return math.pow(0.5, c.stages) * Delta if as_promised else None


@method(
    needs=lambda p: ("gradient", "L") if p.radius else ("gradient", "L", "mu"),
    guarantee=Guarantee(
        _halving_bound,
        assumes="convex",
        statement="f − f* ≤ Δ/2ˢ after s stages",
        source="Gasnikov 2021, (1.34)–(1.37)",
    ),
    traits="span",
)
def linear_coupling_restarted(
    oracle: Oracle, model: Model, *, radius: Positive | None = None, delta: Positive | None = None
) -> Iterator[Step]:
    """Couple with constant weights for as long as it takes to halve the error, and restart from the mean.

    A stage depends only on R̃²/Δ. Unless a radius is given, strong convexity makes that 2/μ in every stage,
    with Δ = f(x₀) − f*.

    Choose it to see how restarts alone turn constant steps into the optimal rate.

    Args:
        oracle: The gradient.
        model: L, and μ unless the radius is given.
        radius: R̃, a bound on ‖x − x*‖ wherever f − f* ≤ Δ. The distance from the start is not enough.
        delta: Δ, a bound on f(x₀) − f*, to go with the radius; LR̃²/2 by default.
    """
    L = positive_L(model.L)
    ratios: Iterator[float]
    if radius:
        ratios = (2**s * (radius**2 / delta if delta else 2 / L) for s in count())
    elif delta or model.mu == 0:
        raise Skip("It needs radius=, a bound on the distance to the minimizer, if μ = 0 or delta= is given.")
    else:
        ratios = repeat(2 / model.mu)

    def stage(w: Vector) -> Iterator[Step]:
        ratio = next(ratios)
        h, K = math.sqrt(ratio / (2 * L)), math.ceil(math.sqrt(8 * L * ratio))
        tau, y, z, mean = 1 / (L * h + 1), w, w, Average(w)
        while True:
            x = tau * z + (1 - tau) * y
            g = oracle.gradient(x)
            y, z = x - g / L, z - h * g
            yield Step(mean.add(x), K=K)

    yield from restarted(stage, model.start, until=lambda k, step: k == step.numbers["K"])

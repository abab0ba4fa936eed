"""The universal method of similar triangles (Gasnikov 2021, Exercise 5.8 applied to Exercise 3.7)."""

import math
from collections.abc import Generator

from optbench import Guarantee, Model, Oracle, method
from optbench.kit.backtracking import NO_UPPER_MODEL, doubling, fits_upper_model
from optbench.kit.parameters import Positive
from optbench.kit.triangles import Triangles
from optbench_universal.accepted import Accepted, Tangent
from optbench_universal.holder import from_the_run, has_class, in_advance
from optbench_universal.limits import L_FLOOR, OUTGROWN, outgrown

__all__ = ["universal_similar_triangles"]

_SOURCE = "Gasnikov 2021, Exercise 5.8; constants derived"


@method(
    needs=("value", "subgradient", "mirror", "geometry", "target"),
    guarantee=(
        from_the_run(_SOURCE),
        Guarantee(
            in_advance(accelerated=True),
            assumes="convex",
            when=has_class,
            statement="f − f* ≤ 2M̂Θ/(γk)^(1/γ) + ε/2, γ = (1 + ν)/(1 + 3ν), for every ν",
            source=_SOURCE,
        ),
    ),
    handles=("set", "composite"),
    traits="span",
    featured=True,
)
def universal_similar_triangles(
    oracle: Oracle, model: Model, *, epsilon: Positive | None = None, L0: Positive = 1.0
) -> Generator[Accepted, None, str]:
    """Take accelerated steps with a searched L, which is optimal for every smoothness at once.

    The point x depends on L, so each trial takes a gradient and two values; there are about two trials in a
    step. Values need not decrease, and the error may stall at ε/2.

    Choose it for a convex function whose smoothness is unknown, or between smooth and nonsmooth.

    Args:
        oracle: Values, subgradients and mirror steps.
        model: The geometry, and the target unless ε is given.
        epsilon: The accuracy ε; by default the target.
        L0: The first guess of L.
    """
    epsilon = epsilon or model.target
    state, first = Triangles(y=model.start, z=model.start), L0 / 2
    while True:
        for L in doubling(first, floor=L_FLOOR):
            trial = state.trial(L)
            f = oracle.value(trial.x)
            if not math.isfinite(f):  # z may lie outside the domain of f; a larger L moves x towards y
                continue
            g = oracle.subgradient(trial.x)
            new = trial.finish(oracle.mirror(state.z, g, trial.alpha))
            move = new.y - trial.x
            V = model.geometry.norm(move) ** 2 / 2
            # With a slack of ε/2 in place of τε/2, the errors would add up.
            if fits_upper_model(
                oracle.value(new.y), f, g, move, L, divergence=V, slack=trial.tau * epsilon / 2
            ):
                break
        else:
            return NO_UPPER_MODEL
        state, first = new, L / 2
        yield Accepted(state.y, Tangent(trial.x, f, g, trial.alpha), A=state.A, L=L)
        if outgrown(trial.alpha * g, state.z, model.start):
            return OUTGROWN

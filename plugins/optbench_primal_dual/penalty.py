"""Penalty methods (Nesterov 2010, §1.3.3; Gasnikov 2021, Remark 4.3).

Let v be the norm of the violations and Λ that of the optimal multipliers, so that f ≥ f* − Λv. Each
bound follows from this and from the inner method's error e, by which the penalized value exceeds f* at most.
"""

import math
from collections.abc import Generator, Iterator
from types import SimpleNamespace
from typing import Any, Literal

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Skip, Step, Vector, method
from optbench.kit.parameters import Positive, positive_L
from optbench_accelerated.similar_triangles import euclidean_triangles
from optbench_primal_dual.penalized import NEEDS, SHAPES, Penalized
from optbench_universal.similar_triangles import universal_similar_triangles

_SOURCE = "Nesterov 2010, Theorem 1.3.1; Gasnikov 2021, Remark 4.3; derived"
_STAGES = 15  # beyond t = 1e14 the penalty's gradient is mostly rounding
_STUCK = 0.1  # a stage that leaves more than this share of its first gradient has failed
_REDUCTION = 1e-3  # of the gradient in the first stage; divided by √t in later ones


def _needs(p: Any) -> tuple[str, ...]:
    known = ("multiplier_norm", "target")
    return NEEDS + {"growing": (), "fixed": (*known, "L"), "exact": known}[p.kind]


def _inner_error(k: int, c: Constants) -> float:
    if c.kind == "growing":
        return float(c.inner_gradient * c.measured("distance"))
    if c.kind == "fixed":
        return float(2 * c.L_penalized * c.R**2 / (k + 1) ** 2)
    return c.R**2 / (2 * c.measured("A")) + c.measured("epsilon") / 2


def _violation_bound(k: int, c: Constants) -> float:
    e, t, size = _inner_error(k, c), c.measured("t"), float(c.multiplier_norm)
    return e / (t - size) if c.kind == "exact" else (size + math.sqrt(size**2 + 4 * t * e)) / (2 * t)


@method(
    needs=_needs,
    guarantee=(
        Guarantee(_inner_error, assumes="convex", statement="f − f* ≤ e, the inner error", source=_SOURCE),
        Guarantee(
            _violation_bound,
            assumes="convex",
            measure="infeasibility",
            statement="v ≤ (Λ + √(Λ² + 4te))/(2t), or e/(t − Λ) if exact",
            source=_SOURCE,
        ),
    ),
    handles=SHAPES,
    requires="constraints",
)
def penalty_method(
    oracle: Oracle,
    model: Model,
    *,
    kind: Literal["growing", "fixed", "exact"] = "growing",
    epsilon: Positive | None = None,
) -> Generator[Step, None, str | None]:
    """Minimize f + t·v², where v is the norm of the violations, for t = 1, 10, 100 and so on.

    Its points are infeasible and their values below the optimum. The inner condition number grows like t.

    Choose it for a rough answer under smooth constraints, with nothing known about them.

    Args:
        oracle: The objective, its gradient and the constraints.
        model: The equalities; for the other kinds Λ, and for `fixed` L.
        kind: `growing` solves each stage by L-BFGS, and that is an iteration. `fixed` takes only equalities,
            sets t = Λ²/ε and runs similar triangles. `exact` runs their universal form on f + 2Λv.
        epsilon: The accuracy ε of the last two kinds; by default the target.
    """
    if kind == "growing":
        return (yield from _growing(oracle, model))
    inner = _fixed if kind == "fixed" else _exact
    yield from inner(oracle, model, model.multiplier_norm or 1.0, epsilon or model.target)
    return None


def _growing(oracle: Oracle, model: Model) -> Generator[Step, None, str]:
    x = model.start
    for t in 10.0 ** np.arange(_STAGES):
        F = Penalized(oracle, model, 2 * t)
        unsolved = _STUCK * np.linalg.norm(F.gradient(x))
        stage = F.minimize(x, _REDUCTION / math.sqrt(t))
        if stage.error > unsolved:
            return f"L-BFGS could not minimize the penalized function for t = {t:g}."
        x = stage.x
        yield Step(x, t=t, infeasibility=stage.infeasibility, inner_gradient=stage.error)
    return "A larger penalty would only magnify rounding errors."


def _fixed(oracle: Oracle, model: Model, size: float, epsilon: float) -> Iterator[Step]:
    if oracle.constraints(model.start)[0].size:
        raise Skip("With kind=fixed it takes only equalities.")
    (A, b), t = model.equalities, size**2 / epsilon
    L = positive_L(model.L + 2 * t * float(np.linalg.norm(A, 2)) ** 2)

    def gradient(x: Vector) -> Vector:
        return np.asarray(oracle.gradient(x) + 2 * t * (A @ x - b) @ A)

    for step in euclidean_triangles(gradient, lambda v, step: v, model.start, L):
        yield Step(step.point, t=t, infeasibility=float(np.linalg.norm(A @ step.point - b)), L_penalized=L)


def _exact(oracle: Oracle, model: Model, size: float, epsilon: float) -> Iterator[Step]:
    parts, t = Penalized(oracle, model, 1.0), 2 * size

    def v(x: Vector) -> float:
        return float(np.linalg.norm(parts.violations(x)))

    inner = Oracle(
        value=lambda x: oracle.value(x) + t * v(x),
        subgradient=lambda x: oracle.gradient(x) + t * parts.pull(x, parts.violations(x) / (v(x) or 1)),
        mirror=lambda z, g, alpha: z - alpha * g,
    )
    euclidean = Model(start=model.start, geometry=SimpleNamespace(norm=np.linalg.norm))
    for step in universal_similar_triangles(inner, euclidean, epsilon=epsilon):
        yield Step(step.point, t=t, infeasibility=v(step.point), A=step.numbers["A"], epsilon=epsilon)

"""Gradient methods on the dual of min φ(y) subject to Ay = b, which recover y (Gasnikov 2021, §4).

The oracle `lagrangian_minimizer` gives y(x) = argmin φ(y) + ⟨x, Ay − b⟩. The dual objective f, which is minus
that minimum, has the gradient b − A·y(x) with the Lipschitz constant `dual_L`, and a minimizer of norm
`dual_R`. The problem measures `residual` = ‖Ay − b‖₂, which also gives φ − φ* ≥ −R·residual.
"""

from collections.abc import Generator, Iterator
from types import SimpleNamespace

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.parameters import Positive, positive_L
from optbench.kit.triangles import Triangles
from optbench_universal.similar_triangles import universal_similar_triangles

_DUAL = ("lagrangian_minimizer", "equalities")
_SHAPES = ("constraints", "equalities")
_REQUIRED = ("convex", "only-equalities")


@method(
    needs=(*_DUAL, "dual_L"),
    guarantee=(
        Guarantee(
            lambda k, c: 2 * c.dual_L * c.dual_R / k,
            measure="residual",
            statement="‖Aȳ − b‖ ≤ 2LR/k",
            source="Gasnikov 2021, Theorem 4.1",
        ),
        Guarantee(lambda k, c: 0.0, statement="φ(ȳ) ≤ φ*", source="Gasnikov 2021, Theorem 4.1"),
    ),
    handles=_SHAPES,
    requires=_REQUIRED,
    traits="dual-span",
)
def dual_gradient(oracle: Oracle, model: Model) -> Iterator[Vector]:
    """Descend on the dual from 0, and answer with the mean of the Lagrangian's minimizers.

    Choose it as the baseline for a strongly convex objective under equalities, whose Lagrangian is easy.
    """
    (A, b), L = model.equalities, positive_L(model.dual_L)
    x, mean = np.zeros(b.size), Average(model.start)
    while True:
        y = oracle.lagrangian_minimizer(x)
        x = x + (A @ y - b) / L
        yield mean.add(y)


def _triangles_residual(k: int, c: Constants) -> float:
    return float(2 * c.dual_R / c.measured("A") + c.measured("epsilon") / (2 * c.dual_R))


_TRIANGLES = "Gasnikov 2021, Exercises 5.8 and 5.9; constants derived"


@method(
    needs=lambda p: (*_DUAL, "value", "target") if p.universal else (*_DUAL, "dual_L"),
    guarantee=(
        Guarantee(
            lambda k, c: 8 * c.dual_L * c.dual_R / (k + 1) ** 2,
            when=lambda c: not c.universal,
            measure="residual",
            statement="‖Aŷ − b‖ ≤ 8LR/(k + 1)²",
            source=_TRIANGLES,
        ),
        Guarantee(
            _triangles_residual,
            measure="residual",
            statement="‖Aŷ − b‖ ≤ 2R/Aₖ + ε/(2R), with ε = 0 unless universal",
            source=_TRIANGLES,
        ),
        Guarantee(lambda k, c: c.measured("epsilon") / 2, statement="φ(ŷ) − φ* ≤ ε/2", source=_TRIANGLES),
    ),
    handles=_SHAPES,
    requires=_REQUIRED,
    traits="dual-span",
    featured=True,
)
def dual_similar_triangles(
    oracle: Oracle, model: Model, *, universal: bool = False, epsilon: Positive | None = None
) -> Generator[Step, None, str]:
    """Run similar triangles on the dual from 0, and answer with the weighted mean of the y(x) that it saw.

    The minimizer for the last dual point lacks this rate.

    Choose it first for a strongly convex objective under equalities, whose Lagrangian is easy to minimize.

    Args:
        oracle: The Lagrangian's minimizer, and the objective's value if universal.
        model: The equalities, and the dual's L unless universal.
        universal: Search for L by the dual's values.
        epsilon: The accuracy ε of that search; by default the target.
    """
    if universal:
        return (yield from _universal(oracle, model, epsilon or model.target))
    (A, b), L = model.equalities, positive_L(model.dual_L)
    state, mean = Triangles(y=np.zeros(b.size), z=np.zeros(b.size)), Average(model.start)
    while True:
        trial = state.trial(L)
        y = oracle.lagrangian_minimizer(trial.x)
        state = trial.finish(state.z + trial.alpha * (A @ y - b))
        yield Step(mean.add(y, trial.alpha), A=state.A, epsilon=0)


def _universal(oracle: Oracle, model: Model, epsilon: float) -> Generator[Step, None, str]:
    A, b = model.equalities
    latest = at_tangent = model.start

    def value(x: Vector) -> float:
        nonlocal latest
        latest = oracle.lagrangian_minimizer(x)
        return float(x @ (b - A @ latest)) - oracle.value(latest)

    def gradient(x: Vector) -> Vector:
        nonlocal at_tangent
        at_tangent = latest  # a trial asks for the value at x just before
        return np.asarray(b - A @ latest)

    dual = Oracle(value=value, subgradient=gradient, mirror=lambda z, g, alpha: z - alpha * g)
    euclidean = Model(start=np.zeros(b.size), geometry=SimpleNamespace(norm=np.linalg.norm))
    mean = Average(model.start)
    for step in universal_similar_triangles(dual, euclidean, epsilon=epsilon):
        yield Step(mean.add(at_tangent, step.tangent.weight), **step.numbers, epsilon=epsilon)
    return "The search for the dual's L has reached rounding level."


def _regularized_gradient(k: int, c: Constants) -> float:
    """Bound ‖∇f(x) + mx‖ after k − 1 steps: it starts below LR, and each step multiplies it by L/(L + m)."""
    return float(c.dual_L * c.dual_R * (c.dual_L / (c.dual_L + c.measured("m"))) ** (k - 1))


_REGULARIZED = "Gasnikov 2021, Exercises 4.2 and 4.4; derived"


@method(
    needs=(*_DUAL, "dual_L", "dual_R", "target"),
    guarantee=(
        Guarantee(
            lambda k, c: _regularized_gradient(k, c) + 2 * c.measured("m") * c.dual_R,
            measure="residual",
            statement="‖Ay − b‖ ≤ LRqᵏ⁻¹ + ε̃/2, q = L/(L + m)",
            source=_REGULARIZED,
        ),
        Guarantee(
            lambda k, c: _regularized_gradient(k, c) ** 2 / (4 * c.measured("m")),
            statement="φ(y) − φ* ≤ (LRqᵏ⁻¹)²/(4m)",
            source=_REGULARIZED,
        ),
    ),
    handles=_SHAPES,
    requires=_REQUIRED,
    traits="dual-span",
)
def regularized_dual_gradient(
    oracle: Oracle, model: Model, *, epsilon: Positive | None = None
) -> Iterator[Step]:
    """Descend on the dual plus (m/2)‖x‖² for m = ε̃/(4R), and answer with the last y(x).

    The residual stalls at up to ε̃/4, and the value at up to Rε̃/4 below the optimum.

    Choose it when the answer must be one minimizer of the Lagrangian and not a mean of many.

    Args:
        oracle: The Lagrangian's minimizer.
        model: The equalities, and the dual's L and R.
        epsilon: The accuracy ε̃ of the residual; by default the target over 1 + R.
    """
    (A, b), L, R = model.equalities, model.dual_L, model.dual_R
    x, m = np.zeros(b.size), (epsilon or model.target / (1 + R)) / (4 * (R or 1))
    while True:
        y = oracle.lagrangian_minimizer(x)
        yield Step(y, m=m)
        x = x - (b - A @ y + m * x) / (L + m)

"""The alternating direction method of multipliers (Boyd, Parikh, Chu, Peleato and Eckstein 2011, §3).

The structure `splitting` is either a pair of functions f and g, each with `value` and `prox`, or a program.
"""

from collections.abc import Generator, Iterator
from functools import partial
from typing import Protocol

import numpy as np

from optbench import Certificate, Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.conic import ConeProgram
from optbench.kit.parameters import Positive
from optbench_primal_dual.programs.admm import program_admm
from optbench_primal_dual.programs.endings import solve_or_prove

_MEANS = "He and Yuan 2012; constants derived"


class _Function(Protocol):
    def value(self, x: Vector, /) -> float: ...

    def prox(self, v: Vector, step: float, /) -> Vector: ...


def _ergodic(k: int, c: Constants) -> float:
    rho = c.measured("rho")
    return float(rho * c.R**2 + 4 * c.multiplier_norm**2 / rho) / (2 * k)


def _last_step(k: int, c: Constants) -> float | None:
    rho = c.measured("rho")
    return float(rho * c.R**2 + c.multiplier_norm**2 / rho) / k if c.start_minimizes_g else None


@method(
    needs="splitting",
    guarantee=(
        Guarantee(
            _last_step,
            assumes="convex",
            measure="movement",
            statement="ρ‖x − z‖² + ρ‖Δz‖² ≤ (ρR² + ‖y*‖²/ρ)/k, if z₀ minimizes g",
            source="He and Yuan 2015",
        ),
        Guarantee(
            lambda k, c: c.optimum + _ergodic(k, c),
            assumes="convex",
            measure="split_value",
            statement="f(x̄) + g(z̄) − f* ≤ C/k, C = (ρR² + 4‖y*‖²/ρ)/2",
            source=_MEANS,
        ),
        Guarantee(
            lambda k, c: _ergodic(k, c) / c.multiplier_norm,
            assumes="convex",
            measure="disagreement",
            statement="‖y*‖·‖x̄ − z̄‖ ≤ C/k",
            source=_MEANS,
        ),
    ),
    handles="any",
)
def admm(
    oracle: Oracle, model: Model, *, rho: Positive | None = None, average: bool = False, adapt: bool = True
) -> Generator[Step, None, Certificate | None]:
    """Minimize the augmented Lagrangian of f(x) + g(z), x = z, in x and then in z, and update the multiplier.

    A linear or quadratic program gets the rescaled and relaxed form of OSQP, which has no bound.
    That form also proves some programs infeasible or unbounded.

    Choose it for a lasso or a quadratic program whose matrix can be factored, at a moderate accuracy.

    Args:
        oracle: Not used.
        model: The two functions, or the program.
        rho: The penalty ρ; by default 1, and 0.1 for a program.
        average: For two functions, answer with the mean of z, and record the measures of the means.
        adapt: For a program, change ρ to balance the residuals.
    """
    if isinstance(model.splitting, ConeProgram):
        return (
            yield from solve_or_prove(partial(program_admm, rho=rho or 0.1, adapt=adapt), model.splitting)
        )
    f, g = model.splitting
    yield from _two_blocks(f, g, model.start, rho or 1.0, average=average)
    return None


def _two_blocks(f: _Function, g: _Function, z: Vector, rho: float, *, average: bool) -> Iterator[Step]:
    u, x_mean, z_mean = np.zeros_like(z), Average(z), Average(z)
    start_minimizes_g = np.array_equal(g.prox(z, 1 / rho), z)
    while True:
        x = f.prox(z - u, 1 / rho)
        previous, z = z, g.prox(x + u, 1 / rho)
        u = u + x - z
        movement = rho * float(np.vdot(x - z, x - z) + np.vdot(z - previous, z - previous))
        numbers = {"rho": rho, "movement": movement, "start_minimizes_g": start_minimizes_g}
        if average:
            numbers["split_value"] = f.value(x_mean.add(x)) + g.value(z_mean.add(z))
            numbers["disagreement"] = float(np.linalg.norm(x_mean.point - z_mean.point))
        yield Step(z_mean.point if average else z, **numbers)

"""Restarted PDHG: PDLP (Applegate et al. 2021) and its Halpern form (Lu and Yang 2024)."""

import math
from collections.abc import Generator, Iterator
from functools import partial
from itertools import count
from typing import Literal, NamedTuple

import numpy as np

from optbench import Certificate, Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.conic import ConeProgram
from optbench_primal_dual.programs.endings import Steps, solve_or_prove
from optbench_primal_dual.programs.hybrid_step import HybridMap
from optbench_primal_dual.programs.ranged import ranged
from optbench_primal_dual.programs.scaling import norm_scaled, ruiz_scaled

_ETA = 0.99
_CHECK = 64  # steps
_SUFFICIENT, _NECESSARY, _ARTIFICIAL = 0.2, 0.8, 0.36


class _Candidate(NamedTuple):
    """The point to restart from, the step in force, and the error, which is NaN unless it is due."""

    z: Vector
    eta: float
    e: float


def _halpern_bound(k: int, c: Constants) -> float:
    """Bound ‖z⁰ − z*‖_P by ‖z⁰‖_P + ‖z*‖_P, and the latter through the largest factors of the scaling."""
    x, y = c.x_factor * np.linalg.norm(c.minimizer), c.y_factor * c.multiplier_norm
    return float(c.anchor_norm + math.sqrt(1 + _ETA) * math.hypot(x, y)) / c.measured("t")


@method(
    needs="cone_program",
    guarantee=Guarantee(
        _halpern_bound,
        when=lambda c: c.variant == "halpern",
        measure="restart_error",
        statement="‖T(z) − z‖_P ≤ (‖z⁰‖_P + ‖z*‖_P)/t at step t after a restart",
        source="Lu and Yang 2024, with the triangle inequality",
    ),
    handles="any",
)
def restarted_pdhg(
    oracle: Oracle, model: Model, *, variant: Literal["halpern", "pdlp"] = "halpern"
) -> Generator[Step, None, Certificate]:
    """Run PDHG on a rescaled linear program, restarting and rebalancing the steps when its error has fallen.

    An iteration is one accepted step, with one product by A and one by Aᵀ. It proves some programs
    infeasible or unbounded. The changes of the primal weight have no theorem.

    Choose it for a linear program too large to factor.

    Args:
        oracle: Not used.
        model: The linear program.
        variant: Reflected steps drawn towards the last restart, or adaptive steps with their mean.
    """
    return (yield from solve_or_prove(partial(_restarted, variant=variant), model.cone_program))


def _restarted(original: ConeProgram, if_feasible: Certificate | None, *, variant: str) -> Steps:
    program = norm_scaled(ruiz_scaled(ranged(original)))
    if proof := program.crossing_proof():
        return proof
    T = HybridMap(program)
    D, E = T.split(program.units)
    z0, k = T.start, 0
    eta = _ETA if variant == "halpern" else 1 / (abs(program.A.data).max(initial=0) or 1)
    while True:
        epoch = _halpern(T, z0, k) if variant == "halpern" else _pdlp(T, z0, k, eta)
        root, e0, previous = math.sqrt(T.omega), T.kkt_error(z0), math.inf
        sizes = {
            "anchor_norm": T.norm(z0, _ETA),
            "x_factor": root / D.min(),
            "y_factor": E.max(initial=0) / root,
        }
        for t, candidate in enumerate(epoch, 1):
            k, (z, eta, e) = k + 1, candidate
            yield Step(program.point(z), restart_error=e, t=t, omega=T.omega, **sizes)
            if variant == "halpern" and t == 1:
                e0 = e
            if k % _CHECK == 0:
                if if_feasible and program.is_feasible(z):
                    return if_feasible
                if e <= _SUFFICIENT * e0 or previous < e <= _NECESSARY * e0 or t >= _ARTIFICIAL * k:
                    break
                previous = e
        dx, dy = T.split(z - z0)
        if proof := program.infeasibility_proof(-dy) or program.unboundedness_proof(dx):
            return proof
        T.rebalance(z - z0)
        z0 = z


def _halpern(T: HybridMap, z0: Vector, k: int) -> Iterator[_Candidate]:
    """The iterate z may leave the bounds, so the candidate is T(z)."""
    z = z0
    for t in count(1):
        Tz = T(z, _ETA)
        yield _Candidate(Tz, _ETA, T.norm(Tz - z, _ETA) if t == 1 or (k + t) % _CHECK == 0 else math.nan)
        z = (t * (2 * Tz - z) + z0) / (t + 1)


def _pdlp(T: HybridMap, z: Vector, done: int, eta: float) -> Iterator[_Candidate]:
    mean = Average(z)
    for k in count(done + 1):
        while True:
            used, Tz = eta, T(z, eta)
            length, interaction = T.squares(Tz - z)
            if not interaction:  # the step has no limit, and growing it for ever would overflow
                break
            limit = length / abs(interaction)
            eta = min((1 - (k + 1) ** -0.3) * limit, (1 + (k + 1) ** -0.6) * eta)
            if not used > limit:
                break
        z = Tz
        mean.add(z, used)
        if k % _CHECK:
            yield _Candidate(z, eta, math.nan)
        else:
            yield min((_Candidate(u, eta, T.kkt_error(u)) for u in (z, mean.point)), key=lambda u: u.e)

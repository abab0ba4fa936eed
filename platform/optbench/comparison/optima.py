"""Revises what is known of a problem's optimum from its runs: a lower value, or a verified certificate."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from optbench.contract.arrays import Vector
from optbench.contract.problem import Optimum
from optbench.instances.measures import measures_of
from optbench.instances.reference import Reference
from optbench.storage.records import Run, Status


@dataclass(frozen=True, eq=False)
class LowerValue:
    """A point at which a run beat f*. The point itself is None if the run was killed."""

    method: str
    measured: Mapping[str, float]
    point: Vector | None


@dataclass(frozen=True)
class Proof:
    """A run's verified certificate that the problem is infeasible or unbounded."""

    method: str
    status: Status


def can_be_revised(reference: Reference) -> bool:
    """Tell whether any run could change the optimum."""
    optimum, certificates = reference.optimum, reference.problem.certificates
    if optimum is None:
        return bool(certificates)
    return math.isfinite(reference.f_star) and (optimum.kind == "estimated" or "feasible" in certificates)


def evidence_in(run: Run, reference: Reference) -> LowerValue | Proof | None:
    """Return what the run shows that the reference does not know."""
    recording, problem = run.recording, reference.problem
    if recording.ending.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return Proof(run.method, recording.ending.status)
    if run.status is Status.DIVERGED:
        return None
    verify = problem.certificates.get("feasible")
    if recording.better_point is not None:
        point = np.reshape(recording.better_point, problem.start.shape)
        measured = {name: measure(point.copy()) for name, measure in measures_of(problem).items()}
        is_lower = reference.is_beaten_by(measured) and (verify is None or verify(point.copy()))
        return LowerValue(run.method, measured, point) if is_lower else None
    if verify is not None:
        return None
    values = recording.trace.measures.get("value", ())
    rows = (recording.trace.measured(row) for row, value in enumerate(values) if value < reference.f_star)
    lowest = min(filter(reference.is_beaten_by, rows), key=lambda row: row["value"], default=None)
    return None if lowest is None else LowerValue(run.method, lowest, None)


def revised(reference: Reference, evidence: Sequence[LowerValue | Proof]) -> tuple[Reference, str] | None:
    """Return the new reference, with a sentence that says what was found, or None if nothing changes."""
    if not can_be_revised(reference):
        return None
    proof = next((item for item in evidence if isinstance(item, Proof)), None)
    if proof is not None:
        claim: Literal["infeasible", "unbounded"] = (
            "infeasible" if proof.status is Status.INFEASIBLE else "unbounded"
        )
        optimum = Optimum(claim, "certified", basis=f"a certificate from {proof.method}")
        return reference.with_optimum(optimum, None), f"{proof.method} proved that the problem is {claim}."
    values = sorted((e for e in evidence if isinstance(e, LowerValue)), key=lambda e: e.measured["value"])
    # The host's solver restarts from the best point. A lower value without its point is applied after that.
    new, best = reference, None
    for item in [*[item for item in values if item.point is not None][:1], *values[:1]]:
        if new.is_beaten_by(item.measured):
            new, best = new.lowered(item.measured["value"], item.point), item
    if best is None:
        return None
    assert reference.optimum is not None
    what = "estimate of f*" if reference.optimum.kind == "estimated" else f"{reference.optimum.kind} optimum"
    found = f"{best.method} beat the {what} by {reference.f_star - best.measured['value']:.2g}"
    return new, f"{found}, so f* is not known." if new.optimum is None else f"{found}."

"""Sets an instance's lower bounds against the runs that they bind."""

import math

import numpy as np

from optbench.contract.guarantees import LowerBound
from optbench.instances.reference import Judge
from optbench.instances.resolution import Resolution
from optbench.running.job import Job
from optbench.scoring.constants import RunData
from optbench.scoring.verdicts import SLACK
from optbench.storage.records import LowerBoundCheck


def floors_of(job: Job, judge: Judge, evidence: RunData, resolution: Resolution) -> list[LowerBoundCheck]:
    """Return each lower bound that binds the job's method, along its trace."""
    return [
        _floor(lower, evidence, resolution)
        for lower in judge.problem.lower_bounds
        if _binds(lower, job) and lower.measure in evidence.columns
    ]


def _binds(lower: LowerBound, job: Job) -> bool:
    traits = job.choice.method.traits | ({"deterministic"} if job.seed is None else set())
    sees_data = any(need in job.instance.problem.structure for need in job.choice.needs)
    # A trait vouches for how the method moves. Without one, only a method confined to the oracle is bound.
    if not set(lower.binds) <= traits or (sees_data and not set(lower.binds) - {"deterministic"}):
        return False
    return bool(job.prices.keys() & set(lower.counts)) and job.prices.keys() <= {
        *lower.counts,
        *lower.ignores,
    }


def _floor(lower: LowerBound, evidence: RunData, resolution: Resolution) -> LowerBoundCheck:
    calls = np.sum([column for kind, column in evidence.trace.calls.items() if kind in lower.counts], axis=0)
    bound = np.array(
        [lower.bound(j) if j in lower.valid else math.nan for j in calls.tolist()], dtype=np.float64
    )
    column = evidence.columns[lower.measure]
    measured, floor = np.array(column), resolution.of(lower.measure, column)
    tested = (bound > floor) & ~np.isnan(measured)
    beaten = bool(np.any(measured[tested] < bound[tested] * (1 - SLACK) - floor))
    closest = float(np.min(measured[tested] / bound[tested])) if tested.any() else math.nan
    return LowerBoundCheck(lower.statement, lower.source, lower.measure, beaten, closest, bound.tolist())

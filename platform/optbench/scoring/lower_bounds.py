"""Tests a problem's lower bounds on the runs that they apply to."""

import math

import numpy as np

from optbench.contract.guarantees import LowerBound
from optbench.instances.resolution import Resolution
from optbench.running.job import Job
from optbench.scoring.constants import RunData
from optbench.scoring.verdicts import SLACK
from optbench.storage.records import LowerBoundCheck


def check_lower_bounds(data: RunData, resolution: Resolution) -> list[LowerBoundCheck]:
    """Evaluate, along the trace, each lower bound that applies to the run's method."""
    return [
        _check(lower, data, resolution)
        for lower in data.problem.lower_bounds
        if _binds(lower, data.job) and lower.measure in data.columns
    ]


def _binds(lower: LowerBound, job: Job) -> bool:
    traits = job.choice.method.traits | ({"deterministic"} if job.seed is None else set())
    reads_data = any(need in job.instance.problem.structure for need in job.choice.needs)
    # A bound that asks for no trait applies only to methods that learn the problem through the oracle alone.
    if not set(lower.binds) <= traits or (reads_data and not set(lower.binds) - {"deterministic"}):
        return False
    kinds = job.prices.keys()
    return bool(kinds & set(lower.counts)) and kinds <= {*lower.counts, *lower.ignores}


def _check(lower: LowerBound, data: RunData, resolution: Resolution) -> LowerBoundCheck:
    calls = np.sum([column for kind, column in data.trace.calls.items() if kind in lower.counts], axis=0)
    bound = np.array(
        [lower.bound(j) if j in lower.valid else math.nan for j in calls.tolist()], dtype=np.float64
    )
    column = data.columns[lower.measure]
    measured, level = np.array(column), resolution.of(lower.measure, column)
    tested = (bound > level) & ~np.isnan(measured)
    beaten = bool(np.any(measured[tested] < bound[tested] * (1 - SLACK) - level))
    closest = float(np.min(measured[tested] / bound[tested])) if tested.any() else math.nan
    return LowerBoundCheck(lower.statement, lower.source, lower.measure, beaten, closest, bound.tolist())

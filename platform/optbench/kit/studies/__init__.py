"""The declarations that a study is written in. Nothing here runs a method.

A `Sweep` specifies runs, and a statistic of each run gives a `Series`. A series reduces to an `Estimate`,
such as a slope. A `Claim` compares an estimate with a criterion.
"""

from optbench.kit.studies.claims import (
    Claim,
    about,
    above,
    at_least,
    at_most,
    below,
    between,
    exactly,
    in_spread,
    near,
)
from optbench.kit.studies.series import Estimate, Series
from optbench.kit.studies.sweeps import Axis, Sweep
from optbench.kit.studies.trials import Trial

__all__ = [
    "Axis",
    "Claim",
    "Estimate",
    "Series",
    "Sweep",
    "Trial",
    "about",
    "above",
    "at_least",
    "at_most",
    "below",
    "between",
    "exactly",
    "in_spread",
    "near",
]

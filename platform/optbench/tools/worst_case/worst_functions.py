"""Builds a function on which the method attains the value of the SDP."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optbench.kit.internal.worst_function import WorstFunction
from optbench.tools.worst_case.schemes import Layout
from optbench.tools.worst_case.sdp import Samples, Solution, solve
from optbench.tools.worst_case.specification import WorstCaseSpec

_CLOSE = 1e-5
"""Once a candidate is within this relative distance of the SDP's value, no further candidate is tried."""
_MARGINS = (2e-8, 2e-7, 2e-6)
"""Slacks for the interpolation inequalities, which absorb the solver's error.

If a solution violates an inequality even slightly, the method may get another subgradient at a kink and then
follow another path. Breaking near ties in favour of the planned subgradient is no remedy: that oracle would
return false subgradients, and could refute a theorem that is true and tight.
"""


def build_worst_function(layout: Layout, spec: WorstCaseSpec, solution: Solution) -> WorstFunction | None:
    """Return the worst of a few candidate functions. Each meets the initial condition with equality."""
    worst, largest = None, -math.inf
    for samples in _candidates(layout, spec, solution):
        # The samples of a failed solve may not define a function.
        with suppress(ValueError), np.errstate(all="ignore"):
            function = _smooth(samples, spec) if spec.functions.smooth else _nonsmooth(samples)
            if (measured := _predicted(layout, spec, function)) > largest:
                worst, largest = function, measured
        if largest >= (1 - _CLOSE) * solution.value:
            break
    return worst


def _candidates(layout: Layout, spec: WorstCaseSpec, solution: Solution) -> Iterator[Samples]:
    if spec.functions.smooth:
        yield _on_worst_parabola(layout, spec)  # often the worst function, and free of solver error
    if solution.samples:
        yield solution.samples
    if not math.isnan(solution.value):
        yield from (found for margin in _MARGINS if (found := solve(layout, spec, margin).samples))


def _on_worst_parabola(layout: Layout, spec: WorstCaseSpec) -> Samples:
    with np.errstate(all="ignore"):
        curvatures, x = layout.on_parabolas(spec.functions.mu)
        g, f = curvatures * x, curvatures * x**2 / 2
        measures = {"gap": f, "distance": x**2, "gradient_norm": g**2}[spec.measure]
        ratios = measures[layout.measured].min(axis=0) / (1 - spec.start + spec.start * f[0])
    worst = np.nan_to_num(ratios).argmax()
    return Samples(x[:, [worst]], g[:, [worst]], f[:, worst])


def _smooth(samples: Samples, spec: WorstCaseSpec) -> WorstFunction:
    """Interpolate f − μ‖x‖²/2 by the Moreau envelope of a convex hull, and scale the result."""
    x, mu, w = samples.x, spec.functions.mu, spec.start
    h = samples.g - mu * x
    offsets = samples.f - mu * np.sum(x**2, axis=1) / 2 - np.sum(h**2, axis=1) / (2 * (1 - mu))
    function = WorstFunction(x[0], x - h / (1 - mu), np.maximum(offsets, 0), smooth=True, mu=mu)
    r = np.sqrt((1 - w) * (x[0] @ x[0]) + w * function.value_and_gradient(x[0])[0])
    return replace(function, start=x[0] / r, vectors=function.vectors / r, offsets=function.offsets / r**2)


def _nonsmooth(samples: Samples) -> WorstFunction:
    """Interpolate by the maximum of the tangents. An extra, flat direction makes R exactly 1."""
    x, g = samples.x, samples.g / max(1.0, np.linalg.norm(samples.g, axis=1).max())
    offsets = np.maximum(np.sum(g * x, axis=1) - samples.f, 0)
    # The start is on the first axis. Rotate that axis towards the new one until the start has length 1.
    cosine = min(x[0, 0], 1.0)
    vectors = np.c_[cosine * g[:, 0], g[:, 1:], math.sqrt(1 - cosine**2) * g[:, 0]]
    return WorstFunction(np.eye(1, vectors.shape[1])[0], vectors, offsets, smooth=False)


def _predicted(layout: Layout, spec: WorstCaseSpec, function: WorstFunction) -> float:
    """Return the measure that the method's coefficients give on the function."""
    x, g = layout.simulate(function.start, lambda _, x: function.value_and_gradient(x)[1])
    if spec.measure == "gap":
        return min(function.value_and_gradient(x[i])[0] for i in layout.measured)
    return float(np.linalg.norm((x if spec.measure == "distance" else g)[layout.measured], axis=1).min())

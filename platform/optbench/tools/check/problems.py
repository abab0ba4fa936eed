"""The checks of a problem.

Each check is a generator with one item for each test: a message if the test failed, and None if it passed.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from optbench.contract.arrays import Vector
from optbench.contract.derived import true_constants, true_properties
from optbench.contract.geometry import Euclidean, Geometry
from optbench.contract.messages import counted, describe_exception
from optbench.instances.estimation.search import lowest_found
from optbench.instances.instance import Instance
from optbench.instances.measures import scalar
from optbench.tools.check.aliasing import shared_arrays
from optbench.tools.check.results import CheckResult, CheckStatus
from optbench.tools.check.samples import Samples

_STEPS = (1e-6, 1e-4, 1e-8)
"""Finite-difference steps. A derivative passes if any of them agrees, since no step suits every scale."""
_EVALUATIONS = 3000
"""The budget of the solve that looks for a value below the stated optimum."""
_AGREEMENT = 1e-5
_ROUNDING = 1e-13
_SLACK = 1e-7
"""The relative tolerance of an inequality. It covers rounding error in differences of nearby points."""

_Tests = Iterator[str | None]


def check_problem(name: str, instance: Instance, reproduce: str) -> Iterator[CheckResult]:
    """Yield the result of each check. `reproduce` is the command to show with a failure."""
    checks: dict[str, Callable[[Samples], _Tests]] = {
        "derivatives": _derivatives,
        "constants": _constants,
        "steps": _steps,
        "optimum": _optimum,
    }
    checks["leaves arrays alone"] = lambda samples: shared_arrays(instance.choice, samples)
    for check, tests in checks.items():
        try:
            with np.errstate(all="ignore"):
                results = list(tests(Samples(instance.reference)))
        except Exception as error:
            results = [describe_exception(error)]
        if faults := [result for result in results if result]:
            yield CheckResult(name, check, CheckStatus.FAILED, faults[0], reproduce)
        elif results:
            yield CheckResult(name, check, CheckStatus.PASSED, counted(len(results), "test"))
        else:
            yield CheckResult(
                name, check, CheckStatus.UNTESTED, "The problem states nothing of this kind to test."
            )


def _derivatives(s: Samples) -> _Tests:
    o = s.oracles
    if "value" not in o or "gradient" not in o:
        return
    for x, y in pairwise(s.points[:7]):
        v, g = y - x, np.array(o["gradient"](x))
        if g.shape != x.shape:
            yield f"The gradient has the shape {g.shape}, but the point has the shape {x.shape}."
            return
        yield _derivative_mismatch("gradient", np.vdot(g, v), o["value"], x, v)
        if "value_and_gradient" in o:
            joint, separate = np.append(*o["value_and_gradient"](x)), np.append(o["value"](x), g)
            yield (
                None
                if _is_close(joint, separate, 0.0)
                else "value_and_gradient differs from value and gradient."
            )
        if "hessian" in o:
            yield _derivative_mismatch("hessian", o["hessian"](x) @ v.ravel(), o["gradient"], x, v)
        if "hvp" in o:
            yield _derivative_mismatch("hvp", o["hvp"](x, v), o["gradient"], x, v)
        if "third" in o and "hessian" in o:
            yield _derivative_mismatch(
                "third", o["third"](x, v), partial(_hessian_times, o["hessian"], v), x, v
            )


def _hessian_times(hessian: Callable[[Vector], Vector], v: Vector, x: Vector) -> Vector:
    return hessian(x) @ v


def _derivative_mismatch(
    kind: str, stated: Any, function: Callable[[Vector], Any], x: Vector, v: Vector
) -> str | None:
    """Compare a stated derivative of the function along v with central differences."""
    stated, size = np.array(stated), float(np.linalg.norm(function(x)))
    differences = [(np.array(function(x + h * v)) - function(x - h * v)) / (2 * h) for h in _STEPS]
    noises = [1e-15 * size / h for h in _STEPS]
    if any(
        _is_close(stated, difference, noise) for difference, noise in zip(differences, noises, strict=True)
    ):
        return None
    deviation = np.linalg.norm(stated.ravel() - differences[0].ravel()) / np.linalg.norm(differences[0])
    return f"The oracle {kind} differs from finite differences by a relative {deviation:.2g}."


def _is_close(stated: Vector, found: Vector, noise: float) -> bool:
    return bool(np.linalg.norm(stated.ravel() - found.ravel()) <= _AGREEMENT * np.linalg.norm(stated) + noise)


def _constants(s: Samples) -> _Tests:
    if s.problem.minimizer is not None and s.reference.optimum and s.reference.optimum.kind != "estimated":
        yield from _at_most(
            dict(s.problem.constants), "R", float(np.linalg.norm(s.problem.start - s.problem.minimizer))
        )
    if not {"value", "subgradient"} <= s.oracles.keys():
        return
    pairs = s.pairs()
    norms: list[tuple[bool, Geometry]] = [(False, Euclidean())]
    for own, geometry in [*norms, (True, s.problem.geometry)] if s.problem.geometry else norms:
        c = true_constants(s.problem, own_geometry=own)
        for x, y in pairs:
            if (distance := geometry.norm(y - x)) > 0:
                yield from _first_order(s, c, geometry, x, y, distance)
                if not own:
                    yield from _higher_order(s, c, x, y, distance)


def _first_order(
    s: Samples, c: dict[str, float], geometry: Geometry, x: Vector, y: Vector, distance: float
) -> _Tests:
    f_x, f_y, g = (
        scalar(s.oracles["value"](x)),
        scalar(s.oracles["value"](y)),
        np.array(s.oracles["subgradient"](x)),
    )
    curvature = 2 * (f_y - f_x - float(np.vdot(g, y - x))) / distance**2
    # The rounding error of a value has two parts: one relative to the value, and one from rounding x.
    size = abs(f_x) + abs(f_y) + abs(s.reference.at_start["value"]) + float(np.vdot(np.abs(g), np.abs(x)))
    noise = _ROUNDING * size / distance**2
    if "convex" in true_properties(s.problem):
        claim = f"mu = {c['mu']:.6g}" if c["mu"] else "convexity"
        holds = curvature >= c["mu"] * (1 - _SLACK) - noise
        yield None if holds else f"The problem states {claim}, but a curvature of {curvature:.6g} was found."
    yield from _at_most(c, "L", abs(curvature), noise)
    yield from _at_most(c, "M", geometry.dual_norm(g))
    yield from _at_most(c, "D", distance)


def _higher_order(s: Samples, c: dict[str, float], x: Vector, y: Vector, distance: float) -> _Tests:
    def change(kind: str, *more: Vector) -> tuple[float, float]:
        at_x, at_y = np.array(s.oracles[kind](x, *more)), s.oracles[kind](y, *more)
        order = 2 if kind == "hessian" else None
        return float(np.linalg.norm(at_x - at_y, order)), _ROUNDING * float(np.linalg.norm(at_x))

    if "L_nu" in c and "nu" in c:
        yield from _at_most(c, "L_nu", *(size / distance ** c["nu"] for size in change("subgradient")))
    if "L2" in c and "hessian" in s.oracles:
        yield from _at_most(c, "L2", *(size / distance for size in change("hessian")))
    if "L3" in c and "third" in s.oracles:
        yield from _at_most(c, "L3", *(size / distance for size in change("third", (y - x) / distance)))


def _at_most(c: dict[str, float], name: str, found: float, noise: float = 0.0) -> _Tests:
    if name in c:
        holds = found <= c[name] * (1 + _SLACK) + noise
        yield None if holds else f"The problem states {name} = {c[name]:.6g}, but {found:.6g} was found."


def _steps(s: Samples) -> _Tests:
    for x in s.feasible[:5] if s.problem.shape else []:
        yield from _steps_near(s, x)


def _steps_near(s: Samples, x: Vector) -> _Tests:
    """Test `project`, `prox` and `lmo`. Each answer must be feasible, and no sample may improve on it."""
    term = s.problem.composite or (lambda u: 0.0)
    v, d, step = x + s.radius * s.direction(), np.abs(s.direction()), float(s.rng.uniform(0.1, 2))
    subproblems: dict[str, tuple[tuple[Any, ...], Callable[[Vector], Any]]] = {
        "project": ((v,), lambda u: np.vdot(u - v, u - v)),
        "prox": ((v, step), lambda u: step * term(u) + np.vdot(u - v, u - v) / 2),
        "lmo": ((d,), lambda u: np.vdot(d, u)),
    }
    candidates = [*s.feasible, *([v] if "project" in s.oracles and s.is_feasible(v) else [])]
    for kind in sorted(s.oracles.keys() & subproblems.keys()):
        arguments, function = subproblems[kind]
        answer = s.oracles[kind](*arguments)
        best = min(function(answer + t * (u - answer)) for u in candidates for t in (1, 1e-2, 1e-4))
        if "set" in s.problem.shape and "constraints" not in s.problem.shape and not s.is_feasible(answer):
            yield f"An answer of {kind} is not feasible."
        is_best = function(answer) <= best + 1e-10 * (abs(best) + s.radius**2)
        yield None if is_best else f"A feasible point is better than an answer of {kind}."


def _optimum(s: Samples) -> _Tests:
    reference, minimizer = s.reference, s.problem.minimizer
    if reference.optimum is None or isinstance(reference.optimum.value, str) or not reference.is_stated:
        return
    slack = reference.accuracy + 1e-11 * (abs(reference.f_star) + reference.scale)
    values = [s.objective(x) for x in s.feasible]
    if minimizer is not None:
        deviation = s.objective(minimizer.copy()) - reference.f_star
        yield (
            None
            if abs(deviation) <= slack
            else f"The value at the minimizer differs from the optimum by {deviation:.3g}."
        )
    if found := lowest_found(s.problem, s.problem.start, _EVALUATIONS):
        values.append(float(found[0].value))
        if (
            minimizer is None
            and not s.problem.shape
            and "convex" in true_properties(s.problem)
            and "L" in s.problem.constants
        ):
            above = values[-1] - reference.f_star
            holds = above <= 10 * found[0].accuracy + slack + 1e-6 * reference.scale
            yield (
                None if holds else f"The optimum seems too low: an accurate solve ends {above:.3g} above it."
            )
    if "set" in s.problem.shape:
        # A point 1e-9 outside the set counts as feasible, so the solve may end slightly below the optimum.
        slack += 1e-8 * reference.scale
    for value in values:
        yield (
            None
            if value >= reference.f_star - slack
            else f"A feasible point is {reference.f_star - value:.3g} below the optimum."
        )

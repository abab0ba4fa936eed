"""`noise=`: errors in the answers that methods get, while the host measures through the exact oracles."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias

from optbench import InputError, Problem, Query, modifier
from optbench.kit.implied import exact_oracle, is_convex, unfused
from optbench.kit.parameters import NonNegative
from optbench_problems.geometry import parts
from optbench_problems.geometry.parts import only, without
from optbench_problems.modifiers import noise_models
from optbench_problems.modifiers.hiding import hide_structure
from optbench_problems.modifiers.noise_models import Mode
from optbench_problems.numerics.notes import without_outdated_notes

Kind: TypeAlias = Literal[
    "bounded-value",
    "gaussian-value",
    "bounded-gradient",
    "gaussian-gradient",
    "relative-gradient",
    "inexact-model",
]
_Oracles: TypeAlias = dict[str, Callable[..., Any] | Query]

_MODEL_FACTORS = {"L": 2.0, "mu": 0.5}


@modifier
def noisy(
    problem: Problem, *, noise: Kind | None, noise_level: NonNegative = 1e-6, noise_mode: Mode | None = None
) -> Problem:
    """Put errors into the values or the gradients that methods get.

    Args:
        problem: One whose oracle is exact.
        noise: The kind of error.
        noise_level: The bound on the error, its root mean square if it is Gaussian, its share of the
            gradient's length if it is relative, or the δ of the inexact model.
        noise_mode: random draws an error at every call, and is the default; fixed gives each point an
            error of its own, and is the default of inexact-model; adversarial hides the way to the minimizer.
    """
    if noise is None or noise_level == 0:
        return problem
    mode = noise_mode or ("fixed" if noise == "inexact-model" else "random")
    _check(problem, noise, noise_level, mode)
    # A description of the function, or a gradient in parts, would let a method go round the noise.
    if parts.is_plain(problem):
        problem = without_outdated_notes(problem, hide_structure(problem))
    oracles = unfused(problem)
    note = f"{mode} {noise} noise of level {noise_level:g} (noise-mode=, noise-level=)"
    changed = replace(problem, lower_bounds=(), notes=(*problem.notes, note))
    if not noise.endswith("value"):
        oracles = without(oracles, parts.PARTIAL_ORACLES)
    if noise == "inexact-model":
        return replace(
            changed,
            oracles=without(oracles, ("subgradient",)) | _model_oracles(problem, noise_level, mode),
            constants=_model_constants(problem.constants),
            geometry_constants=_model_constants(problem.geometry_constants),
        )
    kinds = ("value",) if noise.endswith("value") else ("gradient", "subgradient")
    if not (chosen := only(oracles, kinds)):
        raise InputError(f"noise={noise} needs a {kinds[0]} oracle, which the problem does not offer")
    for kind, oracle in chosen.items():
        exact = _exact(problem, kind)
        oracles[kind] = Query(
            _with_errors(exact, noise, noise_level, mode, problem),
            counts=oracle.counts if isinstance(oracle, Query) else None,
            random=mode == "random",
            noise={noise: noise_level},
            exact=exact,
        )
    if noise == "bounded-value" and mode == "adversarial" and problem.minimizer is not None:
        pair = noise_models.misleading_pair(_exact(problem, "value"), noise_level, problem.minimizer)
        oracles["value_pair"] = Query(pair, counts={"value": 2}, noise={noise: noise_level})
    return replace(changed, oracles=oracles)


def _check(problem: Problem, noise: Kind, level: float, mode: Mode) -> None:
    if problem.reveal is not None:
        raise InputError("noise= needs a fixed function, but this oracle makes one up as it answers")
    if level == math.inf:
        raise InputError("noise-level= must be finite")
    if noise == "relative-gradient" and level >= 1:
        raise InputError(f"noise-level= of relative noise must be below 1, not {level:g}")
    if noise.startswith("gaussian") and mode != "random":
        raise InputError(f"Gaussian noise is random: leave out noise-mode={mode}, or choose a bounded kind")
    if noise == "inexact-model" and mode == "random":
        raise InputError(
            "an inexact model's value and gradient must agree: use noise-mode=fixed or adversarial"
        )


def _exact(problem: Problem, kind: str) -> Callable[..., Any]:
    oracle, exact = unfused(problem).get(kind), exact_oracle(problem, kind)
    if isinstance(oracle, Query) and (oracle.noise or oracle.random):
        raise InputError(f"the problem's {kind} is noisy already: leave out noise=")
    if exact is None:
        raise InputError(f"this noise needs a {kind} oracle, which the problem does not offer")
    return exact


def _with_errors(
    exact: Callable[..., Any], noise: Kind, level: float, mode: Mode, problem: Problem
) -> noise_models.Noisy:
    if noise == "bounded-value":
        return noise_models.bounded_value(exact, level, mode, problem.minimizer)
    if noise == "gaussian-value":
        return noise_models.gaussian_value(exact, level)
    if noise == "gaussian-gradient":
        return noise_models.gaussian_gradient(exact, level)
    return noise_models.bounded_gradient(
        exact, level, mode, problem.minimizer, relative=noise == "relative-gradient"
    )


def _model_oracles(problem: Problem, delta: float, mode: Mode) -> _Oracles:
    f, gradient = _exact(problem, "value"), _exact(problem, "gradient")
    if not (is_convex(problem) and parts.function_constants(problem).get("L")):
        raise InputError("noise=inexact-model needs a convex function with an L > 0 that holds everywhere")
    model, noise = noise_models.inexact_model(f, gradient, delta, mode, problem), {"inexact-model": delta}
    return {
        "value": Query(lambda x: model(x)[0], noise=noise, exact=f),
        "gradient": Query(lambda x: model(x)[1], noise=noise, exact=gradient),
        "value_and_gradient": Query(model, noise=noise, exact=lambda x: (f(x), gradient(x))),
    }


def _model_constants(constants: Mapping[str, float]) -> dict[str, float]:
    """Return the L and mu of the model, which are true of the function as well."""
    scaled = {name: factor * constants[name] for name, factor in _MODEL_FACTORS.items() if name in constants}
    return {**constants, **scaled}

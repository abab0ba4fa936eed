"""Methods that put another method through an ordeal, and fail with what it did wrong.

They run like any method, so a crash or a hang in the one under test ends only that run.
"""

import copy
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from optbench.catalog.method_choices import MethodChoice
from optbench.contract.arrays import Vector, snapshot
from optbench.contract.errors import ContractViolation
from optbench.contract.method import Step
from optbench.contract.oracle import Model, Oracle

_STEPS = 12

_Report = Callable[[Any], None]


class _Enough(BaseException):
    pass


def repeating(choice: MethodChoice) -> MethodChoice:
    """Run it twice in one process from one seed, which exposes global and unseeded generators alike."""

    def probe(oracle: Oracle, model: Model, report: _Report) -> None:
        models = [_fresh(model), _fresh(model)]
        first, second = (_points(choice, oracle, each) for each in models)
        for k, (x, y) in enumerate(zip(first, second, strict=False), 1):
            if not np.array_equal(x, y, equal_nan=True):
                raise ContractViolation(
                    f"two runs from one seed differ at iteration {k}: draw random numbers only from "
                    "model.rng, and keep no state outside the function"
                )
        if len(first) != len(second):
            raise ContractViolation(f"two runs from one seed made {len(first)} and {len(second)} iterations")

    return _probing(choice, probe)


def watching_inputs(choice: MethodChoice) -> MethodChoice:
    """Compare its model's arrays, and each answer of its oracle, with copies made beforehand."""

    def probe(oracle: Oracle, model: Model, report: _Report) -> None:
        watched: list[tuple[str, Vector, Vector]] = []

        def watch(name: str, given: object) -> None:
            parts = given if isinstance(given, tuple) else (given,)
            watched.extend((name, part, part.copy()) for part in parts if isinstance(part, np.ndarray))

        def watching(kind: str, function: Callable[..., Any]) -> Callable[..., Any]:
            def call(*arguments: Any, **named: Any) -> Any:
                answer = function(*arguments, **named)
                # The identity prox returns the method's own array, and an oracle may reuse its buffer.
                if not any(answer is argument for argument in arguments):
                    watch(f"an answer of oracle.{kind}", answer := copy.deepcopy(answer))
                return answer

            return call

        for name, given in vars(model).items():
            watch(f"model.{name}", given)
        _points(choice, Oracle({kind: watching(kind, f) for kind, f in vars(oracle).items()}), model)
        for name, array, before in watched:
            if not np.array_equal(array, before, equal_nan=array.dtype.kind == "f"):
                raise ContractViolation(
                    f"it wrote into {name}: write x = x - step, not x -= step, or copy first"
                )

    return _probing(choice, probe)


def starting_at(choice: MethodChoice, minimizer: Vector) -> MethodChoice:
    """Start it at the minimizer. The host would end such a run at once, but an outer method would not."""

    def probe(oracle: Oracle, model: Model, report: _Report) -> None:
        for k, x in enumerate(_points(choice, oracle, Model(vars(model), start=minimizer.copy())), 1):
            if not np.isfinite(x).all():
                raise ContractViolation(
                    f"started at the minimizer, it gave a point that is not finite at iteration {k}"
                )

    return _probing(choice, probe)


def _probing(choice: MethodChoice, probe: Callable[..., None]) -> MethodChoice:
    return replace(choice, method=replace(choice.method, function=probe, guarantees=()), parameters={})


def _fresh(model: Model) -> Model:
    return Model(
        vars(model),
        **{name: copy.deepcopy(vars(model)[name]) for name in vars(model).keys() & {"start", "rng"}},
    )


def _points(choice: MethodChoice, oracle: Oracle, model: Model) -> list[Vector]:
    """Return its first few points."""
    points: list[Vector] = []

    def report(step: Vector | Step) -> None:
        points.append(snapshot(step.point if isinstance(step, Step) else step).astype(np.float64))
        if len(points) == _STEPS:
            raise _Enough

    with suppress(_Enough):
        if choice.method.owns_loop:
            choice.method(oracle, model, report, **choice.parameters)
        else:
            steps: Iterator[Vector | Step] = choice.method(oracle, model, **choice.parameters)
            for step in steps:
                report(step)
    return points

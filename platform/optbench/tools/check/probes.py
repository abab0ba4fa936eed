"""Wrappers that detect non-determinism, mutation of inputs, and failure when started at the minimizer.

A wrapper, or probe, raises `ContractViolation` if the wrapped method is at fault. A probe is run like any
other method, so a crash or a hang in the wrapped method ends only that run.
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


class _StopProbe(BaseException):
    """Stops the method after `_STEPS` iterates. The method's `except Exception` does not catch this."""


def repeating(choice: MethodChoice) -> MethodChoice:
    """Run the method twice in one process from one seed. This detects global and unseeded generators."""

    def probe(oracle: Oracle, model: Model, report: _Report) -> None:
        models = [_independent_copy(model), _independent_copy(model)]
        first, second = (_first_iterates(choice, oracle, each) for each in models)
        for k, (x, y) in enumerate(zip(first, second, strict=False), 1):
            if not np.array_equal(x, y, equal_nan=True):
                raise ContractViolation(
                    f"two runs from one seed differ at iteration {k}: draw random numbers only from "
                    "model.rng, and keep no state outside the function"
                )
        if len(first) != len(second):
            raise ContractViolation(f"two runs from one seed made {len(first)} and {len(second)} iterations")

    return _with_function(choice, probe)


def watching_inputs(choice: MethodChoice) -> MethodChoice:
    """Run the method, then compare the model's arrays and the oracle's answers with earlier copies."""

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
        _first_iterates(choice, Oracle({kind: watching(kind, f) for kind, f in vars(oracle).items()}), model)
        for name, array, before in watched:
            if not np.array_equal(array, before, equal_nan=array.dtype.kind == "f"):
                raise ContractViolation(
                    f"the method wrote into {name}: write x = x - step, not x -= step, or copy first"
                )

    return _with_function(choice, probe)


def starting_at(choice: MethodChoice, minimizer: Vector) -> MethodChoice:
    """Start the method at the minimizer.

    The host would end such a run at once, but a method that calls this one as an inner solver would not.
    """

    def probe(oracle: Oracle, model: Model, report: _Report) -> None:
        for k, x in enumerate(_first_iterates(choice, oracle, Model(vars(model), start=minimizer.copy())), 1):
            if not np.isfinite(x).all():
                raise ContractViolation(
                    f"when started at the minimizer, the method gave a non-finite point at iteration {k}"
                )

    return _with_function(choice, probe)


def _with_function(choice: MethodChoice, probe: Callable[..., None]) -> MethodChoice:
    return replace(choice, method=replace(choice.method, function=probe, guarantees=()), parameters={})


def _independent_copy(model: Model) -> Model:
    return Model(
        vars(model),
        **{name: copy.deepcopy(vars(model)[name]) for name in vars(model).keys() & {"start", "rng"}},
    )


def _first_iterates(choice: MethodChoice, oracle: Oracle, model: Model) -> list[Vector]:
    """Return the method's first `_STEPS` iterates, or all of them if it terminates earlier."""
    points: list[Vector] = []

    def report(step: Vector | Step) -> None:
        points.append(snapshot(step.point if isinstance(step, Step) else step).astype(np.float64))
        if len(points) == _STEPS:
            raise _StopProbe

    with suppress(_StopProbe):
        if choice.method.owns_loop:
            choice.method(oracle, model, report, **choice.parameters)
        else:
            steps: Iterator[Vector | Step] = choice.method(oracle, model, **choice.parameters)
            for step in steps:
                report(step)
    return points

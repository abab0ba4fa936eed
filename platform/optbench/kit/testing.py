"""Runs a method in the calling process, so that a test can inspect its iterates and oracle calls."""

import inspect
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from optbench.contract.arrays import Vector, snapshot
from optbench.contract.derived import declared_model, knowledge, offered_oracles
from optbench.contract.errors import InputError
from optbench.contract.messages import suggestion
from optbench.contract.method import Method, Step
from optbench.contract.oracle import Model, Oracle
from optbench.contract.problem import Problem, Query

__all__ = ["Iterates", "iterates"]

_TARGET = 1e-6
"""The default of `model.target`. It is absolute, since without a reference solve there is no initial gap."""


@dataclass(frozen=True, eq=False)
class Iterates:
    """The first iterations of a method.

    Attributes:
        path: The start and then the iterates, so that `path[k]` is the iterate after k iterations.
        numbers: For each of `points`, the named numbers of its `Step`.
        calls: The oracle calls by kind, counted as in a comparison. A kind that was not called reads as 0.
        returned: The message or `Certificate` of a method that terminated early, and otherwise None.
    """

    path: Vector
    numbers: list[dict[str, float]]
    calls: Counter[str]
    returned: object

    @property
    def points(self) -> Vector:
        """The iterates without the start, one for each iteration."""
        return self.path[1:]


def iterates(
    method: Method,
    problem: Problem,
    steps: int,
    /,
    *,
    seed: int = 0,
    known: Mapping[str, Any] | None = None,
    **parameters: Any,
) -> Iterates:
    """Run a method for `steps` iterations, or until it terminates.

    The method gets only what its `needs` list, and its exceptions, `Skip` included, reach the caller. There
    is no reference solve, stopping rule or time limit. `handles`, `requires`, `max_dimension` and the ranges
    of parameters are not checked, so a test can run a method outside its assumptions.

    Args:
        method: A function decorated with `@method`.
        problem: A built problem, such as `quadratic(n=5)`.
        steps: The largest number of iterations, and the default of `model.horizon`.
        seed: Seeds `model.rng` and the random oracles as the same seed of a comparison does. A method that
            has a parameter named `seed` receives this value too.
        known: Entries of the model to add or replace, such as `{"target": 0.1}`. The default target is 1e-6.
        **parameters: The method's parameters.

    Raises:
        InputError: An argument is invalid, or the problem does not provide something that the method needs.
    """
    _check_arguments(method, problem, steps)
    parameters = _with_defaults(method, parameters, seed)
    needs = method.needs_with(parameters)
    queries = {kind: query for kind, query in offered_oracles(problem).items() if kind in needs}
    method_rng, oracle_rng = np.random.default_rng(seed).spawn(2)
    noise = max((level for query in queries.values() for level in query.noise.values()), default=0.0)
    entries = knowledge(problem, own_geometry="geometry" in needs or "mirror" in needs)
    entries |= {"target": _TARGET, "horizon": steps, "noise": noise, "rng": method_rng}
    model = _model(method.name, [need for need in needs if need not in queries], entries, known or {})

    run = _Run(method.name, model.start.copy(), steps)
    oracle = Oracle({kind: run.counted(query, oracle_rng) for kind, query in queries.items()})
    returned = None
    try:
        if method.owns_loop:
            returned = method(oracle, model, run.report, **parameters)
        else:
            returned = run.consume(method(oracle, model, **parameters))
    except (_Stop, Exception):  # a wrapped solver may turn _Stop into an exception of its own
        if not run.is_finished:
            raise
    return Iterates(np.array(run.path), run.numbers, run.calls, None if run.is_finished else returned)


def _check_arguments(method: object, problem: object, steps: object) -> None:
    if not isinstance(method, Method):
        raise InputError(f"iterates takes a function decorated with @method(needs=...), not {method!r}.")
    if not isinstance(problem, Problem):
        kind = type(problem).__name__
        raise InputError(f"iterates takes a built Problem, such as quadratic(n=5), not a {kind}.")
    if isinstance(steps, bool) or not isinstance(steps, Integral) or int(steps) < 1:
        raise InputError(f"steps must be a whole number of at least 1, not {steps!r}.")


def _with_defaults(method: Method, given: Mapping[str, Any], seed: int) -> dict[str, Any]:
    """Return the value of every parameter, since `needs` may read any of them."""
    arguments = inspect.signature(method.function).parameters.values()
    values = {item.name: item.default for item in arguments if item.kind is item.KEYWORD_ONLY}
    if not any(item.kind is item.VAR_KEYWORD for item in arguments):
        for name in given:
            if name not in values:
                message = f"{method.name} has no parameter {name!r}. {suggestion(name, values)}"
                raise InputError(message.rstrip())
    values |= given
    if "seed" in values:
        values["seed"] = seed
    if missing := [name for name, value in values.items() if value is inspect.Parameter.empty]:
        raise InputError(f"{method.name} needs a value for: {', '.join(missing)}.")
    return values


def _model(name: str, needs: list[str], entries: Mapping[str, Any], known: Mapping[str, Any]) -> Model:
    """Return the model with the declared entries only. `Deferred` structure is built only if declared."""
    for key in known:
        if key not in entries and key not in needs:
            advice = suggestion(key, [*entries, *needs])
            raise InputError(f"known= has {key!r}, which is not in the model of {name}. {advice}".rstrip())
    entries = {**entries, **known}
    if missing := [need for need in needs if need not in entries]:
        raise InputError(
            f"Needed by {name} but not provided by this problem: {', '.join(missing)}. "
            "Add an oracle to the problem, or give a constant or structure in known=."
        )
    return declared_model(needs, entries)


class _Stop(BaseException):
    """Unwinds a method after its last iteration. It is no `Exception`, so the method's handlers miss it."""


class _Run:
    """Collects the iterates and counts the calls, until the requested number of iterations is reached."""

    def __init__(self, name: str, start: Vector, steps: int) -> None:
        self.path = [start]
        self.numbers: list[dict[str, float]] = []
        self.calls: Counter[str] = Counter()
        self._name, self._steps = name, steps

    @property
    def is_finished(self) -> bool:
        return len(self.numbers) == self._steps

    def counted(self, query: Query, rng: np.random.Generator) -> Callable[..., Any]:
        randomness = {"rng": rng} if query.random else {}

        def call(*arguments: Any, **named: Any) -> Any:
            self._stop_if_finished()
            for kind, number in (query.counts or {}).items():
                self.calls[kind] += number(*arguments, **named) if callable(number) else number
            return query.function(*arguments, **named, **randomness)

        return call

    def report(self, step: Vector | Step) -> None:
        self._stop_if_finished()
        step = step if isinstance(step, Step) else Step(step)
        point, shape = snapshot(step.point), self.path[0].shape
        if point.dtype.kind not in "fiub" or (point.shape or (1,)) != shape:
            raise ValueError(
                f"{self._name} gave an array of shape {point.shape} and type {point.dtype} at iteration "
                f"{len(self.path)}, but a point is a real array of shape {shape}."
            )
        self.path.append(point.reshape(shape))
        self.numbers.append(dict(step.numbers))
        self._stop_if_finished()

    def consume(self, steps: object) -> object:
        """Report each step of a generator, and return the generator's return value."""
        if not isinstance(steps, Iterator):
            raise TypeError(f"{self._name} takes (oracle, model), so it must yield its points, not return.")
        while True:
            try:
                step = next(steps)
            except StopIteration as end:
                return end.value
            self.report(step)

    def _stop_if_finished(self) -> None:
        if self.is_finished:
            raise _Stop

"""Reads the coefficients off an unmodified method, and tests that they are all there is to it.

This runs the method's code, so it belongs in a process of its own.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NoReturn

import numpy as np

from optbench.catalog.method_choices import MethodChoice
from optbench.contract.arrays import Vector, snapshot
from optbench.contract.errors import InputError
from optbench.contract.method import Step
from optbench.contract.oracle import Model, Oracle
from optbench.tools.worst_case.schemes import Scheme

REPLAYS = 200
_MOST_CALLS = 500
"""A search that is given random answers may never end."""
_TOLERANCE = 1e-9
_SCALES = (1.0, 1e-30, 1e30)
"""A threshold on a length, as in clipping or a stopping test, is crossed at one of these."""
_GRADIENTS = ("gradient", "subgradient")
_IDENTITIES = ("prox", "project", "mirror")


class Refusal(InputError):
    """The method's worst case cannot be found. The message says why, of "it"."""


class OutOfReach(Refusal):
    """It may be found for fewer steps, or in another class."""


class TooManyCalls(OutOfReach):
    """The program would be larger than is allowed."""


class _Stop(BaseException):
    """Unwinds the method. It is no `Exception`, so that the method's handlers miss it."""


class _ScriptedRun:
    """One run of a method on scripted answers. The script's rows are the start, and then the answers."""

    def __init__(self, script: Vector, steps: int) -> None:
        self._script, self._steps = script, steps
        self.queries: list[Vector] = []
        self.outputs: list[Vector] = []
        self.fault: str | None = None
        self.wants_more = False
        self._is_over = False

    def hold(self, method: MethodChoice, oracle: Oracle, model: Model) -> None:
        scripted = {
            kind: f
            if kind in _IDENTITIES
            else self._answer
            if kind in _GRADIENTS
            else partial(self._deny, kind)
            for kind, f in vars(oracle).items()
        }
        start = self._script[0].copy()
        given = Oracle(scripted), Model(vars(model), start=start, dimension=start.size)
        with suppress(_Stop):
            if method.method.owns_loop:
                method.method(*given, self._report, **method.parameters)
            elif isinstance(steps := method.method(*given, **method.parameters), Iterator):
                for step in steps:
                    self._report(step)
            else:
                self._stop("It returns, where a method of (oracle, model) must yield its points.")
        if self.fault:
            raise Refusal(self.fault)

    @property
    def points(self) -> Vector:
        return np.array([*self.queries, *self.outputs])

    def _answer(self, x: Vector) -> Vector:
        if self._is_over or len(self.queries) + 1 == len(self._script):
            self.wants_more |= not self._is_over
            self._stop()
        self.queries.append(self._point(x))
        return np.array(self._script[len(self.queries)])

    def _report(self, step: Vector | Step) -> None:
        if not self._is_over:
            self.outputs.append(self._point(step.point if isinstance(step, Step) else step))
        if self._is_over or len(self.outputs) == self._steps:
            self._stop()

    def _deny(self, kind: str, *_: Any, **__: Any) -> NoReturn:
        self._stop(f"It is not fixed-step: it calls oracle.{kind}, and only gradients are allowed.")

    def _point(self, given: object) -> Vector:
        x, shape = snapshot(given), self._script[0].shape
        if x.dtype.kind not in "fiub" or (x.shape or (1,)) != shape:
            self._stop(f"It gave something that is not a point of the start's shape, {shape}.")
        return x.astype(np.float64).reshape(shape)

    def _stop(self, fault: str | None = None) -> NoReturn:
        if not self._is_over:
            self._is_over, self.fault = True, fault
        raise _Stop


def traced(method: MethodChoice, oracle: Oracle, model: Model, steps: int, replays: int) -> Scheme:
    """Return the coefficients up to the given yield, or raise `Refusal`.

    The oracle and the model are those that the host gives the method on some function of the class.
    """

    def run(script: Vector) -> _ScriptedRun:
        dialogue = _ScriptedRun(script, steps)
        dialogue.hold(method, oracle, model)
        return dialogue

    rng = np.random.default_rng(0)
    script = rng.standard_normal((_MOST_CALLS + 1, 3))
    first = run(script)
    if not np.array_equal(first.points, run(script).points, equal_nan=True):
        raise Refusal(
            "It is not fixed-step: two runs with the same answers differ, "
            "so it is random or keeps state outside the function."
        )
    if first.wants_more:
        raise Refusal(
            f"It is not fixed-step, or is far too long: it asks for over {_MOST_CALLS} gradients "
            f"before its point {steps}, as a search does."
        )
    K, N = len(first.queries), len(first.outputs)
    unit = run(np.eye(K + 1))
    for B in (np.eye(K + 1), script[: K + 1], *_random_scripts(rng, K + 1, replays)):
        _compare(run(B), unit, B, K, N)
    if steps > N:
        raise OutOfReach(f"It ends after {N} of the {steps} steps.")
    if np.abs(unit.points[:, 0] - 1).max() > _TOLERANCE:
        raise Refusal(
            "It is not fixed-step: its points do not move with the start when the function is shifted, "
            "as with weight decay."
        )
    return Scheme(unit.points[:K], unit.points[K:])


def _random_scripts(rng: np.random.Generator, rows: int, count: int) -> Iterator[Vector]:
    for replay in range(count):
        dimension, scale = 1 + replay % 3, _SCALES[replay // 3 % len(_SCALES)]
        yield scale * 10 ** rng.uniform(-2, 2, (rows, 1)) * rng.standard_normal((rows, dimension))


def _compare(replay: _ScriptedRun, unit: _ScriptedRun, B: Vector, K: int, N: int) -> None:
    """Refuse the method unless the replay's points are C·B, where C holds those for unit vectors."""
    if (len(replay.queries), len(replay.outputs)) != (K, N):
        raise Refusal(
            "It is not fixed-step: the number of its calls or of its steps depends on the answers, "
            "as with a search or a stopping test."
        )
    if not N:
        return
    C = unit.points
    if not np.isfinite(C).all():
        raise Refusal("It gives points that are not finite.")
    if not np.abs(replay.points - C @ B).max() <= _TOLERANCE * (np.abs(C) @ np.abs(B)).max():
        raise Refusal(
            "It is not fixed-step: its points are not fixed combinations of the start and the gradients. "
            "Its steps depend on the answers or on the dimension."
        )

"""Extracts the step coefficients from an unmodified method, and tests that the method is fixed-step.

This module runs the method's code, so call it only in a child process.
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
"""The limit on gradient calls. A line search that is given random gradients may never end."""
_TOLERANCE = 1e-9
_SCALES = (1.0, 1e-30, 1e30)
"""The scales of the random gradients. One of them crosses any threshold of clipping or a stopping test."""
_GRADIENTS = ("gradient", "subgradient")
_PASSED_THROUGH = ("prox", "project", "mirror")
"""These oracles are passed through: on an unconstrained Euclidean problem they read nothing of f."""


class Refusal(InputError):
    """The method's worst case cannot be computed. The message says why."""


class UnsupportedCase(Refusal):
    """A refusal for this number of steps and this function class only. Others may work."""


class TooManyCalls(UnsupportedCase):
    """The SDP would be larger than is allowed."""


class _Stop(BaseException):
    """Stops the method. The method's `except Exception` does not catch this."""


class _ScriptedRun:
    """One run of a method on preset gradients. The script's rows are the start and then the gradients."""

    def __init__(self, script: Vector, steps: int) -> None:
        self._script, self._steps = script, steps
        self.queries: list[Vector] = []
        self.outputs: list[Vector] = []
        self.refusal: str | None = None
        self.exhausted_script = False
        self._is_over = False

    def execute(self, method: MethodChoice, oracle: Oracle, model: Model) -> None:
        scripted = dict(vars(oracle))
        for kind in scripted.keys() - _PASSED_THROUGH:
            scripted[kind] = self._next_gradient if kind in _GRADIENTS else partial(self._refuse_call, kind)
        start = self._script[0].copy()
        given = Oracle(scripted), Model(vars(model), start=start, dimension=start.size)
        with suppress(_Stop):
            if method.method.owns_loop:
                method.method(*given, self._report, **method.parameters)
            elif isinstance(steps := method.method(*given, **method.parameters), Iterator):
                for step in steps:
                    self._report(step)
            else:
                self._stop(
                    "The method returns a value, but a function of (oracle, model) must yield its points."
                )
        if self.refusal:
            raise Refusal(self.refusal)

    @property
    def points(self) -> Vector:
        return np.array([*self.queries, *self.outputs])

    def _next_gradient(self, x: Vector) -> Vector:
        if self._is_over or len(self.queries) + 1 == len(self._script):
            self.exhausted_script |= not self._is_over
            self._stop()
        self.queries.append(self._point(x))
        return np.array(self._script[len(self.queries)])

    def _report(self, step: Vector | Step) -> None:
        if not self._is_over:
            self.outputs.append(self._point(step.point if isinstance(step, Step) else step))
        if self._is_over or len(self.outputs) == self._steps:
            self._stop()

    def _refuse_call(self, kind: str, *_: Any, **__: Any) -> NoReturn:
        self._stop(f"The method is not fixed-step: it calls oracle.{kind}, and only gradients are allowed.")

    def _point(self, given: object) -> Vector:
        x, shape = snapshot(given), self._script[0].shape
        if x.dtype.kind not in "fiub" or (x.shape or (1,)) != shape:
            self._stop(f"The method gave a value that is not a point of the start's shape, {shape}.")
        return x.astype(np.float64).reshape(shape)

    def _stop(self, refusal: str | None = None) -> NoReturn:
        if not self._is_over:
            self._is_over, self.refusal = True, refusal
        raise _Stop


def trace_scheme(method: MethodChoice, oracle: Oracle, model: Model, steps: int, replays: int) -> Scheme:
    """Return the coefficients of the method's first `steps` points, or raise `Refusal`.

    The oracle and the model are those that the host gives the method on some function of the class.
    """

    def run(script: Vector) -> _ScriptedRun:
        scripted = _ScriptedRun(script, steps)
        scripted.execute(method, oracle, model)
        return scripted

    rng = np.random.default_rng(0)
    script = rng.standard_normal((_MOST_CALLS + 1, 3))
    first = run(script)
    if not np.array_equal(first.points, run(script).points, equal_nan=True):
        raise Refusal(
            "The method is not fixed-step: two runs with the same gradients differ, "
            "so the method is random or keeps state outside the function."
        )
    if first.exhausted_script:
        raise Refusal(
            f"The method is not fixed-step, or is far too long: it asks for over {_MOST_CALLS} gradients "
            f"before its point {steps}, as a line search may."
        )
    K, N = len(first.queries), len(first.outputs)
    unit = run(np.eye(K + 1))
    for B in (np.eye(K + 1), script[: K + 1], *_random_scripts(rng, K + 1, replays)):
        _require_linear(run(B), unit, B, K, N)
    if steps > N:
        raise UnsupportedCase(f"The method ends after {N} of the {steps} steps.")
    if np.abs(unit.points[:, 0] - 1).max() > _TOLERANCE:
        raise Refusal(
            "The method is not fixed-step: its points do not move with the start "
            "when the function is shifted, as with weight decay."
        )
    return Scheme(unit.points[:K], unit.points[K:])


def _random_scripts(rng: np.random.Generator, rows: int, count: int) -> Iterator[Vector]:
    for replay in range(count):
        dimension, scale = 1 + replay % 3, _SCALES[replay // 3 % len(_SCALES)]
        yield scale * 10 ** rng.uniform(-2, 2, (rows, 1)) * rng.standard_normal((rows, dimension))


def _require_linear(replay: _ScriptedRun, unit: _ScriptedRun, B: Vector, K: int, N: int) -> None:
    """Refuse the method unless the replay's points are C·B, where B is the replay's script.

    C holds the points of `unit`, the run whose script was the identity matrix.
    """
    if (len(replay.queries), len(replay.outputs)) != (K, N):
        raise Refusal(
            "The method is not fixed-step: the number of its calls or of its steps depends on the gradients, "
            "as with a line search or a stopping test."
        )
    if not N:
        return
    C = unit.points
    if not np.isfinite(C).all():
        raise Refusal("The method gives points that are not finite.")
    if not np.abs(replay.points - C @ B).max() <= _TOLERANCE * (np.abs(C) @ np.abs(B)).max():
        raise Refusal(
            "The method is not fixed-step: its points are not fixed combinations of the start and the "
            "gradients. Its steps depend on the gradients or on the dimension."
        )

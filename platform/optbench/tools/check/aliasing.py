"""Finds a problem's functions that write into their arguments or reuse an output array."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from optbench.catalog.problem_choices import ProblemChoice
from optbench.contract.arrays import Vector
from optbench.contract.problem import Problem, Query
from optbench.contract.vocabulary import STANDARD_ORACLES
from optbench.tools.check.samples import Samples

_POINTS = 6
_NOT_POINTS = {"step": 0.5, "i": 0, "indices": np.zeros(1, dtype=np.intp)}
"""Values for the arguments of standard oracles that do not have the shape of a point."""


def shared_arrays(choice: ProblemChoice, samples: Samples) -> Iterator[str | None]:
    """Test the functions without the copies that a comparison makes, as any other caller uses them."""
    problem = choice.build(isolated=False)
    points = [problem.start, *samples.points[:_POINTS]]
    for name, function, arguments in _functions(problem) if problem.reveal is None else ():
        earlier: list[tuple[Vector, Vector]] = []
        for x in points:
            originals: list[Any] = [_NOT_POINTS.get(argument, x) for argument in arguments]
            given = [item.copy() if isinstance(item, np.ndarray) else item for item in originals]
            with suppress(Exception):  # a point outside the domain, or a signature that is not standard
                answer = function(*given)
                if not all(map(np.array_equal, given, originals)):
                    yield f"{name} writes into its argument: write x = x - 1, not x -= 1, or copy first."
                elif not all(np.array_equal(array, copy, equal_nan=True) for array, copy in earlier):
                    yield f"{name} overwrites its earlier answer: return a new array from each call."
                else:
                    yield None
                parts = answer if isinstance(answer, tuple) else (answer,)
                earlier += [(part, part.copy()) for part in parts if isinstance(part, np.ndarray)]


def _functions(problem: Problem) -> Iterator[tuple[str, Callable[..., Any], list[str]]]:
    """An oracle that is not standard is tried with one point."""
    rng = np.random.default_rng(0)
    for kind, oracle in problem.oracles.items():
        query = oracle if isinstance(oracle, Query) else Query(oracle)
        signature = STANDARD_ORACLES[kind].signature if kind in STANDARD_ORACLES else "(x)"
        function = partial(query.function, rng=rng) if query.random else query.function
        yield f"The oracle {kind}", function, signature.strip("()").split(", ")
    named = {name: getattr(problem, name) for name in ("objective", "composite", "violation")}
    for name, measure in {**named, **problem.measures}.items():
        if measure is not None:
            yield f"The function {name}", measure, ["x"]

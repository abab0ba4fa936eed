"""Restarts: run a method in stages, each from the point at which the last one ended."""

from collections.abc import Callable, Generator, Iterator
from itertools import count
from typing import Any

from optbench.contract.arrays import Vector
from optbench.contract.method import Step


def restarted(
    stage: Callable[[Vector], Iterator[Vector | Step]],
    start: Vector,
    *,
    until: Callable[[int, Step], bool],
) -> Generator[Step, None, Any]:
    """Yield every step of a method, and restart the method from its last iterate whenever a stage ends.

    Each step keeps its named numbers and gains two: `stages`, the number of finished stages, and
    `since_restart`, the steps since the last restart. A stage counts as finished at its last step, so a
    theorem on the ends of stages applies where `since_restart` is 0. If the method terminates, this generator
    terminates too, and returns the method's return value.

    Args:
        stage: Starts the method from a point: `lambda x: fista(oracle, Model(start=x, L=L))`.
        start: Where the first stage starts.
        until: Given the number of steps in this stage and the latest step, tells whether the stage ends:
            `lambda k, step: step.numbers["A"] >= 2 / mu`.
    """
    stages = 0
    while True:
        steps = stage(start)
        for k in count(1):
            try:
                answer = next(steps)
            except StopIteration as end:
                return end.value
            step = answer if isinstance(answer, Step) else Step(answer)
            over = bool(until(k, step))
            if over:
                stages += 1
            yield Step(step.point, **step.numbers | {"stages": stages, "since_restart": 0 if over else k})
            if over:
                start = step.point
                break

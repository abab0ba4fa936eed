"""The counterexample to the heavy-ball method of Lessard, Recht and Packard (2016)."""

import numpy as np

from optbench import Problem, Vector, problem


@problem
def heavy_ball_cycle() -> Problem:
    """A smooth, strongly convex function of one variable on which Polyak's heavy ball cycles for ever.

    Its curvature is 1 between 1 and 2, and 25 elsewhere. From 3.3, the method settles into a cycle of three
    points.
    """
    return Problem(
        start=np.array([3.3]),
        oracles={"value": _value, "gradient": _gradient},
        constants={"L": 25.0, "mu": 1.0},
        minimizer=np.zeros(1),
        optimum=0.0,
    )


def _value(point: Vector) -> float:
    x = float(point[0])
    if x < 1:
        return 12.5 * x * x
    return x * x / 2 + 24 * x - 12 if x < 2 else 12.5 * x * x - 24 * x + 36


def _gradient(x: Vector) -> Vector:
    return 25 * x - 24 * np.clip(x - 1, 0, 1)

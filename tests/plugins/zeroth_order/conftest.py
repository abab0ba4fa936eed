import numpy as np
import pytest

from optbench import Problem, problem


@pytest.fixture
def round_bowl():
    """Define (L/2)‖x − centre‖² + level, from a start at distance 1."""

    def define(shape=3, L=1.0, centre=0.0, level=0.0):
        minimizer = np.full(shape, centre)

        @problem
        def bowl():
            """A bowl with μ = L."""
            return Problem(
                start=minimizer + 1 / np.sqrt(minimizer.size),
                oracles={
                    "value": lambda x: L / 2 * np.vdot(x - minimizer, x - minimizer) + level,
                    "gradient": lambda x: L * (x - minimizer),
                    "directional_derivative": lambda x, e: L * np.vdot(x - minimizer, e),
                },
                constants={"L": L, "mu": L, "L2": 0.0},
                minimizer=minimizer,
                optimum=level,
            )

        return bowl

    return define
